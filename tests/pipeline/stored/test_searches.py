"""What a run shows of its searches, and where they run."""

import json
import re

import pytest

import miner
from miner.index.cluster.search import ClusterIndex
from miner.index.embedded.postings import Postings
from miner.pipeline.stored import loading
from tests.engines import on_one_engine
from tests.index.samples import article, published
from tests.invented import comparable, f1, texts_of

SOURCE, TARGET, GOLD = comparable(shared=60, noise=90, seed=5)
on_a_cluster = pytest.mark.parametrize("store_options", ["elasticsearch"], indirect=True)


@pytest.fixture
def asked(monkeypatch):
    """For each kind of index, the queries that it was given, as their stems and their best score."""
    seen = {Postings: [], ClusterIndex: []}

    def watching(kind, search):
        def watched(index, queries, limit):
            hits = search(index, queries, limit)
            for number in range(len(queries.days)):
                terms = queries.terms[queries.offsets[number] : queries.offsets[number + 1]]
                best = float(hits.scores[hits.queries == number].max(initial=0))
                seen[kind].append((tuple(queries.vocabulary[term] for term in terms), round(best, 3)))
            return hits

        return watched

    for kind in seen:
        monkeypatch.setattr(kind, "search", watching(kind, kind.search))
    return seen


def test_every_published_pair_has_a_query_that_ran_and_its_rivals(add, mine, store_options, asked):
    add("xx", SOURCE, prefix="s")
    add("yy", TARGET, prefix="t")
    count, pairs = len(mine()), published(store_options)
    assert count == len(pairs) > 50
    texts = {f"{side}{n}": text for side, own in (("s", SOURCE), ("t", TARGET)) for n, text in enumerate(own)}
    for pair in pairs:
        query, rivals = pair["query"], pair["rivals"]
        scores = [rival["score"] for rival in rivals]
        stems = tuple(re.findall(r"(\S+)\^", query["terms"]))
        assert (stems, max(query["score"], *scores)) in asked[Postings]
        assert len(rivals) == 3 and scores == sorted(scores, reverse=True)
        found = pair["target" if query["side"] == "source" else "source"]["id"]
        for rival in rivals:
            assert rival["id"] != found and rival["id"][0] == found[0]
            assert rival["text"] == texts[rival["id"]][:80]


def test_trace_publishes_the_searches_that_ran_in_both_directions(
    add, mine, store, store_options, asked, notes
):
    add("xx", SOURCE)
    add("yy", TARGET)
    pairs = mine(trace=True, lexicon=(), rounds=2, hits=5)
    traces = published(store_options, "traces")
    assert {(each["source"]["collection"], each["backward"]) for each in traces} == {
        ("xx", False),
        ("yy", True),
    }
    assert {each["source"]["text"] for each in traces} >= set(SOURCE)
    shown = {(tuple(each["terms"]), each["hits"][0]["score"]) for each in traces if each["hits"]}
    assert shown <= set(asked[Postings]) and max(len(each["hits"]) for each in traces) == 5
    assert f"Queries: {len(asked[Postings]):,} in memory, and 0 to" in notes()
    store.drop_run(*store.runs())
    assert published(store_options, "traces") == []
    assert mine(lexicon=(), rounds=2, hits=5) == mine(trace=True, lexicon=(), rounds=2, hits=5) == pairs
    assert len(published(store_options, "traces")) > len(SOURCE)


@pytest.mark.parametrize("reads_only_hits", [False, True])
@on_a_cluster
def test_the_server_can_answer_every_query(add, mine, asked, notes, monkeypatch, reads_only_hits):
    add("xx", SOURCE[:100], day=1)
    add("yy", TARGET[:100], day=1)
    mine(window=2, server_search=True)
    add("xx", SOURCE[100:], day=2)
    add("yy", TARGET[100:], day=2)
    if reads_only_hits:
        monkeypatch.setattr(loading, "ALWAYS_LOADED", 0)
        monkeypatch.setattr(loading, "_FETCHED_A_SENTENCE", 0)
    asked[ClusterIndex].clear()
    pairs = mine(window=2, server_search=True)
    assert f1(pairs, GOLD) > 0.97 and asked[Postings] == []
    assert re.search(f"Queries: 0 in memory, and {len(asked[ClusterIndex]):,} to \\w+ at http", notes())
    assert texts_of(mine(window=2, new=True)) == set()


@on_one_engine
def test_server_search_needs_a_server(mine):
    with pytest.raises(miner.MinerError, match="--server-search needs a server"):
        mine(server_search=True)


@on_a_cluster
def test_documents_can_be_searched_and_a_browser_rounds_no_key(add, mine, store, store_options, es_client):
    add("xx", SOURCE[:60])
    add("yy", TARGET[:60])
    store.add("en", "en", [article("a", "Storms came. Two ships sank."), article("b", "Ships left.")])
    mine(trace=True, hits=2)
    prefix = store_options.es_prefix
    found = es_client.search(index=f"{prefix}-documents-en", query={"match_phrase": {"text": "ships sank"}})
    assert [hit["_source"]["id"] for hit in found["hits"]["hits"]] == ["a"]
    for kind in "pairs", "traces":
        # Kibana asks for fields, which have the type of their mapping.
        (hit,) = es_client.search(index=f"{prefix}-{kind}", fields=["*key"], size=1)["hits"]["hits"]
        as_in_a_browser = json.loads(json.dumps(hit), parse_int=float)
        assert as_in_a_browser["_source"]["key"] == as_in_a_browser["fields"]["key"][0] == hit["_id"]
        (key,) = as_in_a_browser["fields"]["source.key"]
        assert key == as_in_a_browser["_source"]["source"]["key"]
        assert es_client.exists(index=f"{prefix}-sentences-xx", id=key)
