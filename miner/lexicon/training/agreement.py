"""Word links that make the most of few sentence pairs.

Model 1 runs in both directions, and a link needs both to agree (Liang et al. 2006). A word is the mean of its
pieces, so its other forms teach it too. Links like company, and follow the word order that is known.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints, offsets_of, row_hashes
from miner.kernels import kernel, ordered_map
from miner.lexicon.lookup import SparseRows
from miner.lexicon.order import COUNTED, STEPS
from miner.lexicon.table import scale_rows
from miner.text.corpus import Corpus
from miner.text.words.normalise import stem, whole

ITERATIONS = 6
LEAST_WEIGHT = 0.02
_SMOOTHING = 0.05
_ONE, _TINY = np.float32(1), np.float32(1e-30)
# The prior odds that a word comes from its language's unigram distribution, and from no given word.
NULL_ODDS = 0.15
# What a sure link adds to the prior of the cells up to two rows and columns from it.
COMPANY = 3 * np.array([[0, 0.3, 0], [0.3, 1, 0.45], [0, 0.45, 0.25]], np.float32)


class Prior(NamedTuple):
    """P(stem of the other side | word) as known beforehand, and how many sightings each row is worth."""

    words: Ints
    table: sparse.csr_array
    weights: Floats


class WordLinks(NamedTuple):
    """Two words under the rule `whole`, and their link's weight. `order` counts sure links."""

    source: Ints
    target: Ints
    weights: Floats
    order: Floats


class _Rows(NamedTuple):
    """Each pair has a grid of cells. Token `t` of the given side has `sizes[t]` of them, from `cells[t]` on
    and `strides[t]` apart, which face the `stems` of the other side from `facing[t]` on.
    """

    cells: Ints
    strides: Ints
    sizes: Ints
    facing: Ints
    stems: Ints
    background: Floats


class _PieceModel:
    def __init__(self, given: Corpus, other: Corpus, rows: Ints, prior: Prior, is_source: bool) -> None:
        self.words, self.offsets = given.terms(whole).in_rows(rows)
        stems, other_offsets = other.terms(stem).in_rows(rows)
        lengths, other_lengths = np.diff(self.offsets), np.diff(other_offsets)
        pair = np.repeat(np.arange(len(rows)), lengths)
        place, sizes = np.arange(len(pair)) - self.offsets[pair], other_lengths[pair]
        cells = offsets_of(lengths.astype(np.int64) * other_lengths)
        counts = other.terms(stem).counts
        self.rows = _Rows(
            cells[pair] + place * (sizes if is_source else 1),
            np.ones_like(sizes) if is_source else lengths[pair],
            sizes,
            other_offsets[pair],
            stems,
            (counts / max(counts.sum(), 1)).astype(np.float32),
        )
        self.null = NULL_ODDS * self.rows.background[stems]
        sightings = np.bincount(self.words)[self.words]
        known = np.searchsorted(prior.words, self.words)
        prior_shares = (prior.weights[known] / (prior.weights[known] + sightings)).astype(np.float32)
        self._holders = _holders(given.pieces.of_word, self.words, 1 - prior_shares)
        self._known = _known(self.rows, known, prior_shares, SparseRows.whole(prior.table), cells[-1])

    def probabilities(self, weights: Floats, leave_out: bool) -> Floats:
        return _reestimated(self.rows, self._holders, weights, self._known, leave_out)


def _holders(pieces: sparse.csr_array, words: Ints, shares: Floats) -> SparseRows:
    """For each piece, the tokens that hold it, and its part of each one's share.

    Pieces that the very same words hold are taken as one, and a word without any is its own.
    """
    distinct, word = np.unique(words, return_inverse=True)
    members = pieces[distinct]
    sizes = np.diff(members.indptr)
    holder = np.append(np.repeat(np.arange(len(distinct)), sizes), np.flatnonzero(sizes == 0))
    piece = np.append(members.indices, -1 - np.flatnonzero(sizes == 0))
    piece = np.unique(piece, return_inverse=True)[1]
    marks = np.bincount(piece, row_hashes(holder[:, None]) >> 32)
    merged = np.unique(marks, return_inverse=True)[1][piece]
    parts = sparse.csr_array((1 / sizes.clip(1)[holder], (holder, merged)), (len(distinct), len(marks)))
    return SparseRows.whole(scale_rows(parts[word], shares).T.tocsr())


def link_words(
    source: Corpus,
    target: Corpus,
    rows: Ints,
    sureness: Floats,
    priors: tuple[Prior, Prior],
    nearness: Floats,
    workers: int | None,
) -> WordLinks:
    """Each of `rows` of one corpus translates that of the other, with the probability `sureness`."""
    sides = (
        _PieceModel(source, target, rows, priors[0], True),
        _PieceModel(target, source, rows, priors[1], False),
    )
    offsets, nulls = (sides[0].offsets, sides[1].offsets), (sides[1].null, sides[0].null)
    heights, widths = np.diff(offsets[0]), np.diff(offsets[1])
    cells = offsets_of(heights.astype(np.int64) * widths)

    def step(weights: Floats, nearness: Floats, company: Floats, leave_out: bool) -> Floats:
        counted = np.repeat(sureness.astype(np.float32), np.diff(cells))
        counted *= weights
        forward, backward = ordered_map(lambda side: side.probabilities(counted, leave_out), sides, workers)
        return _agreed(forward, backward, offsets, nulls, nearness, company, weights)

    # Arrays with a number for each cell set a large run's peak memory, so none is kept that can be spared.
    weights = np.ones(cells[-1], np.float32)
    weights = _agreed(weights, weights, offsets, nulls, nearness, 0 * COMPANY, 0 * weights)
    for iteration in range(ITERATIONS):
        weights = step(weights, nearness, COMPANY if iteration else np.zeros_like(COMPANY), False)
    # Word order is read from links that neither it nor their own pair has had a say in.
    unswayed = step(weights, np.ones_like(nearness), 0 * COMPANY, True)

    def located(values: Floats, least: float) -> tuple[Ints, Ints, Ints, Floats]:
        found = np.flatnonzero(values >= least)
        pair = np.searchsorted(cells, found, "right") - 1
        return pair, *np.divmod(found - cells[pair], widths[pair]), values[found]

    pair, i, j, sure = located(unswayed, 0.4)
    # The last mark always matches, and says nothing of order.
    sure *= source.terms(whole).is_word[sides[0].words[offsets[0][pair] + i]]
    places = (i + 0.5) / heights[pair], (j + 0.5) / widths[pair]
    order = np.histogram2d(*places, COUNTED, [(0, 1), (0, 1)], weights=sure)[0].astype(np.float32)
    pair, i, j, weights = located(weights, LEAST_WEIGHT)
    return WordLinks(
        sides[0].words[offsets[0][pair] + i],
        sides[1].words[offsets[1][pair] + j],
        weights * sureness[pair],
        order,
    )


@kernel
def _known(rows: _Rows, words: Ints, shares: Floats, prior: SparseRows, size: int) -> Floats:
    known, row = np.zeros(size, np.float32), np.zeros(len(rows.background), np.float32)
    for token in range(len(words)):
        start, end = prior.offsets[words[token]], prior.offsets[words[token] + 1]
        for entry in range(start, end):
            row[prior.terms[entry]] = shares[token] * prior.probabilities[entry]
        for k in range(rows.sizes[token]):
            known[rows.cells[token] + k * rows.strides[token]] = row[rows.stems[rows.facing[token] + k]]
        for entry in range(start, end):
            row[prior.terms[entry]] = 0
    return known


@kernel
def _reestimated(rows: _Rows, holders: SparseRows, weights: Floats, known: Floats, leave_out: bool) -> Floats:
    """`known` plus each piece's P(stem | piece) in its tokens' cells, with or without a token's own links."""
    cells, strides, sizes, facing, stems, background = rows
    # Laid out token by token, so that the loops over pieces run through memory in order.
    starts = np.zeros(len(sizes) + 1, np.int64)
    given, sums = np.empty(len(weights), np.float32), np.zeros(len(weights), np.float32)
    own, counts = np.zeros(len(sizes), np.float32), np.zeros(len(background), np.float32)
    for token in range(len(sizes)):
        starts[token + 1] = starts[token] + sizes[token]
        for k in range(sizes[token]):
            given[starts[token] + k] = weights[cells[token] + k * strides[token]]
            own[token] += given[starts[token] + k]
    for piece in range(len(holders.offsets) - 1):
        first, last, total = holders.offsets[piece], holders.offsets[piece + 1], _SMOOTHING
        for entry in range(first, last):
            token = holders.terms[entry]
            at, start, total = np.uint64(starts[token]), np.uint64(facing[token]), total + own[token]
            for k in range(np.uint64(sizes[token])):
                counts[np.uint32(stems[start + k])] += given[at + k]
        for entry in range(first, last):
            token = holders.terms[entry]
            at, start = np.uint64(starts[token]), np.uint64(facing[token])
            share = np.float32(holders.probabilities[entry] / (total + leave_out * (1 - own[token])))
            for k in range(np.uint64(sizes[token])):
                sums[at + k] += share * counts[np.uint32(stems[start + k])]
            for k in range(np.uint64(sizes[token] * leave_out)):
                sums[at + k] += share * (background[stems[start + k]] - given[at + k])
        for entry in range(first, last):
            start = np.uint64(facing[holders.terms[entry]])
            for k in range(np.uint64(sizes[holders.terms[entry]])):
                counts[np.uint32(stems[start + k])] = 0
    probabilities = given  # Its values are no longer needed.
    for token in range(len(sizes)):
        for k in range(sizes[token]):
            cell = cells[token] + k * strides[token]
            probabilities[cell] = known[cell] + sums[starts[token] + k]
    return probabilities


@kernel
def _agreed(
    forward: Floats,
    backward: Floats,
    offsets: tuple[Ints, Ints],
    nulls: tuple[Floats, Floats],
    nearness: Floats,
    company: Floats,
    before: Floats,
) -> Floats:
    """The geometric mean of each cell's two posteriors."""
    weights, start = np.empty(len(before), np.float32), 0
    for pair in range(len(offsets[0]) - 1):
        left, right = offsets[0][pair], offsets[1][pair]
        height, width = offsets[0][pair + 1] - left, offsets[1][pair + 1] - right
        priors = np.zeros((height + 4, width + 4), np.float32)
        for cell in range(height * width):
            if before[start + cell] > 0.1:
                i, j = cell // width, cell % width
                for down in range(5):
                    for across in range(5):
                        priors[i + down, j + across] += (
                            company[abs(down - 2), abs(across - 2)] * before[start + cell] ** 2
                        )
        by_row, by_column = np.zeros(height, np.float32), np.zeros(width, np.float32)
        steps = np.zeros(width, np.int64)
        for j in range(width):
            steps[j] = (j + 0.5) * STEPS / width
        for i in range(height):
            near = nearness[int((i + 0.5) * STEPS / height)]
            for j in range(width):
                cell, prior = start + i * width + j, (_ONE + priors[i + 2, j + 2]) * near[steps[j]]
                by_row[i] += prior * (backward[cell] + nulls[0][left + i])
                by_column[j] += prior * (forward[cell] + nulls[1][right + j])
                weights[cell] = prior * np.sqrt(max(forward[cell] * backward[cell], 0))
        for i in range(height):
            for j in range(width):
                weights[start + i * width + j] /= np.sqrt(by_row[i] + _TINY) * np.sqrt(by_column[j] + _TINY)
        start += height * width
    return weights
