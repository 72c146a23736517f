"""What `protocol.Store` promises, on both engines."""

import datetime
import math
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from miner.errors import MinerError
from miner.index import locking
from miner.index.adding import records as adding
from miner.index.items import IndexedText
from miner.index.ledger import Candidate, Status, handle
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.index.protocol import Added, Run, Scope, Trace
from miner.records import Record, Sentence
from miner.text.basics import UNDATED, text_key
from miner.text.sentences.splitting import sentences_of
from tests.index.samples import DAY, RUN, article, found, holder, lines, paired, published, queries, texts


def plain_bm25(entries, query):
    stems = {entry.key: [word[:5] for word in entry.words.split()] for entry in entries if entry.words}
    average = sum(map(len, stems.values())) / len(stems)
    scores = {}
    for stem, weight in query.items():
        holders = [key for key in stems if stem in stems[key]]
        idf = math.log(1 + (len(stems) - len(holders) + 0.5) / (len(holders) + 0.5))
        for key in holders:
            count, norm = stems[key].count(stem), 1.2 * (0.25 + 0.75 * len(stems[key]) / average)
            scores[key] = scores.get(key, 0) + weight * idf * count * 2.2 / (count + norm)
    return scores


@pytest.mark.parametrize("shards", [1, 3])
def test_scores_are_weighted_bm25(store_options, shards):
    chance = random.Random(1)
    words = [f"w{number:04}tail" for number in range(60)]
    entries = [
        IndexedText(chance.getrandbits(63), " ".join(chance.choices(words, k=chance.randrange(20))), UNDATED)
        for _ in range(200)
    ]
    asked = [{word[:5]: chance.uniform(0.1, 3) for word in chance.sample(words, 6)} for _ in range(130)]
    options = store_options.model_copy(update={"shards": shards})
    with open_store(options) as store, store.temporary_index(entries) as index, ThreadPoolExecutor(3) as pool:
        hits, *others = pool.map(lambda _: index.search(queries(*asked), 7), range(3))
    assert all(other.keys.tolist() == hits.keys.tolist() for other in others)
    assert hits.queries.tolist() == [number for number in range(130) for _ in range(7)]
    for number, query in enumerate(asked):
        expected, own = plain_bm25(entries, query), hits.queries == number
        assert hits.scores[own] == pytest.approx(sorted(expected.values(), reverse=True)[:7], rel=1e-5)
        assert hits.scores[own] == pytest.approx([expected[key] for key in hits.keys[own]], rel=1e-5)


def test_ties_go_to_the_lowest_key_and_limits_pass_ten_thousand(store):
    keys = random.Random(2).sample(range(2**62, 2**62 + 10**6), 10_100)
    with store.temporary_index(IndexedText(key, "same words", UNDATED) for key in keys) as index:
        assert index.search(queries({"same": 1, "words": 2}), 5).keys.tolist() == sorted(keys)[:5]
        assert index.search(queries({"same": 1}), 10_050).keys.tolist() == sorted(keys)[:10_050]


def test_odd_queries(store):
    with store.temporary_index(
        [IndexedText(1, "alpha", UNDATED), IndexedText(2, 'a"\\* last', UNDATED)]
    ) as index:
        huge = {"alpha": 1} | {f"x{number}": 1 for number in range(5000)} | {"last": 1}
        hits = index.search(queries({}, {"none": 1}, {"*": 1}, {'a"\\*': 1e-9}, huge), 10)
        assert (hits.queries.tolist(), hits.keys.tolist()) == ([3, 4], [2, 1])
        assert len(index.search(queries(), 10).keys) == 0
    with store.temporary_index([]) as index:
        assert len(index.search(queries({"alpha": 1}, days=[5], window=1), 10).keys) == 0


def test_the_window_filters_before_the_limit_and_lets_undated_text_pass(store):
    day = DAY.toordinal()
    days = [day - 8, day + 8, day - 7, day + 7, UNDATED, day]
    entries = [IndexedText(key, "storm", each) for key, each in enumerate(days)] + [
        IndexedText(9, "other", day)
    ]
    with store.temporary_index(entries) as index:

        def keys(day, window, limit=10):
            return index.search(queries({"storm": 1}, days=[day], window=window), limit).keys.tolist()

        assert keys(day, 7) == [2, 3, 4, 5]
        assert keys(day, 7, limit=2) == [2, 3]
        assert keys(day, 0) == [4, 5]
        assert keys(UNDATED, 0) == keys(day, None) == keys(day, 10**7) == [0, 1, 2, 3, 4, 5]


def test_scan_gives_the_same_whatever_the_engine_and_the_order(store, tmp_path):
    records = [article(f"a{n}", f"It rained {n} days. Then it stopped.", url=f"u{n}") for n in range(620)]
    records += [
        Record("ü\t" + "x" * 40_000, 'Nul \0, "quotes" and 😀\u2028stay.'),
        article("old", "Old.", datetime.date(800, 1, 1)),
    ]
    assert store.add("en", "en", records) == Added(new=622, sentences=1242)
    scanned = list(store.scan("en"))
    assert [each for _, each in scanned] == list(
        sentences_of(sorted(records, key=lambda r: text_key(r.id)), "en")
    )
    with open_store(StoreOptions(store=tmp_path / "other")) as other:
        other.add("en", "en", records[:300:-1])
        other.add("en", "en", records)
        assert list(other.scan("en")) == scanned
    (collection,) = store.collections()
    assert (collection.name, collection.language, collection.documents, collection.sentences) == (
        "en",
        "en",
        621,
        1242,
    )


def test_scopes_go_by_serial_day_and_key(store):
    day, later = DAY.toordinal(), DAY + datetime.timedelta(2)
    store.add(
        "en", "en", [article("a", "One. Two."), article("b", "Three.", None), article("c", "Four.", later)]
    )
    (before,) = store.collections()
    store.add("en", "en", [article("c", "Four. Five. Six.", later), article("d", "One. Two.")])
    (after,) = store.collections()
    new = before.serial + 1, after.serial

    def ids(**ranges):
        return "".join(sorted(item.id for item in store.items("en", Scope(**ranges))))

    assert (ids(), ids(serials=new), ids(serials=(0, before.serial))) == ("abcd", "cd", "ab")
    assert (ids(days=(UNDATED, UNDATED)), ids(days=(day, day + 1)), ids(days=(UNDATED, day))) == (
        "b",
        "ad",
        "abd",
    )
    assert ids(keys=(text_key("c"), text_key("c")), days=(1, day + 2)) == "c"
    assert store.census("en", Scope()) == {UNDATED: 1, day: 2, day + 2: 3}
    assert store.census("en", Scope(new)) == {day + 2: 3}
    assert (after.documents, after.sentences) == (3, 6)
    assert [item.id for item in store.find_items("en", [5, text_key("b")])] == ["b"]
    some = list(store.scan("en"))[::2]
    assert sorted(store.find_sentences("en", [5, *(key for key, _ in some)])) == sorted(some)


def test_a_ledger_finds_and_orders_its_own_candidates(store):
    def candidate(number, score, **fields):
        parts = (
            [Sentence(f"d:{number}", "Tab\t😀", "d", DAY)],
            [Sentence(str(number), "Text", url="http://e")],
        )
        return Candidate(
            score, parts, [[number], [-7]], [number + 50], [[0, 1, 0.5]], [], reasons=[], **fields
        )

    rows = [
        candidate(1, 0.7, turns=[1], changed=3),
        candidate(2, 0.8, turns=[1], changed=1),
        candidate(3, 0.9, turns=[1, 2], changed=2, is_gone=True),
        candidate(4, 0.1, changed=1),
    ]

    def scores(candidates):
        return [each.score for each in candidates]

    with store.state(RUN, exclusive=True):
        ledger = store.ledger(RUN)
        assert (ledger.totals(), ledger.holding([1])) == ((0, 0), [])
        ledger.write([candidate(1, 0.2)])
        ledger.write(rows)
    assert [each.to_json() for each in ledger.holding([handle(0, 3), handle(0, 53)])] == [rows[2].to_json()]
    assert len(ledger.holding([handle(1, -7)])) == len(ledger.holding([handle(0, text_key("d"))])) == 4
    assert scores(ledger.candidates(Status.RUNNER_UP)) == [0.8, 0.7, 0.1]
    assert scores(ledger.candidates(Status.SELECTED)) == [0.8, 0.7]
    assert scores(ledger.changed_after(1)) == [0.9, 0.7]
    assert list(ledger.pairs()) == [rows[1].pair, rows[0].pair]
    assert ledger.totals() == pytest.approx((2, 1.5))
    assert store.ledger(RUN._replace(settings="other")).totals() == (0, 0)
    store.drop_run(RUN)
    assert (store.runs(), store.ledger(RUN).totals()) == ([], (0, 0))


def test_documents_are_searched_whole(store):
    later = DAY + datetime.timedelta(30)
    store.add(
        "en",
        "en",
        [article("a", "Storms came. Ships sank."), article("b", "Ships left.", later), Record("c", "Ships")],
    )
    index = store.index("en", "documents")
    assert index.search(queries({"storm": 1, "ships": 1}), 5).keys.tolist() == [text_key("a"), text_key("b")]
    assert index.search(queries({"ships": 1}, days=[later.toordinal()], window=3), 5).keys.tolist() == [
        text_key("b")
    ]


def test_adding_again_changes_nothing(store):
    records = [
        article("a", "One. Two."),
        article("b", "One.  Two.\n"),
        Record("s", "Three."),
        *lines("Four."),
    ]
    assert store.add("en", "en", records) == Added(new=3, duplicates=1, sentences=4)
    before = store.collections(), list(store.scan("en"))
    assert store.add("en", "en", records) == Added(unchanged=3, duplicates=1)
    assert (store.collections(), list(store.scan("en"))) == before


def test_lines_of_another_file_never_overwrite(store):
    store.add("en", "en", lines("Monday", "Both days", "Monday"))
    store.add("en", "en", lines("Tuesday", "Wednesday", "Both days"))
    assert texts(store, "en") == ["Both days", "Monday", "Tuesday", "Wednesday"]
    assert len({sentence.id for _, sentence in store.scan("en")}) == 4


def test_an_article_counts_once_and_outlives_a_change_of_its_twin(store):
    store.add("en", "en", [article("z", "Storms came.", url="http://one")])
    twins = [article(name, "Storms came.", url=f"http://{name}") for name in "cb"]
    assert store.add("en", "en", twins) == Added(duplicates=2)
    assert found(store, "en", "storm") == ["z:1"]
    store.add("en", "en", [article("z", "Calm returned.")])
    assert (found(store, "en", "storm"), found(store, "en", "calm")) == (["b:1"], ["z:1"])
    assert store.add("en", "en", twins) == Added(unchanged=1, duplicates=1)


def test_any_series_of_adds_shows_each_latest_text_once(store, monkeypatch):
    monkeypatch.setattr(adding, "BATCH_RECORDS", 3)
    chance, latest = random.Random(3), {}
    for _ in range(8):
        records = [article(chance.choice("abcde"), f"Storm {chance.randrange(4)}.") for _ in range(5)]
        store.add("en", "en", records)
        latest |= {record.id: record.text for record in records}
        assert texts(store, "en") == sorted(set(latest.values()))
        assert all(latest[each.document] == each.text for _, each in store.scan("en"))
        assert found(store, "en", "storm") == sorted(each.id for _, each in store.scan("en"))


def test_a_changed_document_replaces_its_sentences_and_their_pairs(store, store_options):
    store.add("de", "de", [article("d", "Es regnet. Es schneit. Es stürmt.")])
    store.add("en", "en", [article("e", "It rains. It snows. It storms.")])
    store.publish(RUN, paired(store))
    store.publish_traces(
        RUN, [Trace(pair.source, [("snows", 1)], [(pair.target, 2)]) for pair, *_ in paired(store)]
    )
    revision = store.collections()[0].revision
    assert found(store, "de", "schne") == ["d:2"]

    assert store.add("de", "de", [article("d", "Es regnet. Es hagelt. Es stürmt.")]).changed == 1
    store.add("en", "en", [article("e", "It rains. It snows.")])
    assert (found(store, "de", "schne"), found(store, "de", "hagel")) == ([], ["d:2"])
    assert [pair["source"]["text"] for pair in published(store_options)] == ["Es regnet."]
    assert sorted(trace["source"]["id"] for trace in published(store_options, "traces")) == ["d:1", "d:3"]
    assert store.collections()[0].revision != revision


def test_publishing_replaces_the_pairs_of_those_two_collections_only(store, store_options):
    store.add("de", "de", [article("d", "Es regnet. Es schneit.", url="http://d")])
    store.add("en", "en", [Record("1", "It rains."), Record("2", "It snows.")])
    first, second = paired(store)
    store.publish(RUN, [first, second])
    store.publish(Run("de", "fr", "digest"), [first])
    store.publish(RUN._replace(settings="other"), [second])
    pairs = {pair["target"]["collection"]: pair for pair in published(store_options)}
    assert len(published(store_options)) == 2
    assert (pairs["en"]["target"]["text"], pairs["fr"]["target"]["text"]) == ("It snows.", "It rains.")
    assert (pairs["en"]["source"]["date"], pairs["en"]["source"]["url"]) == ("2024-03-10", "http://d")
    assert (pairs["en"]["score"], pairs["en"]["matched_words"]) == (0.9, ["haus=house"])


def test_drop_takes_the_runs_and_pairs_and_nothing_else(store, store_options):
    store.add("de", "de", lines("Regen"))
    store.add("en", "en", lines("Rain"))
    other = Run("fr", "en", "digest")
    for run in (RUN, other):
        store.publish(run, paired(store))
        with store.state(run, exclusive=True) as blobs:
            blobs.put("done", b"yes")
    revision = store.collections()[0].revision
    store.drop("de")
    assert ([each.name for each in store.collections()], store.runs()) == (["en"], [other])
    assert [pair["source"]["collection"] for pair in published(store_options)] == ["fr"]
    with store.state(RUN, exclusive=True) as dropped, store.state(other, exclusive=True) as kept:
        assert (dropped.names(), kept.get("done")) == ([], b"yes")
    store.add("de", "nl", lines("Sneeuw"))
    assert store.collections()[0].revision != revision
    assert (texts(store, "de"), found(store, "de", "regen")) == (["Sneeuw"], [])


def test_refusals(store):
    assert (store.collections(), store.runs()) == ([], [])
    for use in (store.drop, lambda name: list(store.scan(name)), lambda name: store.index(name, "sentences")):
        with pytest.raises(MinerError, match="no collection 'de'"):
            use("de")
    store.add("de", "de", lines("Regen"))
    for name in ("*", "de,en", "../de", "DE", ""):
        for use in (store.drop, lambda name: store.add(name, "de", [])):
            with pytest.raises(MinerError, match="cannot name a collection"):
                use(name)
    with pytest.raises(MinerError, match="is in de, not fr"):
        store.add("de", "fr", lines("Pluie"))
    assert texts(store, "de") == ["Regen"]


def test_an_interrupted_add_keeps_its_finished_batches(store, monkeypatch):
    def interrupted(records):
        yield from records
        raise KeyboardInterrupt

    monkeypatch.setattr(adding, "BATCH_RECORDS", 2)
    records = lines("one", "two", "three")
    with pytest.raises(KeyboardInterrupt):
        store.add("en", "en", interrupted(records[:1]))
    assert store.collections() == []
    with pytest.raises(KeyboardInterrupt):
        store.add("en", "en", interrupted(records))
    assert store.add("en", "en", records) == Added(new=1, unchanged=2, sentences=1)
    assert store.collections()[0].sentences == 3


def test_blobs(store):
    large = random.Random(4).randbytes(20_000_000)
    with store.state(RUN, exclusive=True) as blobs:
        for name, data in {"large": large, "empty": b"", "part/1": large[:4_000_000], "gone": b"x"}.items():
            blobs.put(name, data)
        blobs.put("part/1", b"short")
        blobs.delete(iter(["gone", "never there"]))
        blobs.delete([])
    with store.state(RUN, exclusive=False) as blobs:
        assert blobs.names() == ["empty", "large", "part/1"]
        assert [blobs.get(name) for name in ("empty", "part/1", "gone")] == [b"", b"short", None]
        assert blobs.get("large") == large
    assert store.runs() == [RUN]


def test_workers_share_a_run_and_a_whole_run_excludes_them(store, monkeypatch):
    monkeypatch.setattr(locking, "LOCK_WAIT_SECONDS", 0.2)
    with store.state(RUN, exclusive=False) as first, store.state(RUN, exclusive=False) as second:
        assert first.add("1", b"one") == second.add("1", b"other") == second.get("1") == b"one"
        with pytest.raises(MinerError, match="Another miner process"), store.state(RUN, exclusive=True):
            pass
    with (
        store.state(RUN, exclusive=True),
        pytest.raises(MinerError, match="@de and @en"),
        store.state(RUN, exclusive=False),
    ):
        pass


def test_a_killed_holder_blocks_nobody(store, store_options, monkeypatch):
    monkeypatch.setattr(locking, "LOCK_WAIT_SECONDS", 0)
    with holder(store_options, f"store.state({RUN}, exclusive=True)") as process:
        with pytest.raises(MinerError, match="Another miner process"), store.state(RUN, exclusive=True):
            pass
        process.kill()
    monkeypatch.setattr(locking, "LOCK_WAIT_SECONDS", 60)
    with store.state(RUN, exclusive=True) as blobs:
        assert blobs.names() == []


def test_two_writers_take_turns(store_options):
    def add(name):
        with open_store(store_options) as store:
            return store.add("en", "en", [article(f"{name}{n}", f"Storm {n}.") for n in range(50)])

    with ThreadPoolExecutor(3) as pool:
        results = sorted((added.new, added.duplicates) for added in pool.map(add, "abc"))
    assert results == [(0, 50), (0, 50), (50, 0)]
