"""Standard phrase extraction (Koehn et al. 2007): links both ways, grow-diag-final, consistent phrases."""

import numpy as np

from miner.arrays import Bools, Floats, Ints
from miner.kernels import kernel

_NEIGHBOURS = ((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1))
# Enough of a pull towards the diagonal to tell repeated words apart.
_TENSION = 2.0
# The odds that a word translates nothing. Set low in comparable sentences, stray links break most phrases.
NULL_ODDS_COMPARABLE = 4.0
NULL_ODDS_PARALLEL = 0.1


def word_links(forward: Floats, backward: Floats, null_odds: float) -> Bools:
    """The links, indexed [source, target], that the two ratio tables of a grid imply."""
    reverse = np.ascontiguousarray(best_links(backward, null_odds).T)
    return grow_diag_final(best_links(forward, null_odds), reverse)


@kernel
def best_links(ratios: Floats, null_odds: float) -> Bools:
    """Model 1's Viterbi path: each column's best row, or none if chance explains the word better."""
    height, width = ratios.shape
    links = np.zeros((height, width), np.bool_)
    for w in range(width):
        best, most = -1, 0.0
        for g in range(height):
            weight = ratios[g, w] * np.exp(-_TENSION * abs((g + 0.5) / height - (w + 0.5) / width))
            if ratios[g, w] > null_odds * height and weight > most:
                best, most = g, weight
        if best >= 0:
            links[best, w] = True
    return links


@kernel
def grow_diag_final(forward: Bools, backward: Bools) -> Bools:
    """Join two alignments, both indexed [source, target].

    From their intersection, add neighbouring links of their union and at last any of its links, as long
    as a link has a word that is still free.
    """
    height, width = forward.shape
    links = np.zeros((height, width), np.bool_)
    rows, columns = np.zeros(height, np.bool_), np.zeros(width, np.bool_)
    for i in range(height):
        for j in range(width):
            if forward[i, j] and backward[i, j]:
                links[i, j] = rows[i] = columns[j] = True
    grown = True
    while grown:
        grown = False
        for i in range(height):
            for j in range(width):
                if not links[i, j]:
                    continue
                for down, across in _NEIGHBOURS:
                    y, x = i + down, j + across
                    is_free = 0 <= y < height and 0 <= x < width and not (rows[y] and columns[x])
                    if is_free and (forward[y, x] or backward[y, x]):
                        links[y, x] = rows[y] = columns[x] = grown = True
    for one_way in (forward, backward):
        for i in range(height):
            for j in range(width):
                if one_way[i, j] and not (rows[i] and columns[j]):
                    links[i, j] = rows[i] = columns[j] = True
    return links


@kernel
def consistent_targets(links: Bools, sources: Ints) -> Ints:
    """For each source span the shortest target span that holds its links and no others, or (0, 0)."""
    height, width = links.shape
    # Links above and to the left of each corner: any rectangle is then counted from four corners.
    counts = np.zeros((height + 1, width + 1), np.int32)
    for i in range(height):
        for j in range(width):
            counts[i + 1, j + 1] = links[i, j] + counts[i, j + 1] + counts[i + 1, j] - counts[i, j]
    targets = np.zeros((len(sources), 2), np.int64)
    for n in range(len(sources)):
        above, below = counts[sources[n, 0]], counts[sources[n, 1]]
        own = below[width] - above[width]
        if not own:
            continue
        start, end = 0, width
        while below[start + 1] == above[start + 1]:
            start += 1
        while below[end - 1] - above[end - 1] == own:
            end -= 1
        if counts[height, end] - counts[height, start] == own:
            targets[n, 0], targets[n, 1] = start, end
    return targets
