"""Learns words, letters and word order from pairs of sentences."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Groups, Ints, Pairs, Rows
from miner.kernels import return_free_memory, together
from miner.lexicon.names.correspondences import Letters
from miner.lexicon.names.matching import sound_alike
from miner.lexicon.names.mining import learn_letters
from miner.lexicon.order import nearness, no_order
from miner.lexicon.pooling import Pooling, Sightings, sightings_of
from miner.lexicon.table import Lexicon
from miner.lexicon.training.agreement import Prior, link_words
from miner.lexicon.training.model1 import Aligner, lexicon_of, term_counts
from miner.text.corpus import Corpus
from miner.text.joining import JoinedCorpus
from miner.text.words.normalise import whole

# Pairs of words that are linked at once. More would cost memory for little gain.
_MOST_CELLS = 10_000_000
# New letters mean a new search of the vocabulary, which is worth it for this many times the pairs.
_LETTERS_GAIN = 1.4
_SURE_ENOUGH_FOR_LETTERS = 0.5
_SMALL_SEED = 50_000
# Pairs enough to show letters and word order.
_SAMPLE = 1000
# More folds leave out less, and cost more. There are as many as linking this many pairs pays for.
_FOLDED_PAIRS, _FOLDS = 4000, (3, 8)


def learn_seed(
    source: Corpus, target: Corpus, rows: Rows | None = None, workers: int | None = None
) -> Lexicon:
    """From two corpora whose rows, or only these `rows`, translate each other."""
    rows = np.arange(len(source)) if rows is None else rows
    pairs = Pairs.of(rows, rows)
    if len(rows) <= _SMALL_SEED:
        # A first look shows the letters and the word order, which the second can use.
        first = _look(source, target, pairs.take(slice(_SAMPLE)), None, workers)
        return _look(source, target, pairs, first, workers)
    # Plain Model 1 is several times faster, and with this much text nearly as good.
    sample = rows[:: len(rows) // _SAMPLE].tolist()
    left, right = (
        Corpus.from_sentences(map(side.sentence, sample), side.language) for side in (source, target)
    )
    lexicon, habits = together(
        workers,
        lambda: Aligner(source, target, pairs, workers=workers).lexicon(),
        lambda: _look(left, right, Pairs.row_for_row(len(left)), None, 1),
    )
    return replace(lexicon, letters=habits.letters, order=habits.order)


def _look(
    source: Corpus, target: Corpus, pairs: Pairs, before: Lexicon | None, workers: int | None
) -> Lexicon:
    nothing = Lexicon.empty(source.language, target.language)
    return LexiconTrainer(
        source, target, Groups.of(pairs), np.ones(pairs.size), nothing, before, workers
    ).at_once()


class Learnt(NamedTuple):
    """The lexicon that self-training learnt. `pairs` are the training pairs and their closest rivals.

    `held_out[folds[k]]` is a lexicon that was trained without the sentences of pair `k`.
    """

    pairs: Pairs
    lexicon: Lexicon
    held_out: Sequence[Lexicon]
    folds: Ints


class _Counts(NamedTuple):
    """By word under the rule `whole`."""

    links: sparse.csr_array
    source: Floats
    target: Floats
    order: Floats


class LexiconTrainer:
    """What pairs add to the `given` lexicon. Each counts as its `sureness`; `before` came from fewer."""

    def __init__(
        self,
        source: Corpus,
        target: Corpus,
        groups: Groups,
        sureness: Floats,
        given: Lexicon,
        before: Lexicon | None,
        workers: int | None,
    ) -> None:
        self._letters, order = (before.letters, before.order) if before else (Letters(), no_order())
        pairs = groups.take(sureness >= _SURE_ENOUGH_FOR_LETTERS).members()[1]
        if pairs.size > _LETTERS_GAIN * self._letters.sentences and given.letters.sentences < _SAMPLE:
            self._letters = learn_letters(source, target, pairs, given.letters)
        alike = sound_alike(source, target, Letters.join([given.letters, self._letters]), workers)
        self._sides = JoinedCorpus(source, groups.source), JoinedCorpus(target, groups.target)
        forward, backward = sightings_of(given, source, target)
        self._priors = (
            _prior(self._sides[0], Pooling(source, target, alike[0]), forward),
            _prior(self._sides[1], Pooling(target, source, alike[1]), backward),
        )
        self._sureness, self._is_rich = sureness, given.is_rich
        self._nearness, self._workers = nearness(given.order + order), workers

    def at_once(self) -> Lexicon:
        return self._lexicon(self._count(np.arange(len(self._sureness))))

    def in_folds(self, run: int, margin: int) -> tuple[Lexicon, list[Lexicon], Ints]:
        """The lexicon of all pairs, one without each fold, and the folds, dealt `run` pairs at a time.

        A pair would vouch for itself, right or wrong, so it must be judged by a lexicon that never saw it.
        The `margin` pairs before and after each run are left out with it.
        """
        rows = np.arange(len(self._sureness))
        folds = int(np.clip(0 if self._is_rich else 1 + _FOLDED_PAIRS // max(len(rows), 1), *_FOLDS))
        near = (rows[:, None] + np.arange(-margin, margin + 1)).clip(0, len(rows) - 1) // run % folds
        kept = [rows[(near != fold).all(axis=1)] for fold in range(folds)]
        without, times = list(map(self._count, kept)), max(sum(map(len, kept)), 1) / max(len(rows), 1)
        together = _Counts._make(sum(parts) / times for parts in zip(*without, strict=True))
        return self._lexicon(together), list(map(self._lexicon, without)), rows // run % folds

    def _count(self, rows: Rows) -> _Counts:
        left, right = self._sides
        words = left.terms(whole), right.terms(whole)
        links, order = sparse.csr_array((len(words[0]), len(words[1])), dtype=np.float32), no_order()
        parts = 1 + left.lengths[rows].astype(np.int64) @ right.lengths[rows] // _MOST_CELLS
        if parts > 1:
            # The arrays to come are too large to fit the gaps that scoring has left.
            return_free_memory()
        for part in range(parts):
            found = link_words(
                left,
                right,
                rows[part::parts],
                self._sureness[rows[part::parts]],
                self._priors,
                self._nearness,
                self._workers,
            )
            links += sparse.csr_array((found.weights, (found.source, found.target)), shape=links.shape)
            order += found.order
        source, target = (self._sureness[rows] @ term_counts(side, rows) for side in words)
        return _Counts(links, source, target, order)

    def _lexicon(self, counts: _Counts) -> Lexicon:
        lexicon = lexicon_of(*self._sides, counts.links, counts.links, counts.source, counts.target)
        return replace(lexicon, letters=self._letters, order=counts.order)


def _prior(side: Corpus, pooling: Pooling, given: Sightings) -> Prior:
    words = np.unique(side.terms(whole).of_word[side.tokens])
    pooled = pooling.pooled([given], words)
    return Prior(words, pooled.table, 1 + pooled.seen)
