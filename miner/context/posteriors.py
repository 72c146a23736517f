"""The probability of each candidate, given that a sentence is in at most one pair, with and without order."""

from typing import NamedTuple

import numpy as np

from miner.arrays import ABSENT, Floats, Groups, Ints, offsets_of
from miner.kernels import kernel

_MESSAGE_PASSES = 6


class Boxes(NamedTuple):
    """Candidate `c` covers the sentences `top[c] : bottom[c]` and `left[c] : right[c]` of its passage."""

    passage: Ints
    top: Ints
    left: Ints
    bottom: Ints
    right: Ints


def in_any_order(groups: Groups, log_weights: Floats) -> Floats:
    """Log odds of each group among all sets that share no sentence, a set weighing the product of its groups.

    This is belief propagation, which is exact where the rivalries form no loop.
    """
    shift = groups.source.max(initial=0) + 1
    members = np.hstack([groups.source, np.where(groups.target == ABSENT, ABSENT, groups.target + shift)])
    group, column = np.nonzero(members != ABSENT)
    sentence = members[group, column]
    # What the rivals at each of a group's sentences take from its log odds.
    costs = np.zeros(len(group))
    for number in range(_MESSAGE_PASSES):
        claims = np.exp((log_weights - np.bincount(group, costs, groups.size))[group] + costs)
        new = np.log1p(np.maximum(np.bincount(sentence, claims)[sentence] - claims, 0))
        costs = (costs + new) / 2 if number else new
    return np.asarray(log_weights - np.bincount(group, costs, groups.size))


def in_order(
    boxes: Boxes, heights: Ints, widths: Ints, weights: Floats, bonus: float
) -> tuple[Floats, Floats]:
    """Forward-backward over the chains of boxes that neither overlap nor cross. Gaps are free.

    A chain weighs the product of its boxes, times `bonus` wherever a box touches the next one or a corner of
    the passage. Gives each box's probability, and the log of each passage's total weight.
    """
    height, width = heights[boxes.passage], widths[boxes.passage]
    mirrored = Boxes(
        boxes.passage, height - boxes.bottom, width - boxes.right, height - boxes.top, width - boxes.left
    )
    offsets = offsets_of(np.bincount(boxes.passage, minlength=len(heights)))
    (before, totals), (after, _) = (
        _chains_before(
            view, np.lexsort((view.left, view.top, view.passage)), offsets, heights, widths, weights, bonus
        )
        for view in (boxes, mirrored)
    )
    return before / totals[boxes.passage] * weights * after, np.log(totals)


@kernel
def _chains_before(
    boxes: Boxes, order: Ints, offsets: Ints, heights: Ints, widths: Ints, weights: Floats, bonus: float
) -> tuple[Floats, Floats]:
    """The weight of all chains that lead up to each box, and of all chains of each passage.

    Running sums over the chains' ends stand in for every gap, so a passage costs its area and no more.
    """
    before, totals = np.zeros(len(weights)), np.zeros(len(heights))
    for passage in range(len(heights)):
        height, width, place = heights[passage], widths[passage], offsets[passage]
        ending, ended = np.zeros((height + 1, width + 1)), np.zeros(width + 1)
        ending[0, 0] = 1
        for i in range(height + 1):
            in_row = 0.0
            for j in range(width + 1):
                in_row += ending[i, j]
                ended[j] += in_row
                while (
                    place < offsets[passage + 1]
                    and boxes.top[order[place]] == i
                    and boxes.left[order[place]] == j
                ):
                    box = order[place]
                    before[box] = ended[j] + (bonus - 1) * ending[i, j]
                    ending[boxes.bottom[box], boxes.right[box]] += before[box] * weights[box]
                    place += 1
        totals[passage] = ended[width] + (bonus - 1) * ending[height, width]
    return before, totals
