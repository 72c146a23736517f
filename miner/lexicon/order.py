"""Word order: where in one sentence the translation of a word of the other tends to stand."""

import numpy as np

from miner.arrays import Floats

# A lexicon counts links by the eighth of each sentence that they start in. Kernels read a finer grid.
COUNTED, STEPS = 8, 32
# Until links say otherwise, the diagonal pulls this hard, with the weight of this many links.
_TENSION, _WEIGHT = 1.5, 150.0
# In sentence lengths.
_BLUR = 0.07


def no_order() -> Floats:
    return np.zeros((COUNTED, COUNTED), np.float32)


def nearness(order: Floats) -> Floats:
    """[source step, target step]: how much commoner a link is there than by chance."""
    coarse, fine = ((np.arange(size) + 0.5) / size for size in (COUNTED, STEPS))
    blur = np.exp(-0.5 * ((fine[:, None] - coarse) / _BLUR) ** 2)
    blur /= blur.sum(axis=0)
    diagonal = np.exp(-_TENSION * np.abs(fine[:, None] - fine))
    links = blur @ order @ blur.T + _WEIGHT * diagonal / diagonal.sum()
    return np.asarray(links * links.sum() / np.outer(links.sum(axis=1), links.sum(axis=0)), np.float32)
