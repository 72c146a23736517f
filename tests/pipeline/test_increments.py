import datetime
import re
import shutil
from pathlib import Path

import pytest

import miner
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.pipeline import candidates, state
from miner.records import Record
from tests.index.samples import published
from tests.invented import articles, comparable, f1, texts_of

SOURCE, TARGET, GOLD = comparable(shared=120, noise=280, seed=5)


@pytest.fixture
def add(store_options):
    def to_store(name, texts, day=None, prefix=None):
        date = day and datetime.date(2024, 3, day)
        records = [
            Record(f"{prefix}{n}" if prefix else text, text, date=date) for n, text in enumerate(texts)
        ]
        with open_store(store_options) as store:
            store.add(name, name, records)

    return to_store


@pytest.fixture
def mine(store_options, seed):
    def run(**options):
        return miner.mine(
            "@xx", "@yy", **store_options.model_dump(exclude_unset=True), **{"seed": seed} | options
        )

    return run


def searches(text):
    return int(re.search(r"[Ss]earched for ([\d,]+)", text)[1].replace(",", ""))


def test_an_increment_searches_once_for_each_new_sentence(add, mine, notes):
    add("xx", SOURCE[:250])
    add("yy", TARGET[:250])
    first = mine()
    add("xx", SOURCE[250:])
    add("yy", TARGET[250:])
    notes()
    additions = mine(new=True)
    assert searches(notes()) == 300
    everything = mine()
    assert searches(notes()) == 0
    assert f1(everything, GOLD) > 0.97
    assert texts_of(additions) == texts_of(everything) - texts_of(first)
    assert mine(new=True) == []


def test_a_better_partner_displaces_a_worse_and_a_changed_one_goes(add, mine):
    left, right = max(GOLD, key=lambda pair: (len(pair[1]), pair))
    rough = right.split(" ", 2)[2]
    add("xx", SOURCE)
    add("yy", [rough if text == right else text for text in TARGET])
    assert (left, rough) in texts_of(mine())
    add("yy", [right], prefix="late")
    assert {(left, right), (left, rough)} & texts_of(mine()) == {(left, right)}
    add("yy", ["fifi pupu riri sasa."], prefix="late")
    assert {(left, right), (left, rough)} & texts_of(mine()) == {(left, rough)}


def test_an_increment_keeps_what_was_learnt(add, mine):
    add("xx", SOURCE)
    add("yy", TARGET)
    mine(seed=())
    source, target, gold = comparable(shared=40, noise=40, seed=6)
    add("xx", source)
    add("yy", target)
    assert f1(mine(seed=(), new=True), gold) > 0.85


def test_changed_settings_start_a_new_run(add, mine, notes):
    add("xx", SOURCE[:50])
    add("yy", TARGET[:50])
    mine()
    assert "new run" not in notes()
    mine(hits=5)
    assert "starting a new run" in notes()


def test_the_window_pairs_the_copy_that_is_in_time(add, mine):
    (left, right), (early, late), (dated, undated) = sorted(GOLD)[:3]
    add("xx", [left, early, dated, *SOURCE[:60]], day=1, prefix="a")
    add("xx", [left], day=20, prefix="b")
    add("yy", [right, late], day=21)
    add("yy", [undated, *(text for text in TARGET[:60] if text not in (right, late))])
    pairs = {pair.target.text: pair.source.id for pair in mine(window=3)}
    assert (pairs.get(right), pairs.get(late), pairs.get(undated)) == ("b0", None, "a2")


def test_parts_and_an_interrupted_run_give_the_pairs_of_one(add, mine, notes, monkeypatch):
    monkeypatch.setattr(candidates, "_CHUNK", 60)
    add("xx", SOURCE)
    add("yy", TARGET)
    # Each value of `rounds` is a run of its own; none of them is reached.
    whole = mine(rounds=7)
    alone = searches(notes())

    shares = [(mine(rounds=8, part=part), searches(notes()))[1] for part in ("1/2", "2/2")]
    assert sum(shares) == len(SOURCE)
    assert mine(rounds=8) == whole
    assert searches(notes()) == alone - len(SOURCE)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(state.State, "commit", interrupt)
        mine(rounds=9)
    assert mine(rounds=9, new=True) == whole
    assert searches(notes()) == 0


def test_a_newer_or_damaged_run_is_named(add, mine, store_options, monkeypatch):
    add("xx", SOURCE[:20])
    add("yy", TARGET[:20])
    with monkeypatch.context() as patch:
        patch.setattr(state, "VERSION", state.VERSION + 1)
        mine()
    with pytest.raises(miner.MinerError, match=f"format version {state.VERSION + 1}"):
        mine()
    with open_store(store_options) as store, store.state(store.runs()[0], exclusive=True) as blobs:
        blobs.put("result", blobs.get("result")[:200])
    with pytest.raises(miner.MinerError, match="damaged"):
        mine()


def test_a_repeat_takes_over_when_its_original_changes(add, mine):
    left, right = min(GOLD)
    add("yy", [*TARGET[:60], right])
    for prefix in "ab":
        add("xx", [left], prefix=prefix)
    (first,) = (pair.source.id for pair in mine() if pair.source.text == left)
    add("xx", ["bebe dodo gaga koko."], prefix=first[0])
    assert (left, right) in texts_of(mine())


def test_joins_and_documents_go_from_day_to_day(mine, store_options):
    source, target, gold, _ = articles(related=20, unrelated=10, seed=7)

    def add(name, pile):
        with open_store(store_options) as store:
            store.add(name, name, [Record(key, " ".join(texts), True) for key, texts in pile.items()])

    add("xx", source)
    add("yy", dict(list(target.items())[:15]))
    first = mine()
    add("yy", target)
    additions, everything = mine(new=True), mine()
    assert f1(everything, gold) > 0.97
    assert texts_of(additions) == texts_of(everything) - texts_of(first)
    assert all(any("+" in pair.target.id for pair in pairs) for pairs in (first, additions))
    assert mine() == everything
    assert mine(new=True) == []

    # Only the second of the two joined sentences changes.
    joined = next(pair.target for pair in everything if "+" in pair.target.id)
    texts = target[joined.document]
    add("yy", {joined.document: [*texts[:2], "Fifi pupu riri sasa.", *texts[3:]]})
    standing = {pair["target"]["id"] for pair in published(store_options)}
    assert standing == {pair.target.id for pair in everything} - {joined.id}
    assert joined.text not in {pair.target.text for pair in mine()}


def test_a_run_of_format_version_1_goes_on(tmp_path, notes):
    """The store was made by adding examples/news.*.jsonl as de and en, and mining with these options."""
    store = shutil.copytree(Path(__file__).with_name("run-v1"), tmp_path / "store")
    options = {"store": store, "window": 7, "hits": 10}
    stored = miner.mine("@de", "@en", **options)
    assert len(stored) > 15
    assert searches(notes()) == 0
    german = Record("late", "Die Brücke in Passau kostet 731 Millionen Euro und wird 2041 fertig.")
    english = Record("late", "The bridge in Passau costs 731 million euros and will be finished in 2041.")
    with open_store(StoreOptions(store=store)) as opened:
        opened.add("de", "de", [german])
        opened.add("en", "en", [english])
    assert (german.text, english.text) in texts_of(miner.mine("@de", "@en", new=True, **options))
    assert searches(notes()) == 2
