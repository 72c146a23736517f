"""What a bead's words say: the log-likelihood ratio of Model 1 against chance, in both directions."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.align.corridor import Corridor, cell_at
from miner.align.lattice import Beads
from miner.arrays import Floats, Ints, Pairs
from miner.kernels import kernel
from miner.scoring.default.links import tie_words
from miner.scoring.default.tables import Language
from miner.scoring.default.vocabulary import PUNCTUATION

TENSION = 5.0
_SAMPLED_TOKENS = 3000


class Odds(NamedTuple):
    """A token of word w has the likelihood ratio `missed[w] + found[w] * lift`.

    Its lift is its probability given the other side, over its unigram probability.
    """

    language: Language
    missed: Floats
    found: Floats


def quick_odds(own: Language, other: Language) -> Odds:
    return _odds(own, _chance_lifts(own, other))


def close_odds(own: Language, other: Language) -> Odds:
    """Like spellings and parts of compounds tie by chance too. A sample of the other text says how often."""
    sample = other.tokens[:: 1 + len(other.tokens) // _SAMPLED_TOKENS]
    words, counts = np.unique(sample, return_counts=True)
    sampled = _sampled_lifts(own, other, words, counts / max(len(sample), 1))
    return _odds(own, np.maximum(_chance_lifts(own, other), sampled))


def _odds(own: Language, by_chance: Floats) -> Odds:
    """Scaled so that the ratio averages 1 among unrelated sentences.

    A word that nothing in the other text translates to therefore counts neither for nor against a bead.
    """
    # The weight of Model 1 against the unigram model: missing a well-known word costs more.
    share = 0.4 + 0.5 * own.trust
    # The usual full stop would tie any two sentences, since it stands at the same place in both.
    lasts = own.tokens[own.offsets[1:][np.diff(own.offsets) > 0] - 1]
    share[(own.kinds == PUNCTUATION) & (np.bincount(lasts, minlength=len(share)) > len(lasts) / 4)] = 0
    missed, found = 1 - share * by_chance.clip(max=1), share / by_chance.clip(1)
    return Odds(own, missed.astype(np.float32), found.astype(np.float32))


def _chance_lifts(own: Language, other: Language) -> Floats:
    """Each word's lift by stems, given the whole of the other text."""
    offsets, terms, probabilities = other.table
    table = sparse.csr_array((probabilities, terms, offsets), (len(other.background), len(own.background)))
    counts = np.bincount(other.terms[:, 0][other.tokens], minlength=len(other.background))
    lifts: Floats = ((counts / max(counts.sum(), 1)) @ table / own.background)[own.terms[:, 0]]
    return lifts


@kernel
def _sampled_lifts(own: Language, other: Language, words: Ints, shares: Floats) -> Floats:
    lifts = np.zeros(len(own.trust))
    first = np.full(max(len(own.background), len(other.background)), -1, np.int32)
    for start in range(0, len(lifts), 256):
        part = np.arange(start, min(start + 256, len(lifts))).astype(words.dtype)
        grid = tie_words(other, own, words, part, first)[1]
        for i in range(len(words)):
            for j in range(len(part)):
                lifts[start + j] += shares[i] * grid[i, j]
    return lifts


@kernel
def add_quick_scores(
    given: Language,
    odds: Odds,
    corridor: Corridor,
    shapes: Ints,
    scores: Floats,
    weight: float,
    flipped: Corridor | None,
    rows: tuple[int, int],
) -> None:
    """Add one direction's ratio, by stems and without word order, to the beads that end in `rows`.

    It is then a sum over the generated sentences, so one walk over each serves every shape. If `given` is
    the target, `corridor` and `shapes` are transposed, and `flipped` numbers the cells.
    """
    other, most = odds.language, shapes.max()
    # Each generated token is read for many rows, so its figures are first laid side by side.
    skipped = max(corridor.low[rows[0]] - most, 0)
    offsets = other.offsets[skipped : corridor.high[rows[1] - 1]]
    words = other.tokens[offsets[0] : offsets[-1]]
    offsets, terms, missed = offsets - offsets[0], other.terms[:, 0][words], odds.missed[words]
    found = odds.found[words] / other.background[terms]
    # The translations of the last few given sentences. Sentence r has the column r % most.
    translated, shares = np.zeros((len(other.background), most), np.float32), np.empty(most)
    for row in range(max(rows[0] - most - 1, 0), rows[0] - 1):
        _scatter(given, row, translated, True)
    for i in range(max(rows[0], 1), rows[1]):
        if i > most:
            _scatter(given, i - 1 - most, translated, False)
        _scatter(given, i - 1, translated, True)
        for m in range(most):
            shares[m] = 1 / max(given.offsets[i] - given.offsets[max(i - m - 1, 0)], 1)
        first = max(corridor.low[i] - most, 0)
        own = offsets[first - skipped : corridor.high[i] - skipped]
        totals = _running_totals(
            own, terms, missed, found, translated, (i - 1 - np.arange(most)) % most, shares
        )
        for j in range(corridor.low[i], corridor.high[i]):
            cell = cell_at(corridor, i, j) if flipped is None else cell_at(flipped, j, i)
            for shape in range(len(shapes)):
                m, start = shapes[shape, 0] - 1, max(j - shapes[shape, 1], 0)
                scores[cell, shape] += weight * (totals[j - first, m] - totals[start - first, m])


@kernel
def _running_totals(
    offsets: Ints,
    terms: Ints,
    missed: Floats,
    found: Floats,
    translated: Floats,
    columns: Ints,
    shares: Floats,
) -> Floats:
    """The log ratio of the generated sentences before each offset, given the first 1, 2, ... of `columns`."""
    totals, products = np.zeros((len(offsets), len(shares))), np.ones(len(shares))
    for row in range(1, len(offsets)):
        for m in range(len(shares)):
            totals[row, m] = totals[row - 1, m]
        # Logarithms would take most of the time, so one serves as many factors as cannot overflow.
        for start in range(offsets[row - 1], offsets[row], 48):
            for token in range(start, min(start + 48, offsets[row])):
                # Unsigned, which spares a test for negative indexes.
                term, least, gain, total = np.uint64(terms[token]), missed[token], found[token], 0.0
                for m in range(len(shares)):
                    total += translated[term, np.uint64(columns[m])]
                    products[m] *= least + gain * total * shares[m]
            for m in range(len(shares)):
                totals[row, m] += np.log(products[m])
                products[m] = 1
    return totals


@kernel
def _scatter(given: Language, row: int, translated: Floats, add: bool) -> None:
    """Add a sentence's translations to its column, or wipe them again."""
    offsets, terms, probabilities = given.table
    column = translated[:, row % translated.shape[1]]
    for position in range(given.offsets[row], given.offsets[row + 1]):
        term = given.terms[given.tokens[position], 0]
        for entry in range(offsets[term], offsets[term + 1]):
            column[terms[entry]] = add * (column[terms[entry]] + probabilities[entry])


class Ties(NamedTuple):
    """Sentence pair p has the ties `offsets[p] : offsets[p + 1]`: two token positions, and two lifts."""

    offsets: Ints
    positions: Ints
    lifts: Floats


def close_scores(source: Odds, target: Odds, shapes: Ints, beads: Beads) -> Floats:
    """The mean of both directions' ratios, with all that `tie_words` knows and a pull to the diagonal."""
    bead, pairs = beads.groups(shapes).members()
    # Beads overlap, so each pair of sentences is tied only once.
    _, firsts, pair = np.unique(pairs.codes(), return_index=True, return_inverse=True)
    ties = _ties(source.language, target.language, pairs.take(firsts))
    starts = np.searchsorted(bead, np.arange(len(beads.shape) + 1))
    return _close_scores(source, target, beads, shapes, ties, pair, starts)


@kernel
def _ties(source: Language, target: Language, pairs: Pairs) -> Ties:
    offsets = np.zeros(len(pairs.source) + 1, np.int64)
    positions, lifts = np.empty((0, 2), np.int64), np.empty((0, 2), np.float32)
    first = np.full(max(len(source.background), len(target.background)), -1, np.int32)
    size = 0
    for pair in range(len(pairs.source)):
        row, column = pairs.source[pair], pairs.target[pair]
        left = source.tokens[source.offsets[row] : source.offsets[row + 1]]
        right = target.tokens[target.offsets[column] : target.offsets[column + 1]]
        _, forward, backward = tie_words(source, target, left, right, first)
        if size + forward.size > len(lifts):
            positions = np.concatenate((positions, np.empty((size + forward.size, 2), np.int64)))
            lifts = np.concatenate((lifts, np.empty((size + forward.size, 2), np.float32)))
        for i in range(len(left)):
            for j in range(len(right)):
                if forward[i, j] or backward[j, i]:
                    positions[size, 0], positions[size, 1] = (
                        source.offsets[row] + i,
                        target.offsets[column] + j,
                    )
                    lifts[size, 0], lifts[size, 1] = backward[j, i], forward[i, j]
                    size += 1
        offsets[pair + 1] = size
    return Ties(offsets, positions, lifts)


@kernel
def _close_scores(
    source: Odds, target: Odds, beads: Beads, shapes: Ints, ties: Ties, pairs: Ints, starts: Ints
) -> Floats:
    """Bead b holds the sentence pairs `pairs[starts[b] : starts[b + 1]]`."""
    scores = np.empty(len(beads.shape), np.float32)
    for bead in range(len(scores)):
        i, j, shape = beads.source[bead], beads.target[bead], beads.shape[bead]
        left, right = (
            source.language.offsets[i - shapes[shape, 0]],
            target.language.offsets[j - shapes[shape, 1]],
        )
        heres = _growth(source.language.offsets[i] - left)
        theres = _growth(target.language.offsets[j] - right)
        source_lifts, target_lifts = np.zeros(len(heres)), np.zeros(len(theres))
        for pair in pairs[starts[bead] : starts[bead + 1]]:
            for tie in range(ties.offsets[pair], ties.offsets[pair + 1]):
                here, there = ties.positions[tie, 0] - left, ties.positions[tie, 1] - right
                nearness = min(heres[here], theres[there]) / max(heres[here], theres[there])
                source_lifts[here] += nearness * ties.lifts[tie, 0]
                target_lifts[there] += nearness * ties.lifts[tie, 1]
        backward = _log_ratio(source, left, source_lifts, heres, len(theres))
        scores[bead] = (backward + _log_ratio(target, right, target_lifts, theres, len(heres))) / 2
    return scores


@kernel
def _growth(length: int) -> Floats:
    """exp(TENSION * x) for each token's place x from 0 to 1. The ratio of two is their nearness."""
    growth, step = np.empty(length), np.exp(TENSION / max(length, 1))
    for place in range(length):
        growth[place] = growth[place - 1] * step if place else np.sqrt(step)
    return growth


@kernel
def _log_ratio(odds: Odds, start: int, lifts: Floats, growth: Floats, given: int) -> float:
    total, product, end = 0.0, 1.0, np.exp(-TENSION)
    for place in range(len(lifts)):
        word = odds.language.tokens[start + place]
        # The integral of the nearness over the given side.
        spread = max(given, 1) * (2 - 1 / growth[place] - growth[place] * end) / TENSION
        product *= odds.missed[word] + odds.found[word] * lifts[place] / spread
        if place % 32 == 31:
            total, product = total + np.log(product), 1.0
    return float(total + np.log(product))
