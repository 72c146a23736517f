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


@pytest.mark.parametrize("language", ["ja", "ta"])
def test_a_short_text_in_another_word_order_is_not_joined_up(language):
    if not (path := DATA / "languages" / "wmt" / f"{language}-en.tsv.gz").exists():
        pytest.skip(f"MINER_DATA has no {path.name}")
    source, target = ([row[side] for row in read_rows(path)[:60]] for side in (0, 1))
    links = list(miner.align(source, target, src_lang=language, tgt_lang="en", split="never"))
    assert sum(link.source.id == link.target.id and "+" not in link.source.id for link in links) >= 56
