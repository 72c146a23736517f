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
from miner.text.corpus import Corpus
from miner.text.words.normalise import stem, whole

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


class _Words(NamedTuple):
    """Words are ranked by their stems. Stem `g` has the ranks `firsts[g] : firsts[g + 1]`, and rank `r` the
    occurrences `starts[r] : starts[r + 1]`. `generated` holds the other side's words, of `width` kinds.
    """

    firsts: Ints
    starts: Ints
    generated: Ints
    width: int


class Direction:
    """P(generated stem | given stem). A link's prior is exp(-tension * distance from the diagonal)."""

    def __init__(self, given: Corpus, generated: Corpus, pairs: Pairs, tension: float) -> None:
        self._given, self._generated, self._pairs = given, generated, pairs
        places = (np.arange(MAX_TOKENS) + 0.5) / np.arange(MAX_TOKENS + 1).clip(1)[:, None]
        self._growth = np.exp(tension * places.clip(max=1)).astype(np.float32)
        counts = generated.terms(stem).counts
        self._null = (NULL_ODDS * counts / max(counts.sum(), 1)).astype(np.float32)
        stems = given.terms(whole).regrouped(given.terms(stem))
        self._ranks = np.argsort(np.argsort(stems, kind="stable")).astype(np.int32)
        self._firsts = offsets_of(np.bincount(stems, minlength=len(given.terms(stem))))

    def fit(self, iterations: int, advance: Callable[[int], None]) -> None:
        self._bitext, self._word_starts = self._occurrences(self._pairs)
        totals = (self._null + np.float32(1 / max(len(self._null), 1)))[self._bitext.generated]
        _scale_by_nearness(self._bitext, self._given.lengths[self._pairs.source], totals)
        for iteration in range(iterations):
            inverses, totals = np.reciprocal(totals, out=totals, where=totals > 0), np.zeros_like(totals)
            if iteration:
                _next_step(self._bitext, self.table, inverses, totals)
            else:
                # Untouched pages cost no memory.
                self.table: SparseRows = self._empty_rows(self._bitext.starts, int(1 / LEAST_PROBABILITY))
                _first_step(self._bitext, self.table, inverses, totals)
            advance(1)
        self.table, self._totals = self.table.trimmed(), totals

    def links(self, batch: slice) -> tuple[Ints, Floats]:
        """Of some of the pairs: pair, given and generated position, in 32, 16 and 16 bits, and posteriors."""
        totals = self._totals[self._bitext.offsets[batch.start] : self._bitext.offsets[batch.stop]]
        return _links(self._occurrences(self._pairs.take(batch))[0], self.table, totals)

    def word_counts(self) -> sparse.csr_array:
        """[given word, generated word]: the summed posteriors of all links."""
        other = self._generated.terms(whole)
        words = _Words(self._firsts, self._word_starts, other.in_rows(self._pairs.target)[0], len(other))
        counts = self._empty_rows(words.starts, words.width)
        _count_words(self._bitext, self.table, self._totals, words, counts)
        return counts.trimmed().matrix(words.width)[self._ranks]

    def _occurrences(self, pairs: Pairs) -> tuple[_Occurrences, Ints]:
        """Also where the occurrences of each rank start."""
        words = self._given.terms(whole)
        ranks, offsets = words.text._replace(term_of=self._ranks[words.of_word]).in_rows(pairs.source)
        starts = offsets_of(np.bincount(ranks, minlength=len(words)))
        found, generated = (
            _by_term(ranks, offsets, starts),
            self._generated.terms(stem).in_rows(pairs.target),
        )
        return _Occurrences(
            starts[self._firsts], found, *generated, self._growth, 1 / self._growth, self._null
        ), starts

    def _empty_rows(self, starts: Ints, longest: int) -> SparseRows:
        """With room for all that the occurrences from each start to the next meet."""
        return SparseRows.empty(len(starts) - 1, _most_met(self._bitext, starts, longest))


@kernel
def _by_term(terms: Ints, offsets: Ints, starts: Ints) -> Ints:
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
def _most_met(bitext: _Occurrences, starts: Ints, longest: int) -> int:
    total = 0
    for row in range(len(starts) - 1):
        met = 0
        for pair in bitext.occurrences[starts[row] : starts[row + 1], 0]:
            met += bitext.offsets[pair + 1] - bitext.offsets[pair]
        total += min(met, longest)
    return total


@subkernel
def _scatter(table: SparseRows, term: int, row: Floats, base: Floats, factor: float) -> None:
    """Make the dense `row` a term's probabilities plus `base`; a factor of 0 wipes them again."""
    for entry in range(np.uint64(table.offsets[term]), np.uint64(table.offsets[term + 1])):
        other = np.uint32(table.terms[entry])
        row[other] = base[other] + np.float32(factor) * table.probabilities[entry]


@subkernel
def _fetch_ahead(bitext: _Occurrences, occurrence: int, by_token: Ints | Floats) -> None:
    """Sentences lie far apart, so a later occurrence's is fetched meanwhile."""
    ahead = bitext.offsets[bitext.occurrences[min(occurrence + 6, len(bitext.occurrences) - 1), 0]]
    for line in range(0, 48, 16):
        prefetch(by_token, ahead + line)


@subkernel
def _place(bitext: _Occurrences, occurrence: int, beside: Floats) -> tuple[Any, Any, float, float]:
    """Where the generated sentence starts, its length, and the given token's growth and decay.

    The numbers are unsigned, which spares the inner loops a test for negative indexes. `beside` is an array
    that the caller reads along with the sentence.
    """
    _fetch_ahead(bitext, occurrence, bitext.generated)
    _fetch_ahead(bitext, occurrence, beside)
    pair, position, length = bitext.occurrences[occurrence]
    start, end = np.uint64(bitext.offsets[pair]), np.uint64(bitext.offsets[pair + 1])
    return start, end - start, bitext.growth[length, position], bitext.decay[length, position]


@subkernel
def _nearness(bitext: _Occurrences, growth: float, decay: float, length: Any, place: int) -> Any:
    """exp(-|x - y|) from exp(±x) and exp(±y), which saves an exp for each pair of words."""
    return min(growth * bitext.decay[length, place], decay * bitext.growth[length, place])


@kernel
def _scale_by_nearness(bitext: _Occurrences, given_lengths: Ints, totals: Floats) -> None:
    """While all given terms are alike, this turns a token's probability into its posteriors' denominator."""
    sums = np.zeros(MAX_TOKENS, np.float32)
    for pair, given in enumerate(given_lengths):
        start = np.uint64(bitext.offsets[pair])
        length = np.uint64(bitext.offsets[pair + 1]) - start
        for position in range(given):
            growth, decay = bitext.growth[given, position], bitext.decay[given, position]
            for place in range(length):
                sums[place] += _nearness(bitext, growth, decay, length, place)
        for place in range(length):
            totals[start + place], sums[place] = totals[start + place] * sums[place], 0


@kernel
def _first_step(bitext: _Occurrences, table: SparseRows, inverses: Floats, totals: Floats) -> None:
    """An E and an M step from even probabilities, which finds the terms that meet.

    `inverses` are those of the last totals. The next `totals` are summed on the way, while a term's sentences
    are still in the cache.
    """
    starts, null = bitext.starts, bitext.null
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
    for occurrence in range(bitext.starts[term], bitext.starts[term + 1]):
        start, length, growth, decay = _place(bitext, occurrence, totals)
        for place in range(length):
            probability = row[np.uint32(bitext.generated[start + place])]
            totals[start + place] += _nearness(bitext, growth, decay, length, place) * probability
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


@kernel
def _count_words(
    bitext: _Occurrences, table: SparseRows, totals: Floats, words: _Words, out: SparseRows
) -> None:
    row, nothing = np.zeros(len(bitext.null), np.float32), np.zeros(len(bitext.null), np.float32)
    counts, size = np.zeros(words.width), 0
    for term in range(len(bitext.starts) - 1):
        _scatter(table, term, row, nothing, 1.0)
        for rank in range(words.firsts[term], words.firsts[term + 1]):
            for occurrence in range(words.starts[rank], words.starts[rank + 1]):
                _fetch_ahead(bitext, occurrence, words.generated)
                start, length, growth, decay = _place(bitext, occurrence, totals)
                for place in range(length):
                    probability = row[np.uint32(bitext.generated[start + place])]
                    weight = _nearness(bitext, growth, decay, length, place) * probability
                    if weight >= LEAST_POSTERIOR * totals[start + place]:
                        other = out.terms[size] = words.generated[start + place]
                        size += counts[other] == 0
                        counts[other] += weight / totals[start + place]
            for entry in range(out.offsets[rank], size):
                out.probabilities[entry], counts[out.terms[entry]] = counts[out.terms[entry]], 0
            out.offsets[rank + 1] = size
        _scatter(table, term, row, nothing, 0.0)
