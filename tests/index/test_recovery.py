"""Indices that someone deleted, and a cluster whose disk is full."""

import pytest

from miner.errors import MinerError
from miner.index.cluster import connection, rebuilding
from miner.index.opening import open_store
from miner.index.protocol import MinedPair, Run
from miner.records import Pair, Sentence
from tests.index.samples import article, found, published


@pytest.fixture
def store_options(es_options):
    return es_options


def test_a_deleted_sentences_index_is_rebuilt_even_if_that_is_interrupted(es_options, es_client, monkeypatch):
    index = f"{es_options.es_prefix}-sentences-en"
    with open_store(es_options.model_copy(update={"shards": 2})) as store:
        store.add("en", "en", [article(name, "Storms came. The storms left.") for name in ("a", "copy")])
    es_client.indices.delete(index=index)

    def dying(text):
        raise KeyboardInterrupt

    with open_store(es_options) as store:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(rebuilding, "index_text", dying)
            store.add("en", "en", [])
        assert found(store, "en", "storm") == ["a:1", "a:2"]
    assert es_client.indices.get(index=index)[index]["settings"]["index"]["number_of_shards"] == "2"


def test_the_cluster_never_creates_an_index_and_one_that_it_did_is_replaced(
    store, es_options, es_client, notes
):
    prefix, index = es_options.es_prefix, f"{es_options.es_prefix}-sentences-en"
    store.add("en", "en", [article("a", "Storms came.")])
    # As for a login that may not install templates, and for indices of release 0.1.
    es_client.indices.delete_index_template(name=f"{prefix}-*")
    es_client.indices.delete_alias(index=f"{prefix}-*", name="*")

    def records():
        es_client.indices.delete(index=index)
        yield article("b", "Storms left.")

    with pytest.raises(MinerError, match=f"lost an index that was in use, {index}\\."):
        store.add("en", "en", records())
    assert set(es_client.indices.get_alias(index=f"{prefix}-*")) == {
        f"{prefix}-documents-en",
        f"{prefix}-state",
    }

    stray = {"key": 1, "id": "x", "text": "Storm", "words": "storm"}
    es_client.index(index=index, document=stray | {"theirs": True})
    with pytest.raises(MinerError, match="miner did not make it"):
        store.index("en", "sentences")
    es_client.indices.delete(index=index)
    es_client.indices.delete_index_template(name=f"{prefix}-*")
    es_client.index(index=index, document=stray)
    store.add("en", "en", [article("b", "Storms left.")])
    assert "saw only part of @en" in notes()
    assert found(store, "en", "storm") == ["a:1", "b:1"]


def test_drop_frees_a_full_disk_and_the_rest_goes_later(store, es_options, es_client, monkeypatch):
    monkeypatch.setattr(connection, "RETRY_SECONDS", 0.01)
    for name in ("de", "en"):
        store.add(name, name, [])
    if store.place.startswith("OpenSearch"):
        pytest.skip("OpenSearch changes no alias on a full disk")
    runs = [Run("de", "fr", "digest"), Run("en", "fr", "digest")]
    for run in runs:
        with store.state(run, exclusive=True):
            store.publish(run, [MinedPair(Pair(0.9, Sentence("1", "Hand"), Sentence("1", "Main")), [])])
    # The block that a node sets on all its indices when its disk passes the flood stage.
    every = f"{es_options.es_prefix}-*"
    es_client.indices.put_settings(index=every, settings={"index.blocks.read_only_allow_delete": True})
    for name in ("de", "en"):
        with open_store(es_options) as second:
            second.drop(name)
    assert sorted(name.rpartition("-")[2] for name in es_client.indices.get(index=every)) == [
        "pairs",
        "state",
    ]
    es_client.indices.put_settings(index=every, settings={"index.blocks.read_only_allow_delete": None})
    store.add("de", "nl", [])
    assert store.runs() == runs[1:]
    with open_store(es_options):
        assert (store.runs(), published(es_options)) == ([], [])
    assert not es_client.indices.get_alias(name=f"{every}dropped*")


def test_on_opensearch_it_frees_the_sentences_and_loses_nothing(store, es_options, es_client, monkeypatch):
    if not store.place.startswith("OpenSearch"):
        pytest.skip("for OpenSearch")
    monkeypatch.setattr(connection, "RETRY_SECONDS", 0.01)
    store.add("en", "en", [article("a", "Storms came.")])
    every = f"{es_options.es_prefix}-*"
    es_client.indices.put_settings(index=every, settings={"index.blocks.read_only_allow_delete": True})
    with pytest.raises(MinerError, match="disk usage exceeded"):
        store.drop("en")
    assert not es_client.indices.exists(index=f"{es_options.es_prefix}-sentences-en")
    es_client.indices.put_settings(index=every, settings={"index.blocks.read_only_allow_delete": None})
    assert found(store, "en", "storm") == ["a:1"]
