"""Expectation maximisation for one direction of Model 1.

The usual loop over sentence pairs looks up a huge table at random. This one goes through the
occurrences of one given term at a time, so that its row is a dense array that stays in the cache.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints, Pairs, offsets_of
from miner.kernels import kernel
from miner.lexicon.lookup import Table
from miner.text.basics import MAX_TOKENS
from miner.text.corpus import Terms

# The prior odds that a word comes from its language's unigram distribution, and from no given word.
NULL_ODDS = 0.087
LEAST_PROBABILITY = 1e-4
LEAST_POSTERIOR = 0.02


class _Bitext(NamedTuple):
    """Given term `g` stands at `occurrences[starts[g] : starts[g + 1]]`: (pair, position, sentence length).

    `generated` holds the other side's terms. `growth[n, k]` is exp(tension * (k + 0.5) / n).
    """

    starts: Ints
    occurrences: Ints
    generated: Ints
    offsets: Ints
    growth: Floats
    null: Floats


class Direction:
    """P(generated term | given term). A link's prior is exp(-tension * distance from the diagonal)."""

    def __init__(self, given: Terms, generated: Terms, tension: float) -> None:
        self._given, self._generated = given, generated
        places = (np.arange(MAX_TOKENS) + 0.5) / np.arange(MAX_TOKENS + 1).clip(1)[:, None]
        self._growth = np.exp(tension * places.clip(max=1)).astype(np.float32)
        self._null = (NULL_ODDS * generated.counts / max(generated.counts.sum(), 1)).astype(np.float32)
        self.table = Table.whole(sparse.csr_array((len(given), len(generated))))

    def fit(self, pairs: Pairs, iterations: int, advance: Callable[[int], None]) -> None:
        bitext = self._bitext(pairs)
        uniform = 1 / max(len(self._generated), 1)
        for iteration in range(iterations):
            floor = 0.0 if iteration else uniform
            totals = _totals(bitext, self.table, floor)
            self.table = Table(*_reestimate(bitext, self.table, floor, totals))
            advance(1)

    def links(self, pairs: Pairs) -> tuple[Ints, Floats]:
        """Rows of (pair, given position, generated position), and their posteriors."""
        bitext = self._bitext(pairs)
        return _links(bitext, self.table, _totals(bitext, self.table, 0.0))

    def _bitext(self, pairs: Pairs) -> _Bitext:
        given, offsets = self._given.in_rows(pairs.source)
        starts = offsets_of(np.bincount(given, minlength=len(self._given)))
        occurrences = _occurrences(given, offsets, starts)
        return _Bitext(starts, occurrences, *self._generated.in_rows(pairs.target), self._growth, self._null)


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


@kernel
def _scatter(table: Table, term: int, row: Floats, factor: float) -> None:
    """Write a term's probabilities into the dense `row`; a factor of 0 wipes them again."""
    for entry in range(table.offsets[term], table.offsets[term + 1]):
        row[table.terms[entry]] = factor * table.probabilities[entry]


@kernel
def _nearness(here: float, there: float) -> float:
    """exp(-|x - y|) from exp(x) and exp(y), which saves an exp for each pair of words."""
    return min(here, there) / max(here, there)


@kernel
def _totals(bitext: _Bitext, table: Table, floor: float) -> Floats:
    """The denominator of each generated token's posteriors. `floor` is added to every probability."""
    starts, occurrences, generated, offsets, growth, null = bitext
    totals = np.zeros(len(generated), np.float32)
    row, base = np.zeros(len(null), np.float32), null + np.float32(floor)
    for term in range(len(starts) - 1):
        if starts[term] == starts[term + 1]:
            continue
        _scatter(table, term, row, 1.0)
        for occurrence in range(starts[term], starts[term + 1]):
            pair, here = (
                occurrences[occurrence, 0],
                growth[occurrences[occurrence, 2], occurrences[occurrence, 1]],
            )
            start, length = offsets[pair], offsets[pair + 1] - offsets[pair]
            for place in range(length):
                other = generated[start + place]
                totals[start + place] += _nearness(here, growth[length, place]) * (row[other] + base[other])
        _scatter(table, term, row, 0.0)
    return totals


@kernel
def _reestimate(bitext: _Bitext, table: Table, floor: float, totals: Floats) -> tuple[Ints, Ints, Floats]:
    """One E and M step. Probabilities under LEAST_PROBABILITY are dropped."""
    starts, occurrences, generated, offsets, growth, null = bitext
    # Later tables only shrink. The first is bounded by the word pairs; untouched pages cost no memory.
    room = len(table.terms)
    for term in range(len(starts) - 1 if floor else 0):
        met = 0
        for occurrence in range(starts[term], starts[term + 1]):
            met += offsets[occurrences[occurrence, 0] + 1] - offsets[occurrences[occurrence, 0]]
        room += min(met, int(1 / LEAST_PROBABILITY) + 1)
    new_offsets = np.zeros(len(starts), np.int64)
    new_terms, new_probabilities = np.empty(room, np.int32), np.empty(room, np.float32)
    row = np.zeros(len(null), np.float32)
    shares, touched = np.zeros(len(null)), np.empty(len(null) + 1, np.int32)
    size = 0
    for term in range(len(starts) - 1):
        met = 0
        for occurrence in range(starts[term], starts[term + 1]):
            pair, here = (
                occurrences[occurrence, 0],
                growth[occurrences[occurrence, 2], occurrences[occurrence, 1]],
            )
            start, length = offsets[pair], offsets[pair + 1] - offsets[pair]
            for place in range(length):
                other = generated[start + place]
                touched[met] = other
                met += shares[other] == 0
                shares[other] += _nearness(here, growth[length, place]) / totals[start + place]
        _scatter(table, term, row, 1.0)
        total = 1e-30
        for other in touched[:met]:
            shares[other] *= row[other] + floor
            total += shares[other]
        for other in touched[:met]:
            probability = shares[other] / total
            if probability >= LEAST_PROBABILITY and row[other] + floor > 0:
                new_terms[size], new_probabilities[size] = other, probability
                size += 1
            shares[other] = 0
        _scatter(table, term, row, 0.0)
        new_offsets[term + 1] = size
    return new_offsets, new_terms[:size], new_probabilities[:size]


@kernel
def _links(bitext: _Bitext, table: Table, totals: Floats) -> tuple[Ints, Floats]:
    starts, occurrences, generated, offsets, growth, null = bitext
    # A token's posteriors sum to at most 1, which bounds its links.
    room = int(len(generated) / LEAST_POSTERIOR) + 1
    places, posteriors = np.empty((room, 3), np.int32), np.empty(room, np.float32)
    row = np.zeros(len(null), np.float32)
    found = 0
    for term in range(len(starts) - 1):
        _scatter(table, term, row, 1.0)
        for occurrence in range(starts[term], starts[term + 1]):
            pair, position = occurrences[occurrence, 0], occurrences[occurrence, 1]
            here = growth[occurrences[occurrence, 2], position]
            start, length = offsets[pair], offsets[pair + 1] - offsets[pair]
            for place in range(length):
                weight = _nearness(here, growth[length, place]) * row[generated[start + place]]
                if weight >= LEAST_POSTERIOR * totals[start + place]:
                    places[found, 0], places[found, 1], places[found, 2] = pair, position, place
                    posteriors[found] = weight / totals[start + place]
                    found += 1
        _scatter(table, term, row, 0.0)
    return places[:found], posteriors[:found]
