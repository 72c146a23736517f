"""Accuracy on public corpora, at default settings. docs/benchmarks.md says where the data goes."""

import pytest

import miner
from scripts.benchmarks.harness import DATA, read_rows


def f1(pairs, folder):
    found, gold = (
        {(pair.source.id, pair.target.id) for pair in pairs},
        set(map(tuple, read_rows(folder / "gold.tsv"))),
    )
    return 200 * len(found & gold) / (len(found) + len(gold))


@pytest.mark.parametrize(
    ("work", "task", "source", "target", "least"),
    [
        (miner.mine, "mining/belopsem-oc-es", "oc.tsv.gz", "es.tsv.gz", 94.5),
        (miner.align, "books/textberg-dev-de-fr", "de.txt.gz", "fr.txt.gz", 91.5),
    ],
)
def test_with_nothing_given(work, task, source, target, least):
    if not (DATA / task).is_dir():
        pytest.skip(f"MINER_DATA has no {task}")
    assert f1(work(DATA / task / source, DATA / task / target), DATA / task) > least
