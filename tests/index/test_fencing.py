"""Another process does its work while a request of this one is on its way, as if this one were paused."""

from itertools import count

import pytest

from miner.errors import MinerError
from miner.index.cluster import locks
from miner.index.ledger import Candidate
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.records import Sentence
from tests.index.mock_http import Proxy, serving
from tests.index.samples import RUN, article, found, paired, texts


class Pausing(Proxy):
    """Holds back the write that comes after so many others, until `meanwhile` has run."""

    writes_left = meanwhile = None

    def __call__(self, request, body):
        reads = request.command in ("GET", "HEAD") or any(
            name in request.path for name in ("_search", "_mget", "_refresh")
        )
        is_claim = b'"kind":"lock"' in body or b'"beat"' in body or request.command == "DELETE"
        if self.meanwhile and not reads and not is_claim:
            self.writes_left -= 1
            if self.writes_left < 0:
                action, self.meanwhile = self.meanwhile, None
                action()
        return super().__call__(request, body)


@pytest.fixture
def store_options(es_options):
    return es_options


@pytest.fixture
def proxy(es_server):
    return Pausing(es_server.urls[0])


@pytest.fixture
def slow(proxy, es_options):
    with serving(proxy) as url, open_store(StoreOptions(es=url, es_prefix=es_options.es_prefix)) as store:
        yield store


@pytest.fixture
def each_pause(proxy, monkeypatch):
    """Runs `late` once for each of its writes, with `meanwhile` just before that write arrives."""
    monkeypatch.setattr(locks, "BEAT_SECONDS", 1000)
    monkeypatch.setattr(locks, "SILENCE_SECONDS", 0)

    def pauses(late, meanwhile):
        for writes in count():
            proxy.writes_left, proxy.meanwhile = writes, meanwhile
            try:
                late()
            except MinerError as error:
                assert "took over" in str(error)
            if proxy.meanwhile:
                assert writes > 2
                return
            yield

    return pauses


def test_a_paused_run_changes_nothing_after_another_took_over(store, slow, each_pause):
    store.add("de", "de", [article("d", "Es regnet. Es schneit.")])
    store.add("en", "en", [article("e", "It rains. It snows.")])
    old, new = paired(store)

    def update(through, pair, score):
        with through.state(RUN, exclusive=True) as blobs:
            ledger = through.ledger(RUN)
            ledger.write(
                [Candidate(score, ([Sentence("1", "a")], [Sentence("1", "b")]), [[1], [2]], [], turns=[1])]
            )
            through.publish(RUN, [pair])
            blobs.put("head", str(score).encode())

    for _ in each_pause(lambda: update(slow, old, 0.25), lambda: update(store, new, 0.75)):
        assert (store.peek(RUN, "head"), store.ledger(RUN).totals()) == (b"0.75", (1, 0.75))
        assert [each["target"]["text"] for each in store.published(RUN)] == ["It snows."]


def test_so_does_a_paused_add(store, slow, each_pause):
    after = []

    def replace():
        store.add("en", "en", [article("a", "Calm returned.")])
        after[:] = store.collections()

    replace()
    for _ in each_pause(lambda: slow.add("en", "en", [article("a", "Storms came.")]), replace):
        assert (texts(store, "en"), found(store, "en", "storm")) == (["Calm returned."], [])
        assert store.collections() == after


def test_so_does_a_paused_drop(store, slow, each_pause, es_client, es_options):
    def add():
        store.add("en", "en", [article("a", "Storms came.")])

    add()
    for _ in each_pause(lambda: slow.drop("en"), add):
        assert es_client.count(index=f"{es_options.es_prefix}-sentences-en")["count"] == 1
        assert texts(store, "en") == ["Storms came."]
    assert not es_client.indices.get_alias(name=f"{es_options.es_prefix}-state@lock@*")


@pytest.mark.parametrize("writes", [0, 1])
def test_workers_that_add_other_bytes_under_one_name_agree_on_the_first(
    store, slow, proxy, es_client, es_options, writes
):
    with store.state(RUN, exclusive=False) as first, slow.state(RUN, exclusive=False) as second:
        proxy.writes_left, proxy.meanwhile = writes, lambda: first.add("lexicon", b"one CPU")
        assert second.add("lexicon", b"another") == first.get("lexicon") == b"one CPU"
    with store.state(RUN, exclusive=True) as blobs:
        blobs.delete([])
        assert blobs.get("lexicon") == b"one CPU"
    chunks = es_client.count(index=f"{es_options.es_prefix}-state", query={"term": {"kind": "chunk"}})
    assert chunks["count"] == 1
