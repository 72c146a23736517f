"""The 1-1 pairs with the greatest total gain, by Bertsekas's auction with ε-scaling.

It finds the same optimum as the Hungarian method, in nearly linear time on a large sparse component.
"""

import numpy as np

from miner.arrays import ABSENT, Floats, Ints, Pairs, offsets_of
from miner.kernels import kernel

# The result is exact on whole numbers.
_STEPS = 1e7
_SCALING = 8


def heaviest_matching(pairs: Pairs, gains: Floats) -> Ints:
    """The places of the chosen pairs, ascending."""
    is_contested = np.any([np.bincount(rows)[rows] > 1 for rows in pairs], axis=0)
    contested = np.flatnonzero(is_contested)
    if not len(contested):
        return np.arange(pairs.size)
    sources, targets = (np.unique(rows[contested], return_inverse=True)[1] for rows in pairs)
    targets += sources.max() + 1
    # A pair right at the threshold still beats staying single.
    weights = np.rint(gains[contested] / max(gains.max(), 1e-9) * _STEPS).clip(0).astype(np.int64) + 1
    # An auction leaves nobody out. So both sides bid for each other, and who stays single takes itself.
    everyone = np.arange(targets.max() + 1)
    bidders, goods = (
        np.concatenate([sources, targets, everyone]),
        np.concatenate([targets, sources, everyone]),
    )
    values = np.concatenate([weights, weights, 0 * everyone]) * (len(everyone) + 1)
    order = np.argsort(bidders, kind="stable")
    owners = _auction(offsets_of(np.bincount(bidders)), goods[order].astype(np.int32), values[order])
    is_contested[contested[owners[targets] == sources]] = False
    return np.flatnonzero(~is_contested)


@kernel
def _auction(offsets: Ints, goods: Ints, values: Ints) -> Ints:
    """The bidder that gets each good. Bidder `b` values two or more: `goods[offsets[b] : offsets[b + 1]]`."""
    size = len(offsets) - 1
    prices, owners, step = np.zeros(size, np.int64), np.full(size, ABSENT), values.max()
    while step > 1:
        step = max(step // _SCALING, 1)
        owners[:] = ABSENT
        for first in range(size):
            bidder = first
            while bidder != ABSENT:
                good, best, second = 0, -(2**62), -(2**62)
                for place in range(offsets[bidder], offsets[bidder + 1]):
                    profit = values[place] - prices[goods[place]]
                    second = max(second, min(profit, best))
                    if profit > best:
                        good, best = goods[place], profit
                prices[good] += best - second + step
                bidder, owners[good] = owners[good], bidder
    return owners
