"""The indices of release 0.2, which added examples/news.*.jsonl and mined them with `--hits 3 --trace`.

The dump has each index's settings, mappings and documents. pairs.tsv is the start of each row that it wrote.
"""

import gzip
import json
from pathlib import Path

import pytest

from tests.index.samples import all_stored, published
from tests.pipeline.stored.conftest import searches
from tests.pipeline.stored.test_removal import removed
from tests.upgrade.test_runs import mine

FOLDER = Path(__file__).with_name("cluster-v3")


@pytest.fixture
def store_options(es_options, es_client):
    dump = gzip.decompress((FOLDER / "indices.json.gz").read_bytes()).decode()
    for name, index in json.loads(dump.replace('"fixture-', f'"{es_options.es_prefix}-')).items():
        documents = index.pop("documents")
        es_client.indices.create(index=name, body=index)
        lines = [line for each in documents for line in ({"index": {"_id": str(each["key"])}}, each)]
        assert not es_client.bulk(index=name, operations=lines, refresh=True)["errors"]
    return es_options


def test_the_run_opens_whole(store_options, notes):
    _, *rows = (line.split("\t") for line in (FOLDER / "pairs.tsv").read_text("utf-8").splitlines())
    pairs = mine(store_options, "de", hits=3)
    assert [[f"{score:.6f}", source.id, target.id] for score, source, target in pairs] == rows
    assert searches(notes()) == 0


def test_a_document_can_be_removed_from_it(store, store_options):
    assert removed(store, "en", "en-19").records == 1
    assert b'"en-19:3", "text"' not in all_stored(store_options)
    assert "en-19:3" in {pair.target.id for pair in mine(store_options, "de", hits=3, since=1)}


def test_its_indices_take_queries_and_traces_of_both_directions(store_options):
    before = {str(pair["key"]) for pair in published(store_options)}
    mine(store_options, "de", hits=3, refresh=True, trace=True)
    pairs = published(store_options)
    assert all(pair["query"] for pair in pairs) and len(before & {pair["key"] for pair in pairs}) > 25
    assert any(each.get("backward") for each in published(store_options, "traces"))
