import datetime
import random
import resource
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from miner.errors import MinerError
from miner.index.embedded import search
from miner.index.embedded.store import EmbeddedStore
from miner.index.items import IndexedText, day_of
from miner.index.options import StoreOptions
from miner.index.protocol import Added, Scope
from miner.records import Record
from miner.text.basics import UNDATED
from tests.index.samples import DAY, RUN, article, found, lines, published, queries, texts


@pytest.fixture
def store(tmp_path):
    store = EmbeddedStore(tmp_path)
    store.add("en", "en", lines("Storms came.", "Ships sank."))
    return store


def test_plain_files_need_no_folder_and_no_elasticsearch(tmp_path):
    program = """
import sys
from miner.index.opening import StoreOptions, open_store
with open_store(StoreOptions()) as store, store.temporary_index([(1, "word", 0)]):
    assert store.collections() == store.runs() == []
assert "elasticsearch" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert list(tmp_path.iterdir()) == []


def test_ties_across_segments_go_to_the_lowest_key(tmp_path):
    keys, built = random.Random(1).sample(range(10**6), 300), search.empty_index(tmp_path)
    for part in keys[:100], keys[100:]:
        search.with_entries(built, ((key, IndexedText(key, "same", UNDATED)) for key in part), ())
    built.reload()
    index = search.TantivyIndex(built)
    assert built.searcher().num_segments > 1
    hits = index.search(queries({"same": 1}, {"none": 1}, {"same": 2}), 20)
    assert (hits.queries.tolist(), hits.keys.tolist()) == ([0] * 20 + [2] * 20, sorted(keys)[:20] * 2)


def test_the_index_in_memory_scores_as_the_one_on_disk(store):
    chance, words = random.Random(2), [f"w{number}" for number in range(90)]
    dates = [None, *(DAY + datetime.timedelta(days) for days in range(9))]
    store.add(
        "xx",
        "xx",
        [
            Record(str(n), " ".join(chance.choices(words, k=n)), date=chance.choice(dates))
            for n in range(1, 300)
        ],
    )
    entries = [entry for item in store.items("xx", Scope()) for entry in item.entries()]
    weighted = [{word: chance.uniform(0.1, 2) for word in chance.sample(words, 5)} for _ in dates]
    asked = queries(*weighted, days=list(map(day_of, dates)), window=2)
    with store.temporary_index(entries) as index:
        hits, expected = index.search(asked, 30), store.index("xx", "sentences").search(asked, 30)
    assert hits.keys.tolist() == expected.keys.tolist()
    assert hits.scores == pytest.approx(expected.scores, rel=1e-5)


def test_a_store_of_version_1_still_opens(tmp_path):
    """The fixture was written by the first release, and must never be written again."""
    shutil.copytree(Path(__file__).with_name("store-v1"), tmp_path / "store")
    store = EmbeddedStore(tmp_path / "store")
    assert [(each.name, each.documents, each.sentences) for each in store.collections()] == [
        ("de", 1, 2),
        ("en", 0, 2),
    ]
    assert found(store, "de", "sturm") == ["d:2"]
    assert store.add("de", "de", [article("d", "Es regnet. Es stürmt.")]) == Added(unchanged=1)
    assert store.add("en", "en", lines("It rains.")) == Added(unchanged=1)
    with store.state(RUN, exclusive=True) as blobs:
        assert blobs.get("note") == b"kept"
    store.add("de", "de", [article("d", "Es regnet.")])
    assert [pair["source"]["id"] for pair in published(StoreOptions(store=tmp_path / "store"))] == ["d:1"]


@pytest.mark.parametrize(
    ("pragma", "message"),
    [("user_version = 99", "newer format version 99"), ("application_id = 7", "not made by miner")],
)
def test_a_newer_or_foreign_store_is_refused(store, tmp_path, pragma, message):
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as database:
        database.execute(f"PRAGMA {pragma}")
    for use in (store.collections, lambda: store.add("en", "en", lines("More."))):
        with pytest.raises(MinerError, match=message):
            use()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 3],
        lambda data: b"x" * 4096,
        lambda data: data.replace(b"Ships", b"Chips"),
    ],
    ids=["truncated", "overwritten", "one letter"],
)
def test_a_damaged_store_is_named(store, tmp_path, damage):
    path = tmp_path / "store.sqlite"
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(MinerError, match=f"{tmp_path} is damaged"):
        texts(store, "en")


def test_an_index_is_built_once_and_again_when_damaged(store, tmp_path):
    expected = found(store, "en", "ships")
    (postings,) = tmp_path.rglob("*.idx")
    assert found(store, "en", "ships") == expected
    assert list(tmp_path.rglob("*.idx")) == [postings]
    postings.write_bytes(bytes(postings.stat().st_size))
    assert found(store, "en", "ships") == expected != []


def test_an_index_takes_in_only_what_is_new(store, tmp_path):
    store.add("en", "en", [article("a", "Ships left.")])
    assert len(found(store, "en", "ships")) == 2
    before = set(tmp_path.rglob("*.idx"))
    store.add("en", "en", [article("a", "Boats left."), article("b", "Ships came.")])
    assert (found(store, "en", "boats"), "a:1" in found(store, "en", "ships")) == (["a:1"], False)
    assert before < set(tmp_path.rglob("*.idx"))


def test_a_file_in_the_way_of_the_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(MinerError, match="cannot hold a store"):
        EmbeddedStore(tmp_path / "file").add("en", "en", [])


@contextmanager
def disk_full_at(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_full_disk_loses_nothing(store):
    records = lines(*(f"Lines {number}, {number * 7} and {number * 19}." for number in range(4000)))
    with pytest.raises(MinerError, match="Free some disk space"), disk_full_at(200_000):
        store.add("en", "en", records)
    assert texts(store, "en") == ["Ships sank.", "Storms came."]
    assert store.add("en", "en", records).new == 4000

    with store.state(RUN, exclusive=True) as blobs:
        blobs.put("name", b"before")
        with pytest.raises(MinerError, match="Free some disk space"), disk_full_at(200_000):
            blobs.put("name", bytes(500_000))
        assert blobs.get("name") == b"before"

    with pytest.raises(MinerError, match="index cannot be written"), disk_full_at(33_000):
        store.index("en", "sentences")
    assert len(found(store, "en", "ships")) == 1
