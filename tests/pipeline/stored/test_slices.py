"""Archives that are large only because the limits are made small."""

import gc
import signal

import pytest

from miner import MinerError
from miner.pipeline.stored import loading, plan, run_lexicon, slices
from miner.records import Record
from tests.engines import on_one_engine
from tests.invented import articles, f1, texts_of
from tests.pipeline.stored.conftest import GOLD, SOURCE, TARGET, interrupt_after, searches

pytestmark = pytest.mark.usefixtures("small_limits")


@pytest.fixture
def loaded(monkeypatch):
    """The number of sentences in each slice that was read, without its training_pairs."""
    sizes, original = [], slices.mining_in_memory

    def counting(source, target, *others):
        sizes.append(sum(len(side.corpus) - side.training_rows for side in (source, target)))
        return original(source, target, *others)

    monkeypatch.setattr(slices, "mining_in_memory", counting)
    return sizes


def test_parts_give_the_pairs_of_one_and_a_missing_part_gets_done(crawl, mine, store, notes, loaded):
    crawl()
    whole = mine(window=1)
    assert f1(whole, GOLD) > 0.97
    assert len(loaded) == 3 and max(loaded) < 700
    store.drop_run(*store.runs())
    for part in "3/3", "1/3":
        assert mine(window=1, part=part, workers=1) == []
    loaded.clear()
    assert mine(window=1, new=True) == whole
    assert len(loaded) == 1
    assert "2 slices had been mined already" in notes()


@on_one_engine
@pytest.mark.parametrize(("window", "indexed"), [(None, {"xx", "yy"}), (1, set())])
def test_a_large_run_without_a_window_builds_the_indexes_for_the_next_day(
    crawl, mine, store, monkeypatch, window, indexed
):
    opened, original = set(), type(store).index

    def noting(self, name, unit):
        opened.add(name)
        return original(self, name, unit)

    monkeypatch.setattr(type(store), "index", noting)
    crawl(range(8))
    mine(window=window)
    assert opened == indexed


@on_one_engine
def test_an_update_that_is_killed_at_any_step_ends_the_same(crawl, mine, store, monkeypatch):
    def second_update(steps):
        crawl(range(3))
        mine(window=1)
        crawl()
        store.add("yy", "yy", [Record(right, "fifi pupu.") for _, right in sorted(GOLD)[:40]], replace=True)
        for step, calls in steps:
            with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
                interrupt_after(patch, f"miner.{step}", calls)
                mine(window=1)
        result = (
            mine(window=1, new=True),
            mine(window=1, since=1),
            sorted(store.published(*store.runs()), key=str),
        )
        for name in "xx", "yy":
            store.drop(name)
        return result[:2], [pair["key"] for pair in result[2]]

    steps = [
        ("pipeline.stored.slices.OpenSlice.run", 2),
        *(("index.embedded.ledger.EmbeddedLedger.write", calls) for calls in (1, 3, 5)),
        ("pipeline.stored.changes.publish", 1),
    ]
    (new, changes), _ = expected = second_update([])
    assert len(changes) > len(new) > 100
    assert second_update(steps) == expected


@on_one_engine
def test_a_day_reads_only_its_window_and_learns_for_later_days(crawl, mine, loaded, monkeypatch, notes):
    monkeypatch.setattr(run_lexicon, "FEW_PAIRS", 100)
    monkeypatch.setattr(run_lexicon, "LEAST_TO_LEARN", 20)
    crawl(range(10))
    before = mine(window=1, lexicon=())
    # Only the lexicon that was learnt can now find anything.
    monkeypatch.setattr("miner.pipeline.self_training.teaches_little", lambda *_: True)
    for day in 10, 11:
        crawl([day])
        notes()
        pairs = mine(window=1, lexicon=())
        assert searches(notes()) < 130 < loaded[-1] < 260
    assert set(before) <= set(pairs)
    assert f1(set(pairs) - set(before), GOLD - texts_of(before)) > 0.8


def test_without_a_window_new_text_fetches_its_hits(mine, loaded, monkeypatch, add):
    monkeypatch.setattr(loading, "ALWAYS_LOADED", 0)
    monkeypatch.setattr(loading, "_SAMPLE", 60)
    monkeypatch.setattr(plan, "MOST_LOADED", 2000)
    late = sorted(GOLD)[:10]
    add("xx", set(SOURCE) - {left for left, _ in late[:5]})
    add("yy", set(TARGET) - {right for _, right in late[5:]})
    mine()
    new = {"xx": [left for left, _ in late[:5]], "yy": [right for _, right in late[5:]]}
    for name, texts in new.items():
        add(name, texts)
    assert texts_of(mine(new=True)) == set(late)
    assert loaded[-1] < loaded[0] / 4


@on_one_engine
def test_an_old_sentence_that_is_found_fetches_its_own_rivals(mine, monkeypatch, add):
    monkeypatch.setattr(loading, "ALWAYS_LOADED", 0)
    monkeypatch.setattr(loading, "_SAMPLE", 1)
    monkeypatch.setattr(plan, "MOST_LOADED", 2000)
    left, _ = max(GOLD, key=lambda pair: (len(pair[0]), pair))
    add("xx", SOURCE)
    add("yy", TARGET)
    mine(rounds=0)
    add("xx", [left.split(" ", 2)[2]])
    sources, original = [], slices.mining_in_memory

    def noting(source, *others):
        sources.extend(source.corpus.sentence(row).text for row in range(len(source.corpus)))
        return original(source, *others)

    monkeypatch.setattr(slices, "mining_in_memory", noting)
    assert mine(rounds=0, new=True) == []
    assert left in sources and len(sources) < 30


@pytest.mark.parametrize("search", ["sentences", "documents"])
@on_one_engine
def test_an_undated_archive_of_documents_goes_in_slices(store, mine, loaded, monkeypatch, search):
    monkeypatch.setattr(plan, "MOST_LOADED", 500)
    source, target, gold, _ = articles(related=40, unrelated=20, seed=7)
    for name, pile in ("xx", source), ("yy", target):
        store.add(name, name, [Record(key, " ".join(texts), True) for key, texts in pile.items()])
    assert f1(mine(search=search), gold) > 0.95
    assert len(loaded) == 2


def test_a_worker_with_other_settings_is_refused_and_leaves_no_run(crawl, mine, store):
    crawl(range(2))
    mine(window=1, part="1/2")
    with pytest.raises(MinerError, match="other settings"):
        mine(window=2, part="2/2")
    assert len(store.runs()) == 1
    mine(window=1)
    mine(window=2, part="2/2")
    assert len(store.runs()) == 2


@on_one_engine
def test_an_interrupt_that_arrives_in_a_finaliser_stops_the_run(crawl, mine, loaded, monkeypatch):
    class Litter:
        def __del__(self):
            signal.default_int_handler(signal.SIGINT, None)

    def littering(opened, run=slices.OpenSlice.run):
        run(opened)
        if len(loaded) == 1:
            litter = Litter()
            litter.cycle = litter

    monkeypatch.setattr(slices.OpenSlice, "run", littering)
    crawl()
    gc.collect()
    with pytest.raises(KeyboardInterrupt):
        mine(window=1)
    assert len(loaded) == 1
