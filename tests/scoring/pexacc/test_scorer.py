from math import exp

import numpy as np
import pytest
from pytest import approx

from miner.arrays import Pairs
from miner.errors import MinerError
from miner.lexicon.table import Lexicon
from miner.scoring.model_file import write_model
from miner.scoring.pexacc.scorer import Pexacc
from miner.scoring.pexacc.training import train, without_conflicts
from miner.scoring.pexacc.weights import BASELINE, TABLE_1, PexaccWeights
from miner.settings import Settings
from tests.scoring.small_tasks import cipher_corpora, lexicon_with, task_with

ENTRIES = {"hund dog": (0.8, 0.6), "schläft sleeps": (0.4, 0.2), "der the": (0.5, 0.3)}
FIRST = Pairs.of([0], [0])
NOTHING = Lexicon.empty("xx", "yy")


def scorer(target="The dog sleeps.", **settings):
    return Pexacc(task_with(["„Der Hund schläft.“"], [target], ENTRIES, scorer="pexacc", **settings))


def test_the_score_is_the_mean_of_both_weighted_sums():
    obliqueness = 1 / (1 + exp(-5))
    forward = 0.35 * 0.6 + 0.02 * 0.5 + 0.28 * obliqueness + 0.16 + 0.19
    backward = 0.31 * 0.4 + 0.02 * 0.3 + 0.30 * obliqueness + 0.17 + 0.20
    assert scorer().score(FIRST) == approx([(forward + backward) / 2])


@pytest.mark.parametrize(
    ("target", "passes"), [("dog sleeps", True), ("the old dog sleeps on", False), ("", False)]
)
def test_the_length_filter(target, passes):
    pexacc = scorer(target)
    score, parts = pexacc.score(FIRST)[0], pexacc.contributions(0, 0, FIRST)
    assert (score > 0) == passes
    assert (parts[-1].feature != "length-ratio filter") == passes
    assert sum(part.added for part in parts) == approx(score)


def test_links_name_token_positions():
    assert scorer().links(0, 0) == [(2, 1, approx(0.8)), (3, 2, approx(0.4))]
    assert scorer("").links(0, 0) == []


def test_published_weights():
    assert [sum(weights) for weights in TABLE_1.values()] == approx([1] * 16, abs=0.011)
    assert PexaccWeights.published("EL", "en-GB").features[:, 0].tolist() == [0.47, 0.61]
    assert PexaccWeights.published("fr", "en").features.tolist() == [list(BASELINE)] * 2


def test_feedback_mixes_shared_entries_and_keeps_the_others():
    merged = scorer().merge(
        lexicon_with({"hund dog": (0.5, 1), "hund hound": (0.5, 0.9), "katze cat": (1, 1)})
    )

    def both(source, target):
        row, column = merged.source_words.index(source), merged.target_words.index(target)
        return merged.forward[row, column], merged.backward[column, row]

    assert both("hund", "dog") == approx((0.7 * 0.8 + 0.3 * 0.5, 0.7 * 0.6 + 0.3 * 1))
    assert both("hund", "hound") == approx((0.5, 0.9))
    assert both("der", "the") == approx((0.5, 0.3))
    assert both("katze", "cat") == approx((1, 1))


def test_feedback_without_a_lexicon_takes_the_learnt_one():
    merged = Pexacc(task_with(["Hund"], ["dog"], {})).merge(lexicon_with({"hund dog": (0.5, 1)}))
    assert (merged.forward[0, 0], merged.backward[0, 0]) == (0.5, 1)


@pytest.mark.parametrize(
    ("languages", "score"), [(("de", "en"), (0.6 + 0.3) / 2), (("en", "de"), (0.5 + 0.4) / 2)]
)
def test_a_model_is_turned_to_fit_the_languages(tmp_path, languages, score):
    weights = PexaccWeights(np.array([[1, 0, 0, 0, 0], [0, 1, 0, 0, 0]]), 2)
    write_model(tmp_path / "model", "pexacc", weights.as_dict(*languages))
    pexacc = scorer(model=tmp_path / "model")
    assert pexacc.weights.features[0, 0] == (languages[0] == "de")
    assert pexacc.score(FIRST) == approx([score])


@pytest.mark.parametrize(
    "damage", [{"forward": {}}, {"backward": 3}, {"length_ratio": "long"}, {"length_ratio": 0}]
)
def test_a_damaged_model_is_named(tmp_path, damage):
    write_model(
        tmp_path / "model", "pexacc", PexaccWeights.published("de", "en").as_dict("de", "en") | damage
    )
    with pytest.raises(MinerError, match="model is damaged"):
        scorer(model=tmp_path / "model")


def test_training_weighs_what_tells_pairs_apart():
    weights = train(*cipher_corpora(400), Settings(workers=1), NOTHING)
    for direction in weights["forward"], weights["backward"]:
        assert sum(direction.values()) == approx(1, abs=1e-3)
        # Every sentence ends in a full stop.
        assert direction["final punctuation"] < 0.01
        assert direction["content words"] > 0.1
    assert weights["forward"] != weights["backward"]


def test_training_on_pairs_that_nothing_tells_apart_is_refused():
    task = task_with(["der die"] * 40, ["the a"] * 40, ENTRIES)
    with pytest.raises(MinerError, match="No PEXACC feature"):
        train(task.source, task.target, task.settings, task.lexicon, np.arange(40) < 20)


def test_conflicting_examples_keep_their_more_frequent_label():
    features, labels = np.array([[1, 0], [1, 0], [1, 0], [0, 1]]), np.array([True, False, True, False])
    assert without_conflicts(features, labels).tolist() == [True, False, True, True]
