from itertools import groupby
from math import log

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from miner.arrays import Pairs
from miner.scoring.maxent.matching import FLIPPED, Model1, features_of
from tests.scoring.small_tasks import task_with

ENTRIES = {
    "der the": (0.6, 0.3),
    "die the": (0.8, 0.4),
    "hund dog": (0.9, 0.7),
    "hund cat": (0.005, 0.008),
    "katze cat": (0.5, 0),
}


def features(sources, targets):
    task = task_with(sources, targets, ENTRIES)
    pairs = Pairs.of(*np.divmod(np.arange(len(sources) * len(targets)), len(targets)))
    forward = features_of(Model1.of(task.source, task.target, task.lexicon), pairs)
    backward = features_of(Model1.of(task.target, task.source, task.lexicon.flipped()), pairs.flipped())
    assert backward[:, FLIPPED] == approx(forward, rel=1e-5)
    return forward


def test_all_seven_features():
    found = features(["Der Hund sah gestern früh die Maus."], ["The dog, the cat!"])[0]
    source_cost = -sum(log(p + 1e-4) for p in (0.6 / 4, 0.708 / 4, 0, 0, 0, 0.8 / 4, 0))
    target_cost = -sum(log(p + 1e-4) for p in (1.4 / 7, 0.9 / 7, 1.4 / 7, 0.005 / 7))
    # Uncovered: "sah gestern früh" counts, "Maus" and "cat" are too short. Fertility: each article has two.
    assert found == approx([source_cost, target_cost, 3, 0, 2 + 1 + 2, 2 + 1 + 2, 3 + 3], rel=1e-5)


@pytest.mark.parametrize(
    ("source", "uncovered"),
    [("x x Hund x x", 0), ("x x x Hund", 3), ("Hund x x, x x x", 5), ("x x x Hund x x Hund x x x x", 7)],
)
def test_only_runs_of_three_count_as_uncovered(source, uncovered):
    assert features([source], ["dog"])[0, 2] == uncovered


def test_an_unknown_word_covers_itself():
    assert features(["Oslo 2031"], ["Oslo 2031"])[0] == approx(
        [-2 * log(0.5001)] * 2 + [0, 0, 2, 2, 4], rel=1e-5
    )


def plain_side(words, others, probability):
    fertilities = [sum(probability(word, other) > 0.01 for other in others) for word in words]
    cost = -sum(log(sum(probability(word, other) / len(others) for other in others) + 1e-4) for word in words)
    runs = [len(list(run)) for covered, run in groupby(fertilities, bool) if not covered]
    return cost, sum(run for run in runs if run >= 3), sum(fertilities), sum(map(bool, fertilities))


def sentences(words):
    return st.lists(st.lists(st.sampled_from(words.split()), max_size=10), min_size=1, max_size=3)


@given(sentences("der die hund katze x"), sentences("the dog cat y z"))
def test_the_kernels_equal_the_formulas(sources, targets):
    expected = []
    for source in sources:
        for target in targets:
            left = plain_side(source, target, lambda s, t: ENTRIES.get(f"{s} {t}", (0, 0))[1])
            right = plain_side(target, source, lambda t, s: ENTRIES.get(f"{s} {t}", (0, 0))[0])
            expected.append([left[0], right[0], left[1], right[1], left[2], right[2], left[3] + right[3]])
    found = features(list(map(" ".join, sources)), list(map(" ".join, targets)))
    assert found == approx(np.array(expected), rel=1e-5)
