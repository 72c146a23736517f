import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from miner.arrays import Groups, Pairs
from miner.pipeline import selection
from miner.pipeline.reporting.evaluation import evaluate
from miner.records import Pair, Sentence
from miner.scoring.base import Scored, ScoredGroups


def select(scores, threshold, method, n_best=None):
    pairs = Pairs.of([source for source, _ in scores], [target for _, target in scores])
    chosen = selection.select(
        Scored(pairs, np.array(list(scores.values()), np.float32)), threshold, method, n_best
    )
    return list(zip(chosen.pairs.source.tolist(), chosen.pairs.target.tolist(), strict=True))


def best_total(gains):
    if not gains:
        return 0
    (source, target), gain = next(iter(gains.items()))
    others = {pair: value for pair, value in gains.items() if pair != (source, target)}
    free = {pair: value for pair, value in others.items() if pair[0] != source and pair[1] != target}
    return max(best_total(others), gain + best_total(free))


@given(
    st.dictionaries(st.tuples(st.integers(0, 6), st.integers(0, 6)), st.floats(0, 1, width=32), max_size=14),
    st.sampled_from([0, 0.25]),
)
def test_hungarian_equals_brute_force(scores, threshold):
    chosen = select(scores, threshold, "hungarian")
    assert len({source for source, _ in chosen}) == len({target for _, target in chosen}) == len(chosen)
    gains = {pair: score - threshold for pair, score in scores.items() if score >= threshold}
    assert sum(gains[pair] for pair in chosen) == pytest.approx(best_total(gains), abs=1e-5)


@pytest.mark.parametrize("levels", [3, 1000])
def test_hungarian_equals_a_dense_solver_on_one_large_component(levels):
    random = np.random.default_rng(levels)
    pairs = Pairs.of(random.integers(300, size=1500), random.integers(280, size=1500)).distinct()
    scores = (random.integers(levels, size=pairs.size) / levels).astype(np.float32)
    chosen = selection.select(Scored(pairs, scores), 0, "hungarian")
    dense = np.zeros((300, 280))
    dense[pairs] = scores
    assert all(len(set(rows)) == len(rows) for rows in chosen.pairs)
    assert chosen.scores.sum() == pytest.approx(dense[linear_sum_assignment(dense, maximize=True)].sum())


CONTESTED = {(0, 0): 0.9, (0, 1): 0.6, (1, 0): 0.55, (2, 2): 0.5}


@pytest.mark.parametrize(
    ("threshold", "method", "n_best", "expected"),
    [
        (0.5, "hungarian", None, [(0, 0), (2, 2)]),
        (0.0, "hungarian", None, [(0, 1), (1, 0), (2, 2)]),
        (0.0, "greedy", None, [(0, 0), (2, 2)]),
        (0.55, "none", None, [(0, 0), (0, 1), (1, 0)]),
        (0.0, "hungarian", 1, [(0, 0), (1, 0), (2, 2)]),
    ],
)
def test_methods(threshold, method, n_best, expected):
    assert select(CONTESTED, threshold, method, n_best) == expected


def test_evaluation():
    found = [(0.9, "1", "1"), (0.8, "2", "2"), (0.5, "3", "3"), (0.5, "4", "9"), (0.5, "1", "1")]
    pairs = [Pair(score, Sentence(source, "s"), Sentence(target, "t")) for score, source, target in found]
    evaluation = evaluate(pairs, [(name, name) for name in "1234"])
    # F0.2 = 1.04 * 0.6 * 0.75 / (0.04 * 0.6 + 0.75). The three pairs at 0.5 cannot be parted.
    assert evaluation.describe() == "P 60.0  R 75.0  F1 66.7  F0.2 60.5"
    assert evaluation.thresholds.tolist() == [np.inf, 0.9, 0.8, 0.5]
    assert evaluate([], [("1", "1")]).describe() == "P 0.0  R 0.0  F1 0.0  F0.2 0.0"


def test_a_join_takes_its_sentences_only_from_weaker_pairs():
    singles = Scored(Pairs.of([0, 1, 2, 3], [0, 1, 2, 5]), np.array([0.6, 0.7, 0.95, 0.8], np.float32))
    groups = Groups(np.array([[0], [2], [4]], np.int32), np.array([[0, 1], [2, 3], [6, 7]], np.int32))
    chosen, free = selection.select_joins(
        singles, ScoredGroups(groups, np.array([0.9, 0.9, 0.4], np.float32)), 0.5
    )
    assert (chosen.tolist(), free.pairs.source.tolist()) == ([0], [2, 3])
