"""The likeliest way to spell one word as another: an edit distance whose steps are log-likelihood ratios."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Floats, Ints, Pairs
from miner.kernels import kernel, subkernel

LONGEST = 20
NEVER = np.float32(-1e6)


class Spellings(NamedTuple):
    """Row `r` has `lengths[r]` symbols. A match that starts or ends after `k` of them adds `starts[r, k]`
    and `ends[r, k]`, which lets a name stand between a prefix and an ending.
    """

    symbols: Ints
    lengths: Ints
    starts: Floats
    ends: Floats


@subkernel
def first_column(ratios: Floats, spellings: Spellings, row: int, column: Floats) -> None:
    """`column[k]` is the best score with `k` of the row's symbols used, and none of the other word's."""
    column[0] = spellings.starts[row, 0]
    for k in range(1, spellings.lengths[row] + 1):
        column[k] = max(spellings.starts[row, k], column[k - 1] + ratios[spellings.symbols[row, k - 1], 0])


@subkernel
def _fill(ratios: Floats, source: Spellings, row: int, word: Ints, columns: Floats) -> int:
    """Fill a column for each symbol of `word`, and return where in the row the best match ends."""
    first_column(ratios, source, row, columns[0])
    for j in range(1, len(word) + 1):
        alone = ratios[0, word[j - 1]]
        columns[j, 0] = columns[j - 1, 0] + alone
        for k in range(1, source.lengths[row] + 1):
            own = source.symbols[row, k - 1]
            matched = columns[j - 1, k - 1] + ratios[own, word[j - 1]]
            columns[j, k] = max(matched, columns[j - 1, k] + alone, columns[j, k - 1] + ratios[own, 0])
    end = 0
    for k in range(1, source.lengths[row] + 1):
        if columns[len(word), k] + source.ends[row, k] > columns[len(word), end] + source.ends[row, end]:
            end = k
    return end


def match_scores(ratios: Floats, source: Spellings, target: Spellings, pairs: Pairs) -> Floats:
    """The log-likelihood ratio that the source row spells the whole of the target row."""
    scores, columns = np.empty(pairs.size, np.float32), np.empty((LONGEST + 1, LONGEST + 1), np.float32)
    _score(ratios, source, target, pairs, columns, scores)
    return scores


@kernel
def _score(
    ratios: Floats, source: Spellings, target: Spellings, pairs: Pairs, columns: Floats, scores: Floats
) -> None:
    for pair in range(len(scores)):
        row, length = pairs.source[pair], target.lengths[pairs.target[pair]]
        end = _fill(ratios, source, row, target.symbols[pairs.target[pair], :length], columns)
        scores[pair] = columns[length, end] + source.ends[row, end]


def best_steps(ratios: Floats, source: Spellings, target: Spellings, pairs: Pairs) -> Ints:
    """[pair, step, side]: the symbols that meet in each best match. 0 is a gap, and pads the start."""
    steps = np.zeros((len(pairs.source), 2 * LONGEST, 2), np.int32)
    columns = np.empty((LONGEST + 1, LONGEST + 1), np.float32)
    _trace(ratios, source, target, pairs, columns, steps)
    return steps


@kernel
def _trace(
    ratios: Floats, source: Spellings, target: Spellings, pairs: Pairs, columns: Floats, steps: Ints
) -> None:
    for pair in range(len(steps)):
        row, j = pairs.source[pair], target.lengths[pairs.target[pair]]
        word = target.symbols[pairs.target[pair], :j]
        k, step = _fill(ratios, source, row, word, columns), 2 * LONGEST
        while j > 0 or columns[0, k] != source.starts[row, k]:
            own, other = source.symbols[row, k - 1] if k else 0, word[j - 1] if j else 0
            if k and j and columns[j, k] != columns[j - 1, k - 1] + ratios[own, other]:
                is_silent = columns[j, k] == columns[j, k - 1] + ratios[own, 0]
                own, other = own * is_silent, other * (not is_silent)
            k, j, step = k - (own > 0), j - (other > 0), step - 1
            steps[pair, step, 0], steps[pair, step, 1] = own, other
