"""Finds the names in sentences that translate each other, and learns how their letters correspond."""

from typing import NamedTuple

import numpy as np

from miner.arrays import ABSENT, Floats, Ints, Pairs, offsets_of, ranks_within, run_indexes
from miner.lexicon.names.correspondences import Letters, log_ratios
from miner.lexicon.names.edits import best_steps, match_scores
from miner.lexicon.names.spoken import Spoken
from miner.text.corpus import Corpus
from miner.text.words.letters import written

# The prior odds that a translation spells a word by its sound: without a capital, and with one.
_ODDS = np.array([0.03, 0.4])
_HOPELESS, _LEAST_TRAINING_ODDS = 1e-7, 0.02
_MOST_TRAINING_PAIRS = 1500
_ITERATIONS = 4
# Function words are no names.
_FREQUENT = 1 / 500


class Name(NamedTuple):
    """Two spellings, and their letters step by step. A letter that nothing stands for faces ""."""

    source: str
    target: str
    steps: list[tuple[str, str]]
    probability: float

    def flipped(self) -> "Name":
        return Name(self.target, self.source, [(right, left) for left, right in self.steps], self.probability)


class _NamePairs:
    """Each word of the searched side, with each stretch of its sentence's translation that could spell it."""

    def __init__(self, source: Corpus, target: Corpus, pairs: Pairs) -> None:
        self.asking, self.searched = Spoken.of(source), Spoken.of(target)
        owners, stretches = _rare(self.asking, *self.asking.in_sentences(source, pairs.source, runs=True))
        holders, words = _rare(self.searched, *self.searched.in_sentences(target, pairs.target, runs=False))
        starts = offsets_of(np.bincount(owners, minlength=pairs.size))
        sizes = np.diff(starts)[holders]
        (self.stretches, left), (self.words, right) = (
            np.unique(each, return_inverse=True) for each in (stretches, words)
        )
        self._spellings = self.asking.spellings(self.stretches), self.searched.spellings(self.words)
        self._token = np.repeat(np.arange(len(words)), sizes)
        self._tried = Pairs.of(left[run_indexes(starts[holders], sizes)], right[self._token])
        has_capital = self.searched.capitals[self.searched.words[words, 0]]
        self._odds = (_ODDS[has_capital.astype(int)] / sizes.clip(1))[self._token]

    def likeliest(self, letters: Letters) -> tuple[Pairs, Floats, Ints]:
        """For each distinct word that is no mere copy: its best match, the probability that it is spelt by
        sound at all, and [match, step, side] in symbols. What is hopeless is not tried again.
        """
        alphabets = self.asking.alphabet, self.searched.alphabet
        ratios = log_ratios(letters, *alphabets)
        odds = self._odds * np.exp(match_scores(ratios, *self._spellings, self._tried).clip(-30, 30))
        kept = odds > _HOPELESS
        self._tried, self._token, self._odds = self._tried.take(kept), self._token[kept], self._odds[kept]
        odds = odds[kept]
        totals = np.bincount(self._token, odds)[self._token]
        best = (ranks_within(self._tried.target, odds) == 0) & (odds > _LEAST_TRAINING_ODDS)
        matches, probabilities = self._tried.take(best), (totals / (1 + totals))[best]
        steps = best_steps(ratios, *self._spellings, matches)
        steps = np.dstack([alphabet.symbols[steps[:, :, side]] for side, alphabet in enumerate(alphabets)])
        differs = (steps[:, :, 0] != steps[:, :, 1]).any(axis=1)
        return matches.take(differs), probabilities[differs], steps[differs]


def learn_letters(source: Corpus, target: Corpus, pairs: Pairs, given: Letters) -> Letters:
    """Transliteration mining (Sajjad et al. 2012), on whole sentences.

    Each word of one sentence is either spelt by a stretch of the other, or is not. EM estimates which, and
    the letters' steps with it.
    """
    if Spoken.of(target).asks(Spoken.of(source)):
        return learn_letters(target, source, pairs.flipped(), given.flipped()).flipped()
    candidates = _NamePairs(
        source, target, pairs.take(slice(None, None, 1 + pairs.size // _MOST_TRAINING_PAIRS))
    )
    learnt = Letters()
    for _ in range(_ITERATIONS):
        _, probabilities, steps = candidates.likeliest(Letters.join([given, learnt]))
        learnt = Letters.counted(steps, probabilities, pairs.size)
    return learnt


def names_in(source: Corpus, target: Corpus, pairs: Pairs, letters: Letters) -> list[Name]:
    """The words of these pairs that are likely spelt by their sound."""
    if Spoken.of(target).asks(Spoken.of(source)):
        return [name.flipped() for name in names_in(target, source, pairs.flipped(), letters.flipped())]
    found, names = _NamePairs(source, target, pairs), []
    matches, probabilities, steps = found.likeliest(letters)
    for left, right, probability, own in zip(*matches, probabilities.tolist(), steps, strict=True):
        words = found.asking.words_within(found.stretches[[left]], (own[None, :, 0] > 0).sum(axis=1))[0]
        text = "".join(found.asking.keys[word] for word in words[words != ABSENT])
        word = found.searched.keys[found.searched.words[found.words[right], 0]]
        names.append(Name(text, word, _written_steps(own[own.any(axis=1)]), probability))
    likeliest = {name.source: name for name in sorted(names, key=lambda name: name.probability)}
    return [name for name in names if name is likeliest[name.source] and name.probability > 0.5]


def _written_steps(steps: Ints) -> list[tuple[str, str]]:
    """A letter of several sounds takes several steps, which are shown as one."""
    shown: list[tuple[str, str]] = []
    for one, other in ((written(one), written(other)) for one, other in steps.tolist()):
        if shown and one == shown[-1][0] and not one.isascii():
            shown[-1] = one, shown[-1][1] + other
        else:
            shown.append((one, other))
    return shown


def _rare(side: Spoken, owners: Ints, stretches: Ints) -> tuple[Ints, Ints]:
    """Sorted by owner."""
    kept = np.flatnonzero(side.counts[stretches] <= max(_FREQUENT * side.word_counts.sum(), 10))
    kept = kept[np.argsort(owners[kept], kind="stable")]
    return owners[kept], stretches[kept]
