import datetime
import os
import re
import threading
from statistics import fmean

import pytest

import miner
from miner.index.opening import open_store
from miner.pipeline.commands import mine_stored
from miner.records import Record
from tests.engines import on_one_engine
from tests.index.samples import published
from tests.invented import articles, comparable, f1, texts_of
from tests.pipeline.stored.conftest import searches

SOURCE, TARGET, GOLD = comparable(shared=120, noise=280, seed=5)


@on_one_engine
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


@on_one_engine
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


@on_one_engine
def test_an_increment_keeps_what_was_learnt(add, mine):
    add("xx", SOURCE)
    add("yy", TARGET)
    mine(lexicon=())
    source, target, gold = comparable(shared=40, noise=40, seed=6)
    add("xx", source)
    add("yy", target)
    assert f1(mine(lexicon=(), new=True), gold) > 0.85


@on_one_engine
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


@on_one_engine
def test_a_newer_or_damaged_run_is_named(add, mine, store):
    add("xx", SOURCE[:20])
    add("yy", TARGET[:20])
    mine()
    (run,) = store.runs()
    sound = store.peek(run, "head")
    for data, message in (
        (sound.replace(b'"version": 5', b'"version": 99'), "format version 99"),
        (sound[:99], "damaged"),
    ):
        with store.state(run, exclusive=True) as blobs:
            blobs.put("head", data)
        with pytest.raises(miner.MinerError, match=message):
            mine()


def test_old_pairs_stay_put(add, mine, store_options):
    add("xx", SOURCE)
    add("yy", TARGET)
    before, shown = mine(), published(store_options)
    source, target, _ = comparable(shared=20, noise=20, seed=6)
    add("xx", source)
    add("yy", target)
    assert set(before) < set(mine())
    now = {pair["key"]: pair for pair in published(store_options)}
    assert len(now) > len(shown) + 15
    assert all(now[pair["key"]] == pair and pair["mined_at"] for pair in shown)


@on_one_engine
def test_the_same_pair_in_other_collections_is_published_apart(store, store_options, lexicon):
    left, right = zip(*sorted(GOLD)[:10], strict=True)
    for name, language, texts in ("xx", "xx", left), ("twin", "xx", left), ("yy", "yy", right):
        store.add(name, language, [Record(text, text) for text in texts])
    for source in "@xx", "@twin":
        miner.mine(source, "@yy", lexicon=lexicon, scorer="stacc", store=store_options.store)
    assert len(published(store_options)) == 20


def test_options_that_choose_what_is_written_share_one_run(add, mine, store, notes):
    add("xx", SOURCE)
    add("yy", [*TARGET, *(right.split(" ", 1)[1] for _, right in sorted(GOLD)[:30])])
    usual = mine()
    notes()
    assert mine(threshold=0.5, new=True) == []
    cut = usual[len(usual) // 2].score
    assert mine(threshold=cut) == [pair for pair in usual if pair.score >= cut]
    assert len(mine(threshold=0.02, select="none")) > len(mine(threshold=0.02, n_best=1)) >= len(usual)
    wanted = (1 + fmean(pair.score for pair in usual)) / 2
    assert fmean(pair.score for pair in mine(precision=wanted)) >= wanted
    assert mine(new=True) == []
    assert mine() == usual
    assert set(re.findall(r"Searched for (\d+)", notes())) == {"0"}
    assert len(store.runs()) == 1
    shallow = mine(threshold=0)
    assert "Add --refresh" in notes()
    assert len(mine(threshold=0, refresh=True)) > len(shallow)


def test_since_gives_every_change_after_an_update_or_a_time(add, mine, notes):
    (left, right), *_ = sorted(GOLD)
    add("xx", SOURCE[:250])
    add("xx", [left])
    add("yy", [text for text in TARGET if text != right])
    add("yy", [right], prefix="edited")
    states, times = [[], mine()], [datetime.datetime.now()]
    add("xx", SOURCE)
    states.append(mine())
    add("yy", ["fifi pupu riri sasa."], prefix="edited")
    states.append(mine())
    for when, then in *enumerate(states), (times[0], states[1]), ("2020-01-01", []):
        changes = mine(since=when)
        gone = {pair for pair in changes if isinstance(pair, miner.Withdrawn)}
        assert (gone, set(changes) - gone) == (set(then) - set(states[3]), set(states[3]) - set(then))
    notes()
    assert texts_of(mine(since=2)) == {(left, right)}
    assert "Since update 2: 0 additions and 1 withdrawal\n" in (said := notes()) and "--since" not in said
    with pytest.raises(miner.MinerError, match="has had 3 updates"):
        mine(since=4)


@on_one_engine
def test_refresh_mines_old_text_with_what_has_been_learnt(add, mine):
    source, target, gold = comparable(shared=4, noise=30, seed=8)
    add("xx", source)
    add("yy", target)
    early = mine(lexicon=())
    add("xx", SOURCE, day=9)
    add("yy", TARGET, day=9)
    assert len(texts_of(early) & gold) < len(gold)
    refreshed = mine(lexicon=(), refresh=True)
    assert gold <= texts_of(refreshed)
    assert f1(refreshed, gold | GOLD) > 0.95
    assert mine(lexicon=()) == refreshed


@on_one_engine
def test_a_repeat_outside_the_window_leaves_the_old_pair_alone(add, mine):
    left, right = max(GOLD, key=lambda pair: (len(pair[1]), pair))
    rough = right.split(" ", 2)[2]
    add("xx", SOURCE, day=1)
    add("yy", [rough if text == right else text for text in TARGET], day=1)
    before = mine(window=2)
    assert (left, rough) in texts_of(before)
    add("xx", [left], day=20, prefix="again")
    add("yy", [right], day=20, prefix="again")
    assert mine(window=2) == before


@on_one_engine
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


@on_one_engine
def test_since_keeps_withdrawals_out_of_tmx(add, mine, tmp_path, notes):
    (_, gone), (_, late) = sorted(GOLD)[:2]
    add("xx", SOURCE)
    add("yy", [text for text in TARGET if text not in (gone, late)])
    add("yy", [gone], prefix="edited")
    mine()
    add("yy", [late], prefix="edited")
    mine(since=1, output=tmp_path / "changes.tmx")
    units = (tmp_path / "changes.tmx").read_text()
    assert late in units and gone not in units and "the file lacks 1." in notes()


@pytest.mark.parametrize("was_named_by_path", [False, True])
@on_one_engine
def test_a_piped_seed_counts_by_its_content(add, mine, store, seed, tmp_path, monkeypatch, was_named_by_path):
    os.mkfifo(pipe := tmp_path / "pipe.tsv")
    lines = seed.read_text().splitlines(keepends=True)

    def new_with(count):
        threading.Thread(target=pipe.write_text, args=["".join(lines[:count])], daemon=True).start()
        return mine(lexicon=(), seed=pipe, new=True, rounds=0)

    add("xx", SOURCE[:200])
    add("yy", TARGET[:200])
    with monkeypatch.context() as patch:
        if was_named_by_path:
            patch.setattr(mine_stored, "without_pipes", lambda settings, _: settings)
        assert new_with(400)
    assert not new_with(400)
    assert new_with(500)
    assert not new_with(400)
    assert len(store.runs()) == 2
