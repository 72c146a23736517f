from concurrent.futures import ThreadPoolExecutor

import pytest

from miner.pipeline.stored.removal import Unwanted, remove
from tests.invented import Understanding, f1
from tests.pipeline.stored.conftest import GOLD, SOURCE, TARGET

TEXTS = {*SOURCE, *TARGET}


@pytest.fixture
def embedded(mine):
    """Mines, and gives the sentences that were embedded for it."""

    def run(seed=0, **options):
        encoder = Understanding(seed)
        run.pairs = mine(lexicon=None, rounds=0, window=1, encoder=encoder, encoder_budget="all", **options)
        return [text for text in encoder.asked if text in TEXTS]

    return run


@pytest.mark.usefixtures("small_limits")
def test_no_sentence_is_embedded_twice(crawl, embedded, notes):
    crawl(range(8))
    first = embedded()
    crawl(range(8, 12))
    assert sorted(first + embedded()) == sorted(TEXTS)
    assert "were stored already" in notes()
    assert embedded(refresh=True) == []
    assert f1(embedded.pairs, GOLD) > 0.9


def test_workers_use_the_stored_vectors_and_another_model_does_not(crawl, embedded):
    crawl()
    with ThreadPoolExecutor(1) as executor:
        assert set(embedded(dask=executor)) == TEXTS
        before = embedded.pairs
        assert embedded(dask=executor, refresh=True) == []
    assert embedded.pairs == before
    assert set(embedded(seed=1, refresh=True)) == TEXTS


def test_a_removal_takes_its_vectors_and_leaves_the_others(crawl, embedded, store):
    def stored_bytes():
        blobs = store.state_to_read(store.runs()[0])
        return sum(len(blobs.get(name)) for name in blobs.names() if name.startswith("vectors"))

    crawl()
    embedded()
    before = stored_bytes()
    remove(store, "xx", Unwanted(SOURCE[:30]), lambda _: None)
    assert stored_bytes() == before * (len(TEXTS) - 30) // len(TEXTS)
    assert embedded(refresh=True) == []
