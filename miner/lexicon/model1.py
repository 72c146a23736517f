"""IBM Model 1 (Brown et al. 1993) in both directions, with a prior for links near the diagonal.

Words are aligned by their stems, which copes with a small seed. The links are then counted by whole
word, so that one lexicon serves scorers that use words and scorers that use stems of any length.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner import progress
from miner.arrays import Floats, Ints, Pairs, offsets_of, run_indexes
from miner.kernels import batches, kernel, ordered_map, worker_count
from miner.lexicon.table import Lexicon, normalised, renumbered
from miner.text.corpus import MAX_TOKENS, Corpus, Terms, Text, terms_in
from miner.text.normalise import stem, whole

ITERATIONS = 5
TENSION = 4.0
NULL_SHARE = 0.08

_FREE = -1
_FLOOR = 1e-7
_LEAST_PROBABILITY = 1e-4
_LEAST_POSTERIOR = 0.02
# Expected counts are summed as integers, so that the sum does not depend on how threads share the work.
_UNIT = 2.0**24
_BATCH = 10_000


class Links(NamedTuple):
    """Word links: the pair, the two token positions in it, and the link's posterior in each direction."""

    pair: Ints
    source: Ints
    target: Ints
    forward: Floats
    backward: Floats


class _Parameters(NamedTuple):
    """An open-addressing table from two stems to P(target | source) and P(source | target)."""

    codes: Ints
    probabilities: Floats
    source_null: Floats
    target_null: Floats


class Aligner:
    """Model 1, fitted to `pairs`. `prior` holds link counts by stem that are known beforehand."""

    def __init__(
        self,
        source: Corpus,
        target: Corpus,
        pairs: Pairs,
        *,
        iterations: int = ITERATIONS,
        tension: float = TENSION,
        prior: sparse.csr_array | None = None,
        workers: int | None = None,
    ) -> None:
        self.source, self.target, self.pairs = source, target, pairs
        self._tension, self._workers = tension, workers
        stems = source.terms(stem), target.terms(stem)
        self._texts = stems[0].text, stems[1].text
        # A word that nothing translates is drawn from its language's unigram distribution.
        nulls = [(terms.counts / max(terms.counts.sum(), 1)).astype(np.float32) for terms in stems]
        together = (term_counts(stems[0], pairs.source).T @ term_counts(stems[1], pairs.target)).tocsr()
        rows = np.repeat(np.arange(together.shape[0], dtype=np.int32), np.diff(together.indptr))
        entries, shape = Pairs.of(rows, together.indices), together.shape
        del together
        probabilities = np.full((entries.size, 2), [1 / max(shape[1], 1), 1 / max(shape[0], 1)], np.float32)
        with progress.bar("Aligning words", iterations) as advance:
            for _ in range(iterations):
                slots = self._store(entries, probabilities, nulls)
                counts = (self._expected_counts()[slots] / _UNIT).astype(np.float32)
                probabilities = _maximise(entries, counts, prior, shape)
                kept = probabilities.max(axis=1, initial=0) >= _LEAST_PROBABILITY
                entries, probabilities = entries.take(kept), probabilities[kept]
                advance(1)
        self._store(entries, probabilities, nulls)

    def links(self) -> Iterator[Links]:
        """The links of any weight, batch by batch."""

        def of_batch(batch: slice) -> Links:
            places, posteriors = _links(self._parameters, *self._texts, self.pairs.take(batch), self._tension)
            return Links(places[:, 0] + batch.start, places[:, 1], places[:, 2], *posteriors.T)

        return ordered_map(of_batch, batches(self.pairs.size, _BATCH), self._workers)

    def linked_words(self, links: Links) -> Pairs:
        """The two ends of each link, as terms under the rule `whole`."""
        source, target, rows = self.source, self.target, self.pairs.take(links.pair)
        return Pairs(
            source.terms(whole).of_word[source.tokens[source.offsets[rows.source] + links.source]],
            target.terms(whole).of_word[target.tokens[target.offsets[rows.target] + links.target]],
        )

    def lexicon(self) -> Lexicon:
        source, target = self.source.terms(whole), self.target.terms(whole)
        forward = backward = sparse.csr_array((len(source), len(target)), dtype=np.float32)
        for links in self.links():
            words = self.linked_words(links)
            forward = forward + sparse.csr_array((links.forward, words), shape=forward.shape)
            backward = backward + sparse.csr_array((links.backward, words), shape=forward.shape)
        counts = term_counts(source, self.pairs.source), term_counts(target, self.pairs.target)
        return lexicon_of(self.source, self.target, forward, backward, *(c.sum(axis=0) for c in counts))

    def _store(self, entries: Pairs, probabilities: Floats, nulls: list[Floats]) -> Ints:
        capacity = 1 << int(1.5 * entries.size + 1).bit_length()
        self._parameters = _Parameters(np.full(capacity, _FREE), np.zeros((capacity, 2), np.float32), *nulls)
        slots = _insert(self._parameters.codes, entries.codes())
        self._parameters.probabilities[slots] = probabilities
        return slots

    def _expected_counts(self) -> Ints:
        # Each share needs counts the size of the table, which is why there are few.
        count = min(worker_count(self._workers), 4, 1 + self.pairs.size // 1000)
        shares = [Pairs.of(*self.pairs.take(slice(n, None, count))) for n in range(count)]
        expect = partial(_expect, self._parameters, *self._texts, self._tension)
        total, *others = ordered_map(expect, shares, count)
        for counts in others:
            total += counts
        return total


def train(
    source: Corpus,
    target: Corpus,
    *,
    iterations: int = ITERATIONS,
    tension: float = TENSION,
    workers: int | None = None,
) -> Lexicon:
    """Learn a lexicon from two corpora whose rows translate each other. `tension` 0 is plain Model 1."""
    pairs = Pairs.of(np.arange(len(source)), np.arange(len(target)))
    return Aligner(source, target, pairs, iterations=iterations, tension=tension, workers=workers).lexicon()


def lexicon_of(
    source: Corpus,
    target: Corpus,
    forward: sparse.csr_array,
    backward: sparse.csr_array,
    source_counts: Floats,
    target_counts: Floats,
) -> Lexicon:
    """A lexicon of the words that were seen, from link counts that are both indexed [source, target]."""
    seen = source_counts > 0, target_counts > 0
    rows, columns = (np.where(mask, np.cumsum(mask) - 1, -1) for mask in seen)
    shape = int(seen[0].sum()), int(seen[1].sum())
    tables = [renumbered(forward, rows, columns, shape), renumbered(backward, rows, columns, shape).T.tocsr()]
    for table in tables:
        table.data = normalised(table).data
        table.data[table.data < _LEAST_PROBABILITY] = 0
        table.eliminate_zeros()
    return Lexicon(
        source.language,
        target.language,
        [source.terms(whole).names[term] for term in np.flatnonzero(seen[0])],
        [target.terms(whole).names[term] for term in np.flatnonzero(seen[1])],
        tables[0],
        tables[1],
        source_counts[seen[0]].astype(np.float32),
        target_counts[seen[1]].astype(np.float32),
    )


def term_counts(terms: Terms, rows: Ints) -> sparse.csr_array:
    """How often each of `rows` holds each term."""
    tokens, offsets, term_of = terms.text
    lengths = offsets[rows + 1] - offsets[rows]
    found = term_of[tokens[run_indexes(offsets[rows], lengths)]]
    ones = np.ones(len(found), np.float32)
    counts = sparse.csr_array((ones, found, offsets_of(lengths)), shape=(len(rows), len(terms)))
    counts.sum_duplicates()
    return counts


def _maximise(
    entries: Pairs, counts: Floats, prior: sparse.csr_array | None, shape: tuple[int, int]
) -> Floats:
    if prior is not None and entries.size:
        counts += prior[entries.source, entries.target][:, None]
    for side, terms in enumerate(entries):
        totals = np.bincount(terms, counts[:, side], shape[side]).astype(np.float64)
        if prior is not None:
            # Prior links between stems that never meet in these pairs keep their share.
            totals = np.maximum(totals, prior.sum(axis=1 - side))
        counts[:, side] /= np.maximum(totals, 1e-30)[terms]
    return counts


@kernel
def _slot(codes: Ints, code: int) -> int:
    """Where `code` is, or the free slot where it would go."""
    mask = len(codes) - 1
    slot = ((code * 0x2545F4914F6CDD1D) >> 33) & mask
    while codes[slot] != code and codes[slot] != _FREE:
        slot = (slot + 1) & mask
    return slot


@kernel
def _insert(codes: Ints, new_codes: Ints) -> Ints:
    slots = np.empty(len(new_codes), np.int32)
    for number in range(len(new_codes)):
        slots[number] = _slot(codes, new_codes[number])
        codes[slots[number]] = new_codes[number]
    return slots


@kernel
def _posteriors(
    model: _Parameters, source: Ints, target: Ints, tension: float, slots: Ints, posteriors: Floats
) -> None:
    """Fill `slots[i, j]` and `posteriors[i, j, direction]` for one pair of stem sequences."""
    height, width = len(source), len(target)
    # exp(-|x - y|) is the smaller of exp(x) / exp(y) and its inverse, which saves an exp in each cell.
    growth = np.empty(width)
    for j in range(width):
        growth[j] = np.exp(tension * (j + 0.5) / width)
    row_sums, column_sums = np.zeros((height, 2)), np.zeros((width, 2))
    for i in range(height):
        decay = np.exp(-tension * (i + 0.5) / height)
        for j in range(width):
            slots[i, j] = _slot(model.codes, (np.int64(source[i]) << 32) | target[j])
        for j in range(width):
            nearness = min(growth[j] * decay, 1 / (growth[j] * decay))
            posteriors[i, j, 0] = nearness * max(model.probabilities[slots[i, j], 0], _FLOOR)
            posteriors[i, j, 1] = nearness * max(model.probabilities[slots[i, j], 1], _FLOOR)
            column_sums[j, 0] += posteriors[i, j, 0]
            column_sums[j, 1] += nearness
            row_sums[i, 0] += posteriors[i, j, 1]
            row_sums[i, 1] += nearness
    null_odds = NULL_SHARE / (1 - NULL_SHARE)
    for j in range(width):
        column_sums[j, 0] += null_odds * column_sums[j, 1] * model.target_null[target[j]]
    for i in range(height):
        row_sums[i, 0] += null_odds * row_sums[i, 1] * model.source_null[source[i]]
        for j in range(width):
            posteriors[i, j, 0] /= column_sums[j, 0]
            posteriors[i, j, 1] /= row_sums[i, 0]


@kernel
def _expect(model: _Parameters, source: Text, target: Text, tension: float, pairs: Pairs) -> Ints:
    counts = np.zeros((len(model.codes), 2), np.int64)
    slots = np.empty((MAX_TOKENS, MAX_TOKENS), np.int32)
    posteriors = np.empty((MAX_TOKENS, MAX_TOKENS, 2), np.float32)
    for pair in range(len(pairs.source)):
        left, right = terms_in(source, pairs.source[pair]), terms_in(target, pairs.target[pair])
        _posteriors(model, left, right, tension, slots, posteriors)
        for i in range(len(left)):
            for j in range(len(right)):
                counts[slots[i, j], 0] += int(posteriors[i, j, 0] * _UNIT)
                counts[slots[i, j], 1] += int(posteriors[i, j, 1] * _UNIT)
    return counts


@kernel
def _links(
    model: _Parameters, source: Text, target: Text, pairs: Pairs, tension: float
) -> tuple[Ints, Floats]:
    # A token's posteriors sum to at most 1, which bounds its links. Untouched pages cost no memory.
    room = 0
    for pair in range(len(pairs.source)):
        room += len(terms_in(source, pairs.source[pair])) + len(terms_in(target, pairs.target[pair]))
    room = int(room / _LEAST_POSTERIOR) + 1
    places, weights = np.empty((room, 3), np.int32), np.empty((room, 2), np.float32)
    slots = np.empty((MAX_TOKENS, MAX_TOKENS), np.int32)
    posteriors = np.empty((MAX_TOKENS, MAX_TOKENS, 2), np.float32)
    found = 0
    for pair in range(len(pairs.source)):
        left, right = terms_in(source, pairs.source[pair]), terms_in(target, pairs.target[pair])
        _posteriors(model, left, right, tension, slots, posteriors)
        for i in range(len(left)):
            for j in range(len(right)):
                if max(posteriors[i, j, 0], posteriors[i, j, 1]) >= _LEAST_POSTERIOR:
                    places[found, 0], places[found, 1], places[found, 2] = pair, i, j
                    weights[found, 0], weights[found, 1] = posteriors[i, j, 0], posteriors[i, j, 1]
                    found += 1
    return places[:found], weights[:found]
