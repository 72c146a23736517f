from dataclasses import replace
from math import exp

import numpy as np
import pytest
from pytest import approx

from miner.arrays import Pairs
from miner.errors import MinerError
from miner.lexicon.table import Lexicon
from miner.lexicon.training import model1
from miner.scoring.base import Task
from miner.scoring.maxent.scorer import Maxent
from miner.scoring.maxent.training import train, weights_for
from miner.scoring.maxent.weights import DEFAULT_MODEL, MaxentWeights
from miner.scoring.model_file import write_model
from miner.settings import Settings
from miner.text.corpus import Corpus
from tests.scoring.small_tasks import cipher_corpora, cipher_texts, task_with

ENTRIES = {"der the": (0.6, 0.3), "hund dog": (0.9, 0.7)}
FIRST = Pairs.of([0], [0])
SETTINGS = Settings(scorer="maxent", workers=1)


def scorer(target, **settings):
    return Maxent(task_with(["„Der Hund bellt“"], [target], ENTRIES, scorer="maxent", **settings))


def test_equation_1(tmp_path):
    write_model(
        tmp_path / "model", "maxent", MaxentWeights(np.array([0, 0, 0, 0, -0.25, 0, 0.5]), -1).as_dict()
    )
    maxent = scorer("The dog barks.", model=tmp_path / "model")
    log_odds = -0.25 * 2 + 0.5 * 4 - 1
    assert maxent.score(FIRST) == approx([exp(log_odds) / (exp(log_odds) + 1)])
    assert sum(part.added for part in maxent.contributions(0, 0, FIRST)) == approx(log_odds)


@pytest.mark.parametrize(
    ("target", "passes"), [("the dog a b c", True), ("the dog a b c d", False), ("", False)]
)
def test_the_length_ratio_must_be_below_two(target, passes):
    maxent = scorer(target)
    assert (maxent.score(FIRST)[0] > 0) == passes
    assert (maxent.contributions(0, 0, FIRST)[-1].feature != "length-ratio filter") == passes


def test_links_name_token_positions():
    assert scorer("The dog barks.").links(0, 0) == [(1, 0, approx(0.6)), (2, 1, approx(0.9))]
    assert scorer("...").links(0, 0) == []


@pytest.mark.parametrize("damage", [{"features": {}}, {"bias": None}, {"bias": [1]}, {"bias": "nan"}])
def test_a_damaged_model_is_named(tmp_path, damage):
    write_model(tmp_path / "model", "maxent", MaxentWeights.read(DEFAULT_MODEL).as_dict() | damage)
    with pytest.raises(MinerError, match="model is damaged"):
        scorer("dog", model=tmp_path / "model")


def assert_finds_new_pairs(task):
    passed = Maxent(task).score(Pairs.of(*np.divmod(np.arange(2500), 50))).reshape(50, 50) >= Maxent.threshold
    assert passed.trace() >= 47
    assert passed.sum() - passed.trace() <= 2


def test_a_seed_is_fitted_to_once():
    seed, readings = cipher_corpora(1000), []
    task = Task(
        *cipher_corpora(50, seed=1), model1.train(*seed), SETTINGS, lambda: readings.append(1) or seed
    )
    assert_finds_new_pairs(task)
    assert weights_for(replace(task)).bias != MaxentWeights.read(DEFAULT_MODEL).bias
    assert len(readings) == 1


@pytest.mark.parametrize("name", ["maxent", "pexacc"])
def test_a_tiny_seed_or_another_scorer_gets_the_default_weights(name):
    task = replace(task_with(["a"], ["b"], {}, scorer=name), seed=lambda: cipher_corpora(30))
    assert weights_for(task).as_dict() == MaxentWeights.read(DEFAULT_MODEL).as_dict()


@pytest.mark.parametrize("has_lexicon", [True, False])
def test_training_on_labelled_pairs(tmp_path, has_lexicon):
    sources, targets = cipher_texts(600, seed=2)
    corpora = Corpus.from_texts(sources, "xx"), Corpus.from_texts(targets[:400] + targets[:399:-1], "yy")
    lexicon = model1.train(*cipher_corpora(400))
    given = lexicon if has_lexicon else Lexicon.empty("xx", "yy")
    write_model(tmp_path / "model", "maxent", train(*corpora, SETTINGS, given, np.arange(600) < 400))
    settings = Settings(scorer="maxent", model=tmp_path / "model")
    assert_finds_new_pairs(Task(*cipher_corpora(50, seed=1), lexicon, settings))


def test_one_pair_many_times_over_teaches_nothing():
    task = task_with(["der Hund"] * 40, ["the dog"] * 40, {})
    with pytest.raises(MinerError, match="needs false pairs"):
        train(task.source, task.target, SETTINGS, task.lexicon)
