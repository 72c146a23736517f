"""Matches the words of two related languages by their spelling, and learns how that differs."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Pairs, ranks_within, run_indexes
from miner.kernels import batches, ordered_map
from miner.lexicon.names.correspondences import Alphabet, Letters, log_ratios
from miner.lexicon.names.edits import LONGEST, NEVER, Spellings, best_steps, match_scores
from miner.lexicon.names.trie import Trie, search
from miner.text.words.letters import Spelt

_ITERATIONS = 3
_MOST_SYMBOLS, _BEAM, _LEAST_SCORE = 300, 6.0, 1.0
# Short words say little by their spelling, so the commonest are all compared, and their frequencies decide.
_COMMON = 300
# The letters are learnt from so many of the commonest words.
_TEACHING = 3000
# Between the log frequencies of two cognates.
_SPREAD = 1.3
_LEAST_PROBABILITY = 0.05
# Relatedness goes by so many of the commonest words, of the corpus and of the resource.
_TELLING, _COMPARED, _FEWEST = 1000, 10_000, 100
# The share of cognates beyond chance. Dutch has 0.43 with German, French 0.25, and Finnish 0.16.
_RELATED = 0.3


class Words(NamedTuple):
    """The commonest first. `shares` are of all tokens."""

    keys: list[str]
    shares: Floats

    @classmethod
    def of(cls, keys: list[str], counts: Floats, most: int) -> "Words":
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist()
        order = [word for word in order if keys[word][:1].isalpha()][:most]
        return cls([keys[word] for word in order], counts[order] / max(counts.sum(), 1))


def are_related(own: Words, other: Words) -> bool:
    """Any word resembles some word of any language. The same words, spelt backwards, show how often."""
    keys, shares = own.keys[:_TELLING], own.shares[:_TELLING]
    if min(len(keys), len(other.keys)) < _FEWEST:
        return False
    other = Words(other.keys[:_COMPARED], other.shares[:_COMPARED])
    found, by_chance = (
        cognates(Words([key[::step] for key in keys], shares), other)[0].sum(axis=1) for step in (1, -1)
    )
    return bool(np.average(found - by_chance, weights=np.sqrt(shares)) >= _RELATED)


def cognates(own: Words, other: Words, workers: int | None = 1) -> tuple[sparse.csr_array, Letters]:
    """P(a word of `other` is the cognate | word of `own`), and the letters that stand for each other.

    As in transliteration mining (Sajjad et al. 2012), a word is either spelt after one of `other` or is not,
    and EM estimates which.
    """
    (left, left_alphabet), (right, right_alphabet) = _spellings(own.keys), _spellings(other.keys)
    trie, letters = Trie.of(right, _BEAM), Letters()
    for iteration in range(_ITERATIONS + 1):
        ratios = log_ratios(letters, left_alphabet, right_alphabet)
        size = len(own.keys) if iteration == _ITERATIONS else min(len(own.keys), _TEACHING)
        pairs = _candidates(ratios, left, size, trie, workers)
        odds = np.exp(match_scores(ratios, left, right, pairs).clip(-30, 30)) * _priors(own, other, pairs)
        probabilities = odds / (1 + np.bincount(pairs.source, odds)[pairs.source])
        if iteration < _ITERATIONS:
            best = (ranks_within(pairs.source, probabilities) == 0) & (probabilities > _LEAST_PROBABILITY)
            steps = best_steps(ratios, left, right, pairs.take(best))
            steps = np.dstack([left_alphabet.symbols[steps[:, :, 0]], right_alphabet.symbols[steps[:, :, 1]]])
            letters = Letters.counted(steps, probabilities[best], 0)
    kept = probabilities >= _LEAST_PROBABILITY
    shape = len(own.keys), len(other.keys)
    return sparse.csr_array((probabilities[kept].astype(np.float32), pairs.take(kept)), shape), letters


def _spellings(keys: list[str]) -> tuple[Spellings, Alphabet]:
    """Only whole words match."""
    spelt, places = Spelt.of(keys), np.arange(LONGEST + 1)
    alphabet = Alphabet(spelt.symbols, _MOST_SYMBOLS)
    lengths = np.diff(spelt.offsets).clip(max=LONGEST).astype(np.int32)
    symbols = np.zeros((len(keys), LONGEST), np.int32)
    symbols[places[:-1] < lengths[:, None]] = alphabet.numbers(
        spelt.symbols[run_indexes(spelt.offsets[:-1], lengths)]
    )
    starts, ends = (np.where(places == at[:, None], np.float32(0), NEVER) for at in (0 * lengths, lengths))
    return Spellings(symbols, lengths, starts, ends), alphabet


def _candidates(ratios: Floats, words: Spellings, size: int, trie: Trie, workers: int | None) -> Pairs:
    """For the first `size` words."""

    def searched(batch: slice) -> Pairs:
        found, _ = search(ratios, Spellings._make(column[batch] for column in words), trie, _LEAST_SCORE)
        word, place = np.nonzero(found[:, :, 0] >= 0)
        return Pairs.of(batch.start + word, found[word, place, 0])

    common = Pairs.of(*np.indices((min(size, _COMMON), min(len(trie.rows), _COMMON))).reshape(2, -1))
    return Pairs.join([common, *ordered_map(searched, batches(size, 2000), workers)]).distinct()


def _priors(own: Words, other: Words, pairs: Pairs) -> Floats:
    """Before spelling is seen: the rarer word's share of its text, and less if the two are far apart."""
    ours, theirs = own.shares[pairs.source], other.shares[pairs.target]
    # A word that was seen once or twice may really be far rarer.
    may_be_rarer = (ours > theirs) & (ours < 2.5 * own.shares[-1])
    distance = np.where(may_be_rarer, 0, np.abs(np.log(ours / theirs)))
    return np.asarray(np.minimum(ours, theirs) * np.exp(-np.maximum(distance - _SPREAD, 0)))
