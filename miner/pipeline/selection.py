"""From scored candidates to the pairs that are kept."""

import numpy as np
from scipy import sparse

from miner.arrays import ABSENT, Floats, Groups, Ints, Pairs, ranks_within
from miner.kernels import kernel
from miner.scoring.base import Scored, ScoredGroups

# The solver's time is quadratic in its problem's size, so it gets a few components at a time.
_EDGES_A_PROBLEM = 2000
# It is exact on whole numbers, and can loop on rounding errors.
_STEPS = 1e7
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
    return passed.take(_hungarian(passed.pairs, passed.scores.astype(np.float64) - threshold))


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


def _hungarian(pairs: Pairs, gains: Floats) -> Ints:
    """The places, ascending, of the 1-1 pairs with the greatest total gain."""
    from scipy.sparse.csgraph import connected_components

    targets = pairs.target + pairs.source.max() + 1
    size = targets.max() + 1
    graph = sparse.coo_array((np.ones(pairs.size), (pairs.source, targets)), shape=(size, size))
    components = connected_components(graph, directed=False)[1][pairs.source]
    edges = np.bincount(components)
    contested = edges[components] > 1
    problems = (np.cumsum(np.where(edges > 1, edges, 0)) // _EDGES_A_PROBLEM)[components]
    order = np.flatnonzero(contested)[np.argsort(problems[contested], kind="stable")]
    chosen = [np.flatnonzero(~contested)]
    for places in np.split(order, np.flatnonzero(np.diff(problems[order])) + 1) if len(order) else []:
        chosen.append(places[_match(pairs.take(places), gains[places])])
    return np.sort(np.concatenate(chosen))


def _match(pairs: Pairs, gains: Floats) -> Ints:
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    rows, columns = (np.unique(side, return_inverse=True)[1] for side in pairs)
    height, width = rows.max() + 1, columns.max() + 1
    # Each source gets a column of its own, which stands for staying single.
    single = np.arange(height)
    weights = np.append(np.rint(gains / max(gains.max(), 1e-9) * _STEPS).clip(0) + 2, np.ones(height))
    places = np.append(rows, single).astype(np.int32), np.append(columns, width + single).astype(np.int32)
    _, partners = min_weight_full_bipartite_matching(sparse.csr_array((weights, places)), maximize=True)
    return np.flatnonzero(partners[rows] == columns)


@kernel
def _greedy(groups: Groups) -> Ints:
    """The places of the groups that share no sentence with an earlier chosen one."""
    # Padding falls on the spare last column, which is never left taken.
    taken = np.zeros((2, max(groups.source.max(), groups.target.max()) + 2), np.bool_)
    chosen = np.empty(len(groups.source), np.int64)
    size = 0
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
            chosen[size] = place
            size += 1
    return chosen[:size]
