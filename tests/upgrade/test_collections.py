import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from miner.errors import MinerError
from miner.index import items
from miner.index.cluster import connection
from miner.index.cluster import items as cluster_items
from miner.index.cluster import terms as cluster_terms
from miner.index.embedded import terms as embedded_terms
from miner.index.opening import open_store
from miner.index.protocol import Added
from miner.records import Record
from miner.text.words import versions
from miner.text.words.normalise import stem
from miner.text.words.tokens import index_text
from tests.index.samples import queries
from tests.upgrade.texts import records

NOTE = "updating its index"


def assert_as_if_new(store, name):
    """Each of today's terms finds just the sentences and documents that hold it."""
    sentences = dict(store.scan(name))
    terms = {key: set(map(stem, index_text(each.text).split())) for key, each in sentences.items()}
    every = sorted(set().union(*terms.values()))
    for unit in "sentences", "documents":
        hits = store.index(name, unit).search(queries(*({term: 1} for term in every)), 100)
        named = {
            key: key if unit == "sentences" else items.text_key(each.document)
            for key, each in sentences.items()
        }
        expected = {(every.index(term), named[key]) for key in terms for term in terms[key]}
        assert set(zip(hits.queries.tolist(), hits.keys.tolist(), strict=True)) == expected


@pytest.fixture
def indexed(monkeypatch):
    """The texts that have been indexed, on either engine."""
    texts = []
    for module in items, cluster_terms:
        monkeypatch.setattr(module, "index_text", lambda text: texts.append(text) or index_text(text))
    return texts


def test_the_first_search_indexes_again_and_keeps_keys_and_ids(released, store, notes):
    for name in "th", "ja", "ar":
        before = list(store.scan(name))
        assert_as_if_new(store, name)
        assert notes().count(NOTE) == 1
        assert list(store.scan(name)) == before


def test_so_does_the_first_add(released, store, notes):
    assert store.add("th", "th", records("th", range(31))) == Added(new=1, unchanged=30, sentences=1)
    assert NOTE in notes()
    assert_as_if_new(store, "th")
    assert NOTE not in notes()


def test_latin_text_is_not_rewritten_but_an_older_miner_is_kept_out(released, store, indexed, request):
    assert_as_if_new(store, "en")
    assert indexed == []
    if released.es:
        name = f"{released.es_prefix}-documents-en"
        mappings = request.getfixturevalue("es_client").indices.get_mapping(index=name)[name]["mappings"]
        assert mappings["_meta"]["miner"]["format"] > 1
    else:
        with closing(sqlite3.connect(released.store / "store.sqlite")) as tables:
            assert tables.execute("PRAGMA user_version").fetchone()[0] > 1


def test_an_interrupted_update_is_finished_by_the_next_use(released, store, monkeypatch, notes):
    def dying(text, left=iter(range(20))):  # noqa: B008
        if next(left, None) is None:
            raise KeyboardInterrupt
        return index_text(text)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(embedded_terms, "_ITEMS_A_PAGE", 4)
        patch.setattr(connection, "_BULK_BYTES", 1)
        for module in items, cluster_terms:
            patch.setattr(module, "index_text", dying)
        store.index("th", "sentences")
    monkeypatch.setattr(embedded_terms, "_ITEMS_A_PAGE", 7)
    assert_as_if_new(store, "th")
    assert notes().count(NOTE) == 2


def test_of_two_users_that_meet_one_does_the_work(released, notes):
    def use(name):
        with open_store(released) as store:
            assert_as_if_new(store, name)

    with ThreadPoolExecutor() as pool:
        list(pool.map(use, ["th", "th", "ja"]))
    assert notes().count(NOTE) == 2


def test_another_icu_concerns_only_its_scripts(store, monkeypatch, indexed):
    with monkeypatch.context() as patch:
        patch.setattr(versions, "current", lambda today=versions.current(): f"{today}.other")  # noqa: B008
        for module in items, cluster_items:
            patch.setattr(
                module, "index_text", lambda text: index_text(text[::-1] if "ก" <= text <= "๛" else text)
            )
        store.add("mixed", "th", records("th", range(3)) + records("ar", range(3, 6)))
        store.index("mixed", "sentences")
    assert_as_if_new(store, "mixed")
    assert set(indexed) == {record.text for record in records("th", range(3))}


def test_a_newer_tokeniser_is_refused(store, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(versions, "current", lambda: "99/icu-99")
        store.add("en", "en", records("en"))
    for use in lambda: store.index("en", "sentences"), lambda: store.add("en", "en", []):
        with pytest.raises(MinerError, match=r"newer tokeniser.*Upgrade"):
            use()


def test_stored_zawgyi_is_named(store, monkeypatch, notes):
    with monkeypatch.context() as patch:
        patch.setattr(versions, "current", lambda: versions.FIRST)
        store.add("old", "my", [Record("1", "ကၽြန္ေတာ္ ေက်ာင္းသြားမယ္။")])
        store.add("sound", "my", [Record("1", "ကျွန်တော် ကျောင်းသွားမယ်။")])
    for name in "old", "sound":
        store.index(name, "sentences")
        assert ("Zawgyi" in notes()) == (name == "old")
