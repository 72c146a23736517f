"""Faults between miner and a real server, and servers that are not the right one."""

import random
import socket
from contextlib import closing, suppress

import pytest

from miner.errors import MinerError
from miner.index.cluster import blobs, connection
from miner.index.items import IndexedText
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.text.basics import UNDATED, text_key
from miner.text.words import versions
from tests.index.mock_http import ELASTIC, Proxy, serving
from tests.index.samples import RUN, article, found, lines, queries, texts

ENTRIES = [IndexedText(number, f"w{number}", UNDATED) for number in range(3)]
ASKED = queries({"w0": 1}, {"w1": 1}, {"w2": 1})
BUSY = {"status": 429, "error": {"type": "es_rejected_execution_exception", "reason": "queue full"}}


@pytest.fixture
def proxy(es_server):
    return Proxy(es_server.urls[0])


@pytest.fixture
def store_options(proxy, es_options):
    with serving(proxy) as url:
        yield StoreOptions(es=url, es_prefix=es_options.es_prefix)


def answer_lost(forward, body):
    forward(body)


def spoiling_last_search(**changes):
    def fault(forward, body):
        status, headers, answer = forward(body)
        spoiled = answer["responses"][-1] if "responses" in answer else answer
        spoiled.pop("hits", None)
        spoiled.update(changes)
        return status, headers, answer

    return fault


SHARD_FAILED = spoiling_last_search(_shards={"total": 2, "successful": 1, "failed": 1})


def test_searches_are_repeated_until_whole(store, proxy):
    proxy.faults["_msearch"] = [
        lambda *_: (502, {"Content-Type": "text/html"}, b"<h1>Bad gateway</h1>"),
        answer_lost,
        SHARD_FAILED,
        spoiling_last_search(timed_out=True),
        spoiling_last_search(_shards={"total": 2, "successful": 1, "failed": 0}),
        spoiling_last_search(**BUSY),
    ]
    with store.temporary_index(ENTRIES) as index:
        assert index.search(ASKED, 5).keys.tolist() == [0, 1, 2]
    assert [body.count(b"\n") // 2 for body in proxy.bodies["_msearch"]] == [3, 3, 3, 1, 1, 1, 1]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (SHARD_FAILED, "only partial results"),
        (answer_lost, "does not answer"),
        (spoiling_last_search(**BUSY), "queue full"),
    ],
)
def test_a_lasting_fault_fails_the_search(store, proxy, monkeypatch, fault, message):
    monkeypatch.setattr(connection, "RETRY_SECONDS", 0.01)
    proxy.faults["_msearch"] = [fault] * 100
    with store.temporary_index(ENTRIES) as index, pytest.raises(MinerError, match=message):
        index.search(ASKED, 5)


def test_rejected_bulk_items_and_partial_scans_are_repeated(store, proxy):
    def first_item_rejected(forward, body):
        status, headers, answer = forward(body.split(b"\n", 2)[2])
        return status, headers, {"items": [{"create": BUSY}, *answer["items"]]}

    def records():
        # From here on, so that the faults hit the sentences and not the lock.
        proxy.faults["_bulk"] = [first_item_rejected, answer_lost]
        yield from lines("Storm one", "Storm two", "Storm three")

    store.add("en", "en", [])
    store.add("en", "en", records())
    assert proxy.faults["_bulk"] == []
    proxy.faults["_search"] = [SHARD_FAILED, lambda forward, body: forward(body), SHARD_FAILED]
    assert texts(store, "en") == ["Storm one", "Storm three", "Storm two"]
    assert len(found(store, "en", "storm")) == 3


@pytest.mark.parametrize("limit", [2**20, 2**18])
def test_bulks_state_and_searches_are_split_for_a_proxy(store, proxy, limit):
    proxy.limit = limit
    data = random.Random(0).randbytes(2_000_000)
    with store.state(RUN, exclusive=True) as state:
        state.put("name", data)
        assert state.get("name") == data
    unknown = {f"{number:0>200}": 1 for number in range(100)}
    with store.temporary_index(ENTRIES) as index:
        hits = index.search(queries(*(unknown | {f"w{number % 3}": 1} for number in range(48))), 5)
    assert hits.keys.tolist() == [0, 1, 2] * 16
    # Only a limit below the usual one has to be learnt from refusals.
    assert bool(proxy.too_large) == (limit < 2**20)


def test_lists_of_keys_are_split_and_a_document_beyond_the_limit_is_named(store, store_options, proxy):
    proxy.limit = 2**18
    store.add("en", "en", [article("a", "Storms came."), article("b", "Calm returned.")])
    index, keys = f"{store_options.es_prefix}-documents-en", [text_key("a"), text_key("b")]
    keys[1:1] = range(10**18, 10**18 + 15_000)
    with closing(connection.Connection(store_options)) as cluster:
        assert [fields["id"] for fields in cluster.get(index, keys)] == ["a", "b"]
        asked = connection.any_of("key", keys, duplicate=False)
        assert [fields["id"] for query in asked for fields in cluster.scan(index, query, ["id"])] == [
            "a",
            "b",
        ]
        with pytest.raises(MinerError, match=r"too large.*client_max_body_size"):
            cluster.bulk(connection.Action("create", index, key, {"text": "x" * 2**18}) for key in (1, 2))


def test_state_in_chunks_of_another_size_survives_a_killed_rewrite(store, proxy, monkeypatch):
    data = random.Random(0).randbytes(2 * blobs.CHUNK_BYTES)
    with store.state(RUN, exclusive=True) as state:
        with monkeypatch.context() as patch:
            patch.setattr(blobs, "CHUNK_BYTES", 1_500_000)
            state.put("name", data)
        proxy.faults["_bulk"] = [lambda forward, body: (forward(body) and 400, ELASTIC, {})]
        with suppress(MinerError):
            state.put("name", data)
        assert state.get("name") == data


def test_a_cluster_with_a_full_disk_says_so_and_resumes(store, es_options, es_client, monkeypatch):
    monkeypatch.setattr(connection, "RETRY_SECONDS", 0.01)
    store.add("en", "en", lines("Storm one"))
    # The block that a node sets when its disk passes the flood stage.
    block = {"index": f"{es_options.es_prefix}-sentences-en"}
    es_client.indices.put_settings(**block, settings={"blocks.read_only_allow_delete": True})
    with pytest.raises(MinerError, match="disk usage exceeded"):
        store.add("en", "en", lines("Storm two"))
    assert texts(store, "en") == ["Storm one"]
    es_client.indices.put_settings(**block, settings={"blocks.read_only_allow_delete": None})
    assert store.add("en", "en", lines("Storm two")).new == 1


def test_a_write_block_is_not_taken_for_a_missing_privilege(store, es_options, es_client, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(versions, "current", lambda: versions.FIRST)
        store.add("th", "th", lines("พายุ 2020"))
    es_client.indices.put_settings(index=f"{es_options.es_prefix}-state", settings={"blocks.write": True})
    for use in (lambda: store.add("en", "en", []), lambda: store.index("th", "sentences")):
        with pytest.raises(MinerError, match=r"has a block set: .*-state.*index write.* Lift it"):
            use()


@pytest.fixture
def closed_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


def test_one_live_node_is_enough(es_options, closed_port):
    options = StoreOptions(es=[f"http://{closed_port}", *es_options.es], es_prefix=es_options.es_prefix)
    with open_store(options) as store, store.temporary_index(ENTRIES) as index:
        assert index.search(ASKED, 5).keys.tolist() == [0, 1, 2]


def refusal(**values):
    with pytest.raises(MinerError) as caught, open_store(StoreOptions.pick(values)):
        pass
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    "form",
    [
        "http://me:hush@{}",
        "me:hush@{}",
        "http://me:hush/hush@{}",
        "http://me:1/hush@{}",
        "http://me:hu#hush@{}",
        "http://{}/?key=hush",
        "http://me:hush hush@{}",
        "http://me:hush@ {}",
    ],
)
def test_a_wrong_address_gets_one_line_without_its_password(closed_port, form):
    url = form.format(closed_port)
    assert "hush" not in refusal(es=url) + repr(StoreOptions(es=url, es_password="hush", es_api_key="hush"))


@pytest.mark.parametrize(
    "reply",
    [
        (200, {"Content-Type": "text/html"}, b"<p>Hello</p>"),
        (404, {"Content-Type": "text/html"}, b"<p>Not here</p>"),
        (200, {"Content-Type": "application/json"}, {"nodes": {"a": {"version": "2.19.0"}}}),
        (200, ELASTIC, {"nodes": {"a": {"version": "7.17.9"}}}),
        (
            200,
            {"Content-Type": "application/json"},
            {"version": {"distribution": "opensearch", "number": "1.3.2"}},
        ),
        (302, {"Location": "http://["}, b""),
        (406, ELASTIC, {"error": "Content-Type header is not supported"}),
    ],
)
def test_other_servers_and_versions_are_refused(reply):
    with serving(lambda *_: reply) as url:
        assert "is not Elasticsearch 8 or 9" in refusal(es=url)


def test_a_login_that_opensearch_does_not_tell_its_version_gets_the_remedy():
    error = {"type": "security_exception", "reason": "no permissions for [cluster:monitor/main] and User"}
    with serving(lambda *_: (403, {"Content-Type": "application/json"}, {"error": error})) as url:
        assert "Give it the cluster permission cluster:monitor/main" in refusal(es=url)


def test_serverless_is_named():
    reason = "uri [/_nodes] with method [GET] exists but is not available when running in serverless mode"
    error = {"type": "api_not_available_exception", "reason": reason}
    with serving(lambda *_: (410, ELASTIC, {"error": {"root_cause": [error], **error}})) as url:
        assert "is a Serverless project" in refusal(es=url)


@pytest.mark.parametrize(
    ("status", "location", "named"),
    [
        (301, "https://127.0.0.1:9243/_nodes", "https://127.0.0.1:9243,"),
        (307, "https://me:hush@127.0.0.1/hush?token=hush", "https://127.0.0.1,"),
        (302, "/login?token=hush", "another page"),
    ],
)
def test_a_redirect_is_named_without_its_secrets(status, location, named):
    with serving(lambda *_: (status, {"Content-Type": "text/html", "Location": location}, b"Moved")) as url:
        message = refusal(es=url)
    assert f"redirects to {named}" in message and "hush" not in message


def test_options_that_cannot_work(closed_port, tmp_path):
    (tmp_path / "empty.pem").write_text("no certificate")
    assert "needs both" in refusal(es=f"http://{closed_port}", es_user="me")
    assert "must start with https" in refusal(es=f"http://{closed_port}", es_ca="ca.pem")
    assert "No such file" in refusal(es=f"https://{closed_port}", es_ca=tmp_path / "absent.pem")
    assert "no certificate" in refusal(es=f"https://{closed_port}", es_ca=tmp_path / "empty.pem")
    assert "hush" not in refusal(es=f"http://{closed_port}", es_api_key="hush\nhush")
    for prefix in ("*", "a,b", "miner-documents"):
        assert refusal(es_prefix=prefix).startswith("--es-prefix")


def test_a_named_store_wins_over_a_cluster_in_the_environment(monkeypatch):
    monkeypatch.setenv("MINER_ES_URL", "http://cluster:9200")
    monkeypatch.setenv("MINER_STORE", "usual")
    assert not StoreOptions(store="here", es=["http://cluster:9200"]).es
    assert StoreOptions(store="usual", es=["http://cluster:9200"]).es
    assert StoreOptions(store="here", es=["http://named:9200"]).es
