"""The best 1-1 alignment. SciPy's solver cannot be called from a kernel, and a call a pair is too slow."""

import numpy as np

from miner.arrays import Floats, Ints
from miner.kernels import kernel

UNLINKED = -1


@kernel
def best_alignment(strengths: Floats) -> Ints:
    """Each row's column, or UNLINKED, such that the strengths add up to the most. Zero is no link.

    The Hungarian method with shortest augmenting paths. Every row may also stay unlinked at no gain,
    so a row without rivals, as most are, is settled in one pass over the columns.
    """
    height, width = strengths.shape
    column_of, row_of = np.full(height, UNLINKED), np.full(width, UNLINKED)
    gains, prices = np.zeros(height), np.zeros(width)
    losses, reached_from = np.empty(width), np.empty(width, np.int64)
    settled = np.empty(width, np.bool_)
    for new_row in range(height):
        losses[:] = np.inf
        settled[:] = False
        # A path ends in a free column, or with one of its rows giving up its link.
        row, loss, giving_up, giving_up_loss = new_row, 0.0, new_row, 0.0
        while True:
            column, least = UNLINKED, giving_up_loss
            for other in range(width):
                if settled[other]:
                    continue
                through_row = loss + gains[row] + prices[other] - strengths[row, other]
                if strengths[row, other] > 0 and through_row < losses[other]:
                    losses[other], reached_from[other] = through_row, row
                # Among equals a free column wins, so that repeated words link in their order.
                if losses[other] < least or (
                    losses[other] == least and column != UNLINKED and row_of[other] < 0 <= row_of[column]
                ):
                    column, least = other, losses[other]
            loss = least
            if column == UNLINKED or row_of[column] == UNLINKED:
                break
            settled[column], row = True, row_of[column]
            if loss + gains[row] < giving_up_loss:
                giving_up, giving_up_loss = row, loss + gains[row]

        gains[new_row] = -loss
        for other in range(width):
            if settled[other]:
                prices[other] += loss - losses[other]
                gains[row_of[other]] -= loss - losses[other]
        if column == UNLINKED:
            column, column_of[giving_up] = column_of[giving_up], UNLINKED
        while column != UNLINKED:
            row = reached_from[column]
            row_of[column] = row
            column, column_of[row] = column_of[row], column
    return column_of
