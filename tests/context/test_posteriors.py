from itertools import combinations, pairwise
from math import prod

import numpy as np
import pytest

from miner.arrays import ABSENT, Groups
from miner.context.posteriors import Boxes, in_any_order, in_order


def subsets(count):
    return [chosen for size in range(count + 1) for chosen in combinations(range(count), size)]


def plain_in_order(boxes, height, width, weights, bonus):
    chains = {}
    for chosen in subsets(len(boxes)):
        steps = list(pairwise([(0, 0, 0, 0), *sorted(boxes[box] for box in chosen), (height, width, 0, 0)]))
        if all(one[2] <= other[0] and one[3] <= other[1] for one, other in steps):
            touching = sum(one[2:] == other[:2] for one, other in steps)
            chains[chosen] = prod(weights[box] for box in chosen) * bonus**touching
    total = sum(chains.values())
    return [
        sum(w for chosen, w in chains.items() if box in chosen) / total for box in range(len(boxes))
    ], total


@pytest.mark.parametrize("bonus", [1.0, 7.0])
def test_forward_backward_sums_over_every_chain(bonus):
    random, shapes = np.random.default_rng(0), [(4, 5), (2, 2), (5, 3)]
    table, weights, expected, totals = [], [], [], []
    for passage, (height, width) in enumerate(shapes):
        possible = [
            (i, j, i + tall, j + wide)
            for tall, wide in ((1, 1), (1, 2), (2, 1))
            for i in range(height - tall + 1)
            for j in range(width - wide + 1)
        ]
        boxes = [possible[place] for place in random.permutation(len(possible))[:10]]
        own = np.exp(random.normal(0, 2, len(boxes)))
        probabilities, total = plain_in_order(boxes, height, width, own, bonus)
        table += [(passage, *box) for box in boxes]
        weights, expected, totals = [*weights, *own], expected + probabilities, [*totals, total]
    order = random.permutation(len(table))
    boxes = Boxes(*np.array(table)[order].T.copy())
    found, log_totals = in_order(boxes, *np.array(shapes).T.copy(), np.array(weights)[order], bonus)
    assert found == pytest.approx(np.array(expected)[order])
    assert np.exp(log_totals) == pytest.approx(totals)


def test_rivalry_without_a_loop_is_weighed_exactly():
    groups = [((0,), (0,)), ((0,), (1, 2)), ((1,), (2,)), ((2,), (3,))]
    weights = np.array([3.0, 2.0, 5.0, 0.5])
    sets = {
        chosen: prod(weights[list(chosen)])
        for chosen in subsets(len(groups))
        if not any(
            set(groups[a][side]) & set(groups[b][side]) for a, b in combinations(chosen, 2) for side in (0, 1)
        )
    }
    held = np.array([sum(w for chosen, w in sets.items() if group in chosen) for group in range(len(groups))])
    padded = Groups(*(np.array([(*group[side], ABSENT)[:2] for group in groups]) for side in (0, 1)))
    expected = np.log(held / (sum(sets.values()) - held))
    assert in_any_order(padded, np.log(weights)) == pytest.approx(expected, abs=0.1)
