"""What the links between two sentences do for each of their tokens."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Floats, Ints
from miner.kernels import kernel
from miner.lexicon.order import STEPS
from miner.scoring.default.links import tie_words
from miner.scoring.default.tables import Language

# A link this strong covers its word fully.
_FULL = 0.5


class LinkedTokens(NamedTuple):
    """For each token of a sentence: its best link, and what the other sentence does for it."""

    partner: Ints
    covered: Floats
    covered_near: Floats
    mutual: Floats
    ratio: Floats
    ratio_near: Floats
    ratio_either: Floats
    best_lift: Floats
    likeness: Floats
    strength: Floats


@kernel
def linked_tokens(
    source: Language, target: Language, left: Ints, right: Ints, first: Ints
) -> tuple[LinkedTokens, LinkedTokens]:
    strengths, forward, backward, likeness = tie_words(source, target, left, right, first)
    return (
        _tokens(_turned(strengths), backward, _turned(forward), _turned(likeness), target.nearness),
        _tokens(strengths, forward, _turned(backward), likeness, source.nearness),
    )


@kernel
def _turned(grid: Floats) -> Floats:
    turned = np.empty((grid.shape[1], grid.shape[0]), np.float32)
    for i in range(grid.shape[0]):
        for j in range(grid.shape[1]):
            turned[j, i] = grid[i, j]
    return turned


@kernel
def _tokens(strengths: Floats, lifts: Floats, back: Floats, likeness: Floats, order: Floats) -> LinkedTokens:
    """Of the sentence along the columns."""
    height, width = strengths.shape
    values, partner = np.zeros((10, width), np.float32), np.zeros(width, np.int32)
    best_near, mutual, ratio, ratio_near, nearness_sum, covered = (
        values[0], values[1], values[2], values[3], values[4], values[5]
    )  # fmt: skip
    either, best_lift, alike, strength = values[6], values[7], values[8], values[9]
    steps, row_best = np.empty(width, np.uint32), np.zeros(height, np.float32)
    for j in range(width):
        steps[j] = (j + 0.5) * STEPS / width
    for i in range(height):
        here = int((i + 0.5) * STEPS / height)
        for j in range(width):
            nearness = order[here, steps[j]]
            nearness_sum[j] += nearness
            if strengths[i, j] > 0:
                ratio[j] += lifts[i, j] / height
                ratio_near[j] += lifts[i, j] * nearness
                either[j] += (lifts[i, j] + back[i, j]) * nearness / 2
                best_lift[j] = max(best_lift[j], (lifts[i, j] + back[i, j]) * nearness / 2)
                alike[j] = max(alike[j], likeness[i, j])
                strength[j] = max(strength[j], strengths[i, j])
                near = strengths[i, j] * np.sqrt(nearness)
                row_best[i] = max(row_best[i], near)
                if near > best_near[j]:
                    best_near[j], partner[j] = near, i
    for j in range(width):
        ratio_near[j] /= nearness_sum[j]
        either[j] /= nearness_sum[j]
        covered[j] = min(strength[j] / _FULL, 1)
        mutual[j] = covered[j] * (best_near[j] >= 0.999 * row_best[partner[j]])
    return LinkedTokens(
        partner, covered, best_near, mutual, ratio, ratio_near, either, best_lift, alike, strength
    )
