"""From scored candidates to the pairs that are kept."""

import numpy as np

from miner.arrays import ABSENT, Bools, Floats, Groups, Ints, ranks_within
from miner.kernels import kernel
from miner.pipeline.matching import heaviest_matching
from miner.scoring.base import Scored, ScoredGroups

# However much precision there is to spare, --precision admits no pair below this.
LOWEST_PROBABILITY = 0.01


def select(scored: Scored, threshold: float, method: str, n_best: int | None = None) -> Scored:
    """The chosen pairs, best first."""
    passed = best_first(scored.take(scored.scores >= np.float32(threshold)))
    if n_best:
        return passed.take(ranks_within(passed.pairs.source, passed.scores) < n_best)
    if method == "none" or not passed.pairs.size:
        return passed
    if method == "greedy":
        return passed.take(_greedy(Groups.of(passed.pairs)))
    # On raw scores, two weak pairs would outweigh one strong pair.
    return passed.take(heaviest_matching(passed.pairs, passed.scores.astype(np.float64) - threshold))


def select_both(
    singles: Scored, joins: ScoredGroups, threshold: float, method: str, n_best: int | None = None
) -> tuple[Ints, Scored]:
    """The places of the chosen joins, and the chosen pairs."""
    places, free = select_joins(singles, joins, threshold)
    return places, select(free, threshold, method, n_best)


def select_joins(singles: Scored, joins: ScoredGroups, threshold: float) -> tuple[Ints, Scored]:
    """The places of the joins that outscore their rivals, and the pairs that they leave free."""
    passed = np.flatnonzero(joins.scores >= np.float32(threshold))
    if not len(passed):
        return passed, singles
    rivals = singles.take(singles.scores >= np.float32(threshold))
    both = ScoredGroups.join([ScoredGroups.of(rivals), joins.take(passed)])
    order = np.argsort(-both.scores, kind="stable")
    chosen = order[_greedy(both.groups.take(order))] - rivals.pairs.size
    chosen = passed[chosen[chosen >= 0]]
    taken = joins.groups.take(chosen)
    return chosen, rivals.take(
        ~np.isin(rivals.pairs.source, taken.source) & ~np.isin(rivals.pairs.target, taken.target)
    )


def best_first(scored: Scored) -> Scored:
    return scored.take(np.lexsort((scored.pairs.codes(), -scored.scores)))


def expected_precision(probabilities: Floats) -> Floats:
    """Of each cut of pairs that are ranked best first."""
    return np.cumsum(probabilities, dtype=np.float64) / np.arange(1, len(probabilities) + 1)


def _greedy(groups: Groups) -> Ints:
    """The places of the groups that share no sentence with an earlier chosen one."""
    # Padding falls on the spare last column, which is never left taken.
    taken = np.zeros((2, max(groups.source.max(), groups.target.max()) + 2), np.bool_)
    chosen = np.zeros(groups.size, np.bool_)
    _choose(groups, taken, chosen)
    return np.flatnonzero(chosen)


@kernel
def _choose(groups: Groups, taken: Bools, chosen: Bools) -> None:
    for place in range(len(chosen)):
        free = True
        for row in groups.source[place]:
            free &= not taken[0, row]
        for row in groups.target[place]:
            free &= not taken[1, row]
        if free:
            for row in groups.source[place]:
                taken[0, row] = row != ABSENT
            for row in groups.target[place]:
                taken[1, row] = row != ABSENT
            chosen[place] = True
