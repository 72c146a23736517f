"""Expectation maximisation for one direction of Model 1.

The usual loop over sentence pairs looks up a huge table at random. This one goes through the
occurrences of one given term at a time, so that its row is a dense array that stays in the cache.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints, Pairs, offsets_of
from miner.kernels import kernel, subkernel
from miner.lexicon.lookup import SparseRows
from miner.prefetching import prefetch
from miner.text.basics import MAX_TOKENS
from miner.text.corpus import Terms

# The prior odds that a word comes from its language's unigram distribution, and from no given word.
NULL_ODDS = 0.087
LEAST_PROBABILITY = 1e-4
LEAST_POSTERIOR = 0.02


class _Occurrences(NamedTuple):
    """Given term `g` stands at `occurrences[starts[g] : starts[g + 1]]`: (pair, position, sentence length).

    `generated` holds the other side's terms. `growth[n, k]` is exp(tension * (k + 0.5) / n), and `decay`
    its inverse.
    """

    starts: Ints
    occurrences: Ints
    generated: Ints
    offsets: Ints
    growth: Floats
    decay: Floats
    null: Floats


class Direction:
    """P(generated term | given term). A link's prior is exp(-tension * distance from the diagonal)."""

    def __init__(self, given: Terms, generated: Terms, tension: float) -> None:
        self._given, self._generated = given, generated
        places = (np.arange(MAX_TOKENS) + 0.5) / np.arange(MAX_TOKENS + 1).clip(1)[:, None]
        self._growth = np.exp(tension * places.clip(max=1)).astype(np.float32)
        self._decay = 1 / self._growth
        self._null = (NULL_ODDS * generated.counts / max(generated.counts.sum(), 1)).astype(np.float32)
        self.table = SparseRows.whole(sparse.csr_array((len(given), len(generated))))

    def fit(self, pairs: Pairs, iterations: int, advance: Callable[[int], None]) -> None:
        bitext = self._bitext(pairs)
        uniform = 1 / max(len(self._generated), 1)
        totals = _first_totals(bitext, self._null + np.float32(uniform))
        for iteration in range(iterations):
            inverses, totals = np.reciprocal(totals, out=totals, where=totals > 0), np.zeros_like(totals)
            if iteration:
                _next_step(bitext, self.table, inverses, totals)
            else:
                self.table = SparseRows(*_first_step(bitext, inverses, totals))
            advance(1)
        size = self.table.offsets[-1]
        self.table = SparseRows(
            self.table.offsets, self.table.terms[:size].copy(), self.table.probabilities[:size].copy()
        )
        self._pairs, self._totals, self._offsets = pairs, totals, bitext.offsets

    def links(self, batch: slice) -> tuple[Ints, Floats]:
        """Of some fitted pairs: pair, given and generated position, in 32, 16 and 16 bits, and posteriors."""
        totals = self._totals[self._offsets[batch.start] : self._offsets[batch.stop]]
        return _links(self._bitext(self._pairs.take(batch)), self.table, totals)

    def _bitext(self, pairs: Pairs) -> _Occurrences:
        given, offsets = self._given.in_rows(pairs.source)
        starts = offsets_of(np.bincount(given, minlength=len(self._given)))
        occurrences = _occurrences(given, offsets, starts)
        generated = self._generated.in_rows(pairs.target)
        return _Occurrences(starts, occurrences, *generated, self._growth, self._decay, self._null)


@kernel
def _occurrences(terms: Ints, offsets: Ints, starts: Ints) -> Ints:
    occurrences = np.empty((len(terms), 3), np.int32)
    free = starts.copy()
    for pair in range(len(offsets) - 1):
        length = offsets[pair + 1] - offsets[pair]
        for position in range(length):
            term = terms[offsets[pair] + position]
            occurrences[free[term], 0], occurrences[free[term], 1] = pair, position
            occurrences[free[term], 2] = length
            free[term] += 1
    return occurrences


@subkernel
def _scatter(table: SparseRows, term: int, row: Floats, base: Floats, factor: float) -> None:
    """Make the dense `row` a term's probabilities plus `base`; a factor of 0 wipes them again."""
    for entry in range(np.uint64(table.offsets[term]), np.uint64(table.offsets[term + 1])):
        other = np.uint32(table.terms[entry])
        row[other] = base[other] + np.float32(factor) * table.probabilities[entry]


@subkernel
def _place(bitext: _Occurrences, occurrence: int, beside: Floats) -> tuple[Any, Any, float, float]:
    """Where the generated sentence starts, its length, and the given token's growth and decay.

    The numbers are unsigned, which spares the inner loops a test for negative indexes. Sentences lie far
    apart, so a later one is fetched meanwhile, with its part of the array `beside`.
    """
    ahead = bitext.offsets[bitext.occurrences[min(occurrence + 6, len(bitext.occurrences) - 1), 0]]
    for line in range(0, 48, 16):
        prefetch(bitext.generated, ahead + line)
        prefetch(beside, ahead + line)
    pair, position, length = bitext.occurrences[occurrence]
    start, end = np.uint64(bitext.offsets[pair]), np.uint64(bitext.offsets[pair + 1])
    return start, end - start, bitext.growth[length, position], bitext.decay[length, position]


@subkernel
def _nearness(bitext: _Occurrences, growth: float, decay: float, length: int, place: int) -> Any:
    """exp(-|x - y|) from exp(±x) and exp(±y), which saves an exp for each pair of words."""
    return min(growth * bitext.decay[length, place], decay * bitext.growth[length, place])


@subkernel
def _add_to_totals(bitext: _Occurrences, term: int, row: Floats, totals: Floats) -> None:
    """`row` holds the term's probabilities plus the null word's."""
    for occurrence in range(bitext.starts[term], bitext.starts[term + 1]):
        start, length, growth, decay = _place(bitext, occurrence, totals)
        for place in range(length):
            probability = row[np.uint32(bitext.generated[start + place])]
            totals[start + place] += _nearness(bitext, growth, decay, length, place) * probability


@kernel
def _first_totals(bitext: _Occurrences, row: Floats) -> Floats:
    """The denominator of each generated token's posteriors, while all given terms have the same `row`."""
    totals = np.zeros(len(bitext.generated), np.float32)
    for term in range(len(bitext.starts) - 1):
        _add_to_totals(bitext, term, row, totals)
    return totals


@kernel
def _first_step(bitext: _Occurrences, inverses: Floats, totals: Floats) -> tuple[Ints, Ints, Floats]:
    """An E and an M step from even probabilities, which finds the terms that meet.

    `inverses` are those of the last totals. The next `totals` are summed on the way, while a term's sentences
    are still in the cache.
    """
    starts, null, room = bitext.starts, bitext.null, 1
    # Untouched pages cost no memory.
    for term in range(len(starts) - 1):
        room += min((starts[term + 1] - starts[term]) * MAX_TOKENS, int(1 / LEAST_PROBABILITY) + 1)
    table = SparseRows(np.zeros(len(starts), np.int64), np.empty(room, np.int32), np.empty(room, np.float32))
    row, counts, touched = null.copy(), np.zeros(len(null)), np.empty(len(null) + 1, np.int32)
    for term in range(len(starts) - 1):
        met = np.uint64(0)
        for occurrence in range(starts[term], starts[term + 1]):
            start, length, growth, decay = _place(bitext, occurrence, inverses)
            for place in range(length):
                other = np.uint32(bitext.generated[start + place])
                touched[met] = other
                met += np.uint64(counts[other] == 0)
                counts[other] += _nearness(bitext, growth, decay, length, place) * inverses[start + place]
        _store(bitext, table, term, touched[:met], counts, row, totals)
    return table.offsets, table.terms, table.probabilities


@kernel
def _next_step(bitext: _Occurrences, table: SparseRows, inverses: Floats, totals: Floats) -> None:
    """As `_first_step`. A table can only shrink, so it is rewritten in place."""
    starts, offsets = bitext.starts, table.offsets.copy()
    row, counts = bitext.null.copy(), np.zeros(len(bitext.null))
    for term in range(len(starts) - 1):
        others = table.terms[offsets[term] : offsets[term + 1]]
        # Only these counts are read, so the rest need no wiping.
        for other in others:
            counts[np.uint32(other)] = 0
        for occurrence in range(starts[term], starts[term + 1]):
            start, length, growth, decay = _place(bitext, occurrence, inverses)
            for place in range(length):
                other = np.uint32(bitext.generated[start + place])
                counts[other] += _nearness(bitext, growth, decay, length, place) * inverses[start + place]
        for entry in range(len(others)):
            counts[np.uint32(others[entry])] *= table.probabilities[offsets[term] + entry]
        _store(bitext, table, term, others, counts, row, totals)


@subkernel
def _store(
    bitext: _Occurrences,
    table: SparseRows,
    term: int,
    others: Ints,
    counts: Floats,
    row: Floats,
    totals: Floats,
) -> None:
    """Turn the `counts` of `others` into the term's probabilities, without those under LEAST_PROBABILITY."""
    total, size = 1e-30, np.uint64(table.offsets[term])
    for other in others:
        total += counts[np.uint32(other)]
    for other in others:
        probability, counts[np.uint32(other)] = counts[np.uint32(other)] / total, 0
        table.terms[size], table.probabilities[size] = other, probability
        size += np.uint64(probability >= LEAST_PROBABILITY)
    table.offsets[term + 1] = size
    _scatter(table, term, row, bitext.null, 1.0)
    _add_to_totals(bitext, term, row, totals)
    _scatter(table, term, row, bitext.null, 0.0)


@kernel
def _links(bitext: _Occurrences, table: SparseRows, totals: Floats) -> tuple[Ints, Floats]:
    # A token's posteriors sum to at most 1, which bounds its links.
    room = int(len(bitext.generated) / LEAST_POSTERIOR) + 1
    codes, posteriors = np.empty(room, np.int64), np.empty(room, np.float32)
    row, nothing = np.zeros(len(bitext.null), np.float32), np.zeros(len(bitext.null), np.float32)
    found = np.uint64(0)
    for term in range(len(bitext.starts) - 1):
        if bitext.starts[term] == bitext.starts[term + 1]:
            continue
        _scatter(table, term, row, nothing, 1.0)
        for occurrence in range(bitext.starts[term], bitext.starts[term + 1]):
            start, length, growth, decay = _place(bitext, occurrence, totals)
            code = np.int64(bitext.occurrences[occurrence, 0]) << 32 | bitext.occurrences[occurrence, 1] << 16
            for place in range(length):
                probability = row[np.uint32(bitext.generated[start + place])]
                posterior = (
                    _nearness(bitext, growth, decay, length, place) * probability / totals[start + place]
                )
                codes[found], posteriors[found] = code | np.int64(place), posterior
                found += np.uint64(posterior >= LEAST_POSTERIOR)
        _scatter(table, term, row, nothing, 0.0)
    return codes[:found], posteriors[:found]
