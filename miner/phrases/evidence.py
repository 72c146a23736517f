"""How sure a phrase pair is, whichever method proposed it, and the choice among overlapping ones."""

import numpy as np

from miner.arrays import Floats, Ints
from miner.kernels import kernel, subkernel
from miner.lexicon.training.model1 import TENSION

# The share of a phrase's words that translate nothing in the other phrase.
UNTRANSLATED = 0.1


@subkernel
def log_ratio(ratios: Floats) -> float:
    """Model 1 with a diagonal prior against chance, for the columns of a phrase pair given its rows."""
    height, width = ratios.shape
    # exp(-|x - y|) is the smaller of exp(x) / exp(y) and its inverse, which saves an exp in each cell.
    step, total = np.exp(TENSION / height), 0.0
    for w in range(width):
        growth = np.exp(TENSION * (0.5 / height - (w + 0.5) / width))
        weighted = weights = 0.0
        for g in range(height):
            nearness = min(growth, 1 / growth)
            weighted += nearness * ratios[g, w]
            weights += nearness
            growth *= step
        total += np.log(UNTRANSLATED + (1 - UNTRANSLATED) * weighted / weights)
    return total


@kernel
def evidence(forward: Floats, backward: Floats, boxes: Ints) -> Floats:
    """Each box's log-likelihood ratio of translation to chance, as the mean of the two directions."""
    scores = np.empty(len(boxes))
    for n in range(len(boxes)):
        a, b, c, d = boxes[n, 0], boxes[n, 1], boxes[n, 2], boxes[n, 3]
        scores[n] = (log_ratio(forward[a:b, c:d]) + log_ratio(backward[c:d, a:b])) / 2
    return scores


@kernel
def disjoint(boxes: Ints) -> Ints:
    """Which boxes share no token with an earlier one that was kept."""
    kept, count = np.empty(len(boxes), np.int64), 0
    for n in range(len(boxes)):
        for other in kept[:count]:
            in_source = boxes[n, 0] < boxes[other, 1] and boxes[other, 0] < boxes[n, 1]
            if in_source or (boxes[n, 2] < boxes[other, 3] and boxes[other, 2] < boxes[n, 3]):
                break
        else:
            kept[count] = n
            count += 1
    return kept[:count]
