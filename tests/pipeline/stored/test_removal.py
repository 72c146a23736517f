import datetime

import pytest

import miner
from miner.index.protocol import Added
from miner.pipeline.stored.removal import Removal, Unwanted, remove
from miner.records import Record
from tests.engines import on_one_engine
from tests.index.samples import DAY, all_stored, article, found, published, texts
from tests.invented import articles, texts_of
from tests.pipeline.stored.conftest import interrupt_after

SOURCE, TARGET, GOLD, MATCHES = articles(related=12, unrelated=4, seed=7)
# The article that goes, and its partner.
GONE, PARTNER = dict(MATCHES)["a0"], "a0"


def removed(store, name, *ids, **conditions):
    return remove(store, name, Unwanted(ids, **conditions), lambda _: None)


@pytest.fixture
def filled(store):
    for name, pile in ("xx", SOURCE), ("yy", TARGET):
        store.add(name, name, [article(key, " ".join(own)) for key, own in pile.items()])


def left_of(options, sentences):
    stored = all_stored(options)
    return [text for text in sentences if text[:40].encode() in stored]


def test_the_text_leaves_everything_and_its_pairs_are_withdrawn_by_id(filled, store, store_options, mine):
    first, *others = TARGET[GONE]
    before = mine(trace=True)
    # An earlier version stays in the run's history, and another run has slices that wait.
    store.add("yy", "yy", [article(name, " ".join(others)) for name in (GONE, "mirror")])
    mine()
    mine(hits=5, part="1/1")
    store.index("yy", "sentences")
    assert left_of(store_options, TARGET[GONE]) == TARGET[GONE]

    assert GONE in {each["document"] for pair in published(store_options) for each in pair["rivals"]}

    assert removed(store, "yy", GONE) == Removal(records=1, copies=1, sentences=len(others))
    assert left_of(store_options, TARGET[GONE]) == []
    assert not (store_options.store / "indexes/yy/sentences").exists()
    assert None not in found(store, "yy", first.split()[1][:5])
    lost = {pair for pair in before if pair.target.document == GONE}
    assert any("+" in pair.target.id for pair in lost)
    assert len(published(store_options)) == len(before) - len(lost)

    changes = mine(since=1)
    assert all(isinstance(pair, miner.Withdrawn) for pair in changes)
    assert {(pair.source[:2], pair.target[:2]) for pair in changes} == {
        ((pair.source.id, ""), (pair.target.id, "")) for pair in lost
    }
    assert set(mine()) == set(before) - lost
    assert texts_of(mine(hits=5)) == texts_of(mine())
    assert left_of(store_options, TARGET[GONE]) == []


@on_one_engine
def test_a_partner_is_free_again(filled, store, mine):
    left, right = SOURCE[PARTNER][0], TARGET[GONE][0]
    store.add("yy", "yy", [Record("rough", right.split(" ", 1)[1], date=DAY)])
    assert (left, right) in texts_of(mine())
    removed(store, "yy", GONE)
    assert [pair.target.id for pair in mine() if pair.source.text == left] == ["rough"]


@pytest.mark.parametrize("is_mined_between", [False, True])
@on_one_engine
def test_restored_text_gets_its_pairs_back(filled, store, mine, is_mined_between):
    before = mine()
    removed(store, "yy", GONE)
    if is_mined_between:
        assert len(mine()) < len(before)
    assert store.add("yy", "yy", [article(GONE, " ".join(TARGET[GONE]))], restore=True).new == 1
    assert {pair[1:] for pair in mine()} == {pair[1:] for pair in before}


def test_neither_the_old_record_nor_a_copy_comes_back_unless_restored(store):
    old = [
        article("a", "Storms came. Ships sank."),
        Record("s", "Calm returned."),
        article("b", "It rained."),
    ]
    store.add("en", "en", [*old, Record("t", "Calm returned.")])
    assert removed(store, "en", "a", "s") == Removal(records=2, copies=1, sentences=4)
    others = [
        article("mirror", "Storms came.  Ships sank."),
        article("a", "Storms came, as we wrote."),
        article("b", "Storms came. Ships sank."),
        Record("1", "Calm returned.", has_own_id=False),
    ]
    assert store.add("en", "en", old + others) == Added(unchanged=1, removed=6)
    assert (texts(store, "en"), found(store, "en", "storm")) == (["It rained."], [])
    assert store.collections()[0].sentences == 1
    assert store.add("en", "en", old, restore=True) == Added(new=2, unchanged=1, sentences=3)
    assert store.add("en", "en", old) == Added(unchanged=3)
    assert found(store, "en", "storm") == ["a:1"]


@on_one_engine
def test_a_removed_copy_never_takes_the_place_of_a_changed_document(store):
    store.add("en", "en", [article(name, "Storms came.") for name in "ab"])
    removed(store, "en", "a")
    store.add("en", "en", [article("a", "Storms came.")], restore=True)
    store.add("en", "en", [article("a", "Calm returned.")])
    assert (texts(store, "en"), store.collections()[0].documents) == (["Calm returned."], 1)


def test_by_address_and_by_date(store):
    old = DAY - datetime.timedelta(1)
    records = [
        article("1", "One.", old, "http://a.example/*/1"),
        article("2", "Two.", DAY, "http://a.example/*/2"),
        article("3", "Three.", old, "http://a.example/x/3"),
        article("4", "Four.", None),
        *(Record(str(day), "Five.", date=day) for day in (old, DAY)),
    ]
    store.add("en", "en", records)
    assert removed(store, "en", url_prefix="http://a.example/*", before=DAY).records == 1
    assert removed(store, "en", url_prefix="http://a.example/*").records == 1
    assert removed(store, "en", before=DAY) == Removal(records=2, copies=0, sentences=2)
    assert removed(store, "en", before=DAY) == Removal(0, 0, 0)
    assert texts(store, "en") == ["Five.", "Four."]
    assert store.add("en", "en", records) == Added(unchanged=2, removed=4)


@on_one_engine
def test_mistakes_remove_nothing(store):
    store.add("en", "en", [article("a", "Storms came.", url="http://a.example")])
    for arguments, conditions, message in (
        (["en"], {}, "Say what to remove"),
        (["en"], {"url_prefix": ""}, "--url is empty"),
        (["en"], {"url_prefix": "a.example"}, "No record of @en matches"),
        (["en", "a", "a:1"], {}, "no record 'a:1'"),
        (["de", "a"], {}, "no collection 'de'"),
    ):
        with pytest.raises(miner.MinerError, match=message):
            removed(store, *arguments, **conditions)
    assert texts(store, "en") == ["Storms came."]


@on_one_engine
def test_a_killed_removal_withdraws_the_pairs_and_is_finished_by_repeating_it(
    filled, store, store_options, mine, monkeypatch
):
    mine()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        interrupt_after(patch, "miner.index.embedded.store.EmbeddedStore.remove")
        removed(store, "yy", GONE)
    assert GONE not in {pair.target.document for pair in mine()}
    assert left_of(store_options, TARGET[GONE])
    removed(store, "yy", GONE)
    assert left_of(store_options, TARGET[GONE]) == []
