import json
from pathlib import Path

import numpy as np
import pytest

import miner
from miner.scoring.default.model import SHIPPED, Model
from miner.scoring.default.network import Network
from tests.invented import articles, comparable, f1, write_articles, write_lines


def network(seed):
    random = np.random.default_rng(seed)
    return Network(*(random.normal(size=shape) for shape in [5, (5, 8), 8, 8, ()]))


def test_contributions_are_the_integrated_gradients():
    net, point = network(0), np.arange(5.0)
    path = net.mean + np.linspace(0, 1, 20_000)[:, None] * (point - net.mean)
    slopes = [np.mean(net.log_odds(path + 1e-6 * step) - net.log_odds(path)) / 1e-6 for step in np.eye(5)]
    average, added = net.contributions(point)
    assert added == pytest.approx(slopes * (point - net.mean), abs=0.01)
    assert average + added.sum() == pytest.approx(net.log_odds(point))


def test_a_blend_averages_log_odds():
    one, other, points = network(0), network(1), np.random.default_rng(2).normal(size=(9, 5))
    expected = 0.3 * one.log_odds(points) + 0.7 * other.log_odds(points)
    assert one.blend(other, 0.3).log_odds(points) == pytest.approx(expected)


def test_features_are_matched_by_name():
    stored, point = network(0), np.arange(5.0)
    read = Network.from_data(stored.to_data(), ["a", "b", "b", "c", "gone"], ["c", "new", "b", "a", "b"])
    expected = stored.log_odds(np.append(point[:4], stored.mean[4]))
    assert read.log_odds(np.array([point[3], 99, point[1], point[0], point[2]])) == pytest.approx(
        expected, abs=1e-3
    )


def test_a_model_of_format_version_1_still_mines(tmp_path, seed):
    source, target, gold = comparable(shared=40, noise=100, seed=1)
    files = write_lines(tmp_path / "a.txt", source), write_lines(tmp_path / "b.txt", target)
    model = Path(__file__).with_name("version-1.json")
    assert f1(miner.mine(*files, src_lang="xx", tgt_lang="yy", seed=seed, model=model), gold) > 0.9
    source, target, gold, _ = articles(related=10, unrelated=10, seed=1)
    files = write_articles(tmp_path / "a.jsonl", source), write_articles(tmp_path / "b.jsonl", target)
    assert f1(miner.mine(*files, src_lang="xx", tgt_lang="yy", seed=seed, model=model), gold) > 0.9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:500], "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"weights": {"ranker": {}}}), "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"version": 2}), "format version 2"),
        (lambda text: json.dumps(json.loads(text) | {"scorer": "pexacc"}), "for the scorer pexacc"),
        (lambda text: "[]", "not a miner model"),
    ],
)
def test_a_bad_model_is_named(tmp_path, change, message):
    path = tmp_path / "model.json"
    path.write_text(change(SHIPPED.read_text()))
    with pytest.raises(miner.MinerError, match=message):
        Model.read(path)
