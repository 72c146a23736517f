import dataclasses
import datetime
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pydantic import BaseModel

import miner
from miner.records import Record
from scripts import write_option_types
from tests.engines import on_one_engine
from tests.invented import comparable, texts_of, translations, write_lines

SOURCE, TARGET, GOLD = comparable(shared=20, noise=10, seed=5)
QUICK = {"src_lang": "xx", "tgt_lang": "yy", "scorer": "stacc"}
DAY = datetime.date(2024, 3, 1)


@dataclasses.dataclass
class Line:
    sentence: str


@pytest.fixture(scope="module")
def from_files(tmp_path_factory, lexicon):
    folder = tmp_path_factory.mktemp("files")
    pairs = miner.mine(
        write_lines(folder / "a", SOURCE), write_lines(folder / "b", TARGET), lexicon=lexicon, **QUICK
    )
    assert texts_of(pairs) >= GOLD
    return pairs


def frame(texts):
    return pd.DataFrame({"sentence": texts, "likes": np.arange(len(texts))})


@pytest.mark.parametrize(
    "form",
    [
        list,
        iter,
        np.array,
        pd.Series,
        frame,
        lambda texts: frame(texts).itertuples(),
        lambda texts: frame(texts).iterrows(),
        lambda texts: pa.table({"sentence": texts}),
        lambda texts: {"sentence": texts},
        lambda texts: dict(enumerate(texts, 1)),
        lambda texts: enumerate(texts, 1),
        lambda texts: map(Line, texts),
        lambda texts: [miner.Sentence(str(n), text) for n, text in enumerate(texts, 1)],
    ],
)
def test_a_corpus_in_memory_gives_the_pairs_of_its_file(form, from_files, lexicon):
    assert miner.mine(form(SOURCE), form(TARGET), lexicon=lexicon, **QUICK) == from_files


def test_dates_gaps_and_awkward_text_survive(lexicon):
    left, right = min(GOLD)
    source = pd.DataFrame(
        {"id": [None, 8], "sentence": [None, f"={left}\t"], "date": [pd.NaT, pd.Timestamp(DAY)]}
    )
    (pair,) = miner.mine(source, [float("nan"), "", right], lexicon=lexicon, **QUICK)
    assert pair[1:] == (miner.Sentence("8", f"={left}", None, DAY), miner.Sentence("3", right))
    table = miner.to_pandas([pair, miner.Withdrawn(*pair)])
    assert table[["source_id", "target", "source_date", "change"]].to_numpy().tolist()[1] == [
        "8",
        right,
        DAY,
        "withdrawn",
    ]
    assert list(miner.to_pandas([]).columns[:5]) == ["score", "source_id", "target_id", "source", "target"]


@pytest.mark.parametrize(
    "form",
    [
        iter,
        dict,
        lambda pairs: pd.DataFrame(pairs, columns=["mine", "theirs"]),
        lambda pairs: pd.DataFrame(pairs, columns=["source", "target"])[["target", "source"]],
    ],
)
def test_pairs_in_memory_are_scored_in_their_order(form, lexicon):
    pairs = [*sorted(GOLD)[:5], (max(GOLD)[0], min(GOLD)[1])]
    scored = miner.score(form(pairs), lexicon=lexicon, **QUICK)
    assert [(pair.source.text, pair.target.text) for pair in scored] == pairs
    assert scored[-1].score < min(pair.score for pair in scored[:-1])
    assert miner.score(scored, lexicon=lexicon, **QUICK) == scored


def test_every_row_gets_its_score(lexicon):
    first, second = sorted(GOLD)[:2]
    scored = miner.score([("", "fifi"), first, (first[0], None), second], lexicon=lexicon, **QUICK)
    assert [(pair.source.id, pair.score > 0) for pair in scored] == list(
        zip("1234", [False, True] * 2, strict=True)
    )


def test_seeds_and_dictionaries_in_memory(tmp_path):
    lines = translations(200, seed=0)
    saved = write_lines(tmp_path / "seed.tsv", map("\t".join, lines))
    assert miner.mine(SOURCE, TARGET, seed=iter(lines), **QUICK) == miner.mine(
        SOURCE, TARGET, seed=saved, **QUICK
    )
    sides = ["der hund schläft.", "das haus brennt."], ["the house burns.", "the dog sleeps."]
    words = {"hund": "dog", "schläft": "sleeps", "haus": "house", "brennt": "burns"}
    forms = (
        words,
        {a: [b] for a, b in words.items()},
        {a: {b: 0.9} for a, b in words.items()},
        pd.DataFrame(words.items()),
    )
    for given in forms:
        found = miner.mine(*sides, lexicon=given, scorer="stacc", threshold=0.4, src_lang="de", tgt_lang="en")
        assert {(pair.source.id, pair.target.id) for pair in found} == {("1", "2"), ("2", "1")}


def test_align_takes_lists_and_progress_is_shown_only_on_request(lexicon, capsys):
    lines = translations(12, seed=4)
    links = miner.align(*zip(*lines, strict=True), lexicon=lexicon, src_lang="xx", tgt_lang="yy", rounds=0)
    assert [(pair.source.text, pair.target.text) for pair in links] == lines
    for progress in True, False:
        miner.mine(SOURCE, TARGET, progress=progress, **QUICK)
        out, shown = capsys.readouterr()
        assert (out, "Searching: 30 of 30\r" in shown, "Source source (xx)" in shown) == (
            "",
            progress,
            progress,
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: miner.mine(["Text.", Path("a.txt")], TARGET), "source, line 2: a .*Path is no text"),
        (lambda: miner.mine([__file__], TARGET), "is the name of a file"),
        (lambda: miner.mine(SOURCE, 5), "target: a int cannot be read"),
        (lambda: miner.mine([{"headline": "Text."}], TARGET), "^source, line 1: no text among the fields"),
        (lambda: miner.score([("a", "b", "c")]), "pairs, line 1: this is no pair"),
        (lambda: miner.mine(SOURCE, TARGET, seed=["a.tsv", ("a", "b")]), "mixes paths with text"),
        (lambda: miner.mine(SOURCE, TARGET, scorer="best"), "no scorer 'best'. Give one of default"),
        (lambda: miner.mine(SOURCE, TARGET, scorer="nowhere:Best"), "cannot be loaded: No module"),
        (lambda: miner.mine(SOURCE, TARGET, scorer="nowhere.py:Best"), "without a folder or .py"),
        (lambda: miner.mine(SOURCE, TARGET, scorer="pathlib:Path"), "Derive it from miner.Scorer"),
        (lambda: miner.mine(SOURCE, TARGET, scorer=Lengths), "--scorer-option key: Field required"),
        (lambda: miner.mine(SOURCE, TARGET, scorer=Lengths, scorer_option="kye=1"), "it has key, weights"),
        (
            lambda: miner.mine(SOURCE, TARGET, scorer=Lengths, scorer_option={"key": "", "weights": ["nan"]}),
            "no nan",
        ),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(miner.MinerError, match=message):
        call()


class Lengths(miner.Scorer):
    class Options(BaseModel):
        key: str
        weights: tuple[float, ...] = (1,)

    def prepare(self):
        self.words = [
            np.array([len(each.text.split()) for each in side]) for side in (self.source, self.target)
        ]

    def score(self, pairs):
        return sum(self.options.weights) * (self.words[0][pairs.source] == self.words[1][pairs.target])


@on_one_engine
def test_a_plugin_by_class_and_by_entry_point_keeps_its_options_secret(
    store, store_options, tmp_path, monkeypatch, notes
):
    options = {"scorer_option": {"key": "hush", "weights": [0.25, 0.5]}, "hits": 1}
    pairs = miner.mine(SOURCE, TARGET, scorer=Lengths, **options)
    assert len(texts_of(pairs) & GOLD) > 10 and {pair.score for pair in pairs} == {0.75}
    (tmp_path / "lengths-1.dist-info").mkdir()
    (tmp_path / "lengths-1.dist-info/METADATA").write_text("Name: lengths\nVersion: 1\n")
    (tmp_path / "lengths-1.dist-info/entry_points.txt").write_text(
        f"[miner.scorers]\nlengths = {__name__}:Lengths\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    for name, texts in ("xx", SOURCE), ("yy", TARGET):
        store.add(name, name, [Record(text, text) for text in texts])
    stored = miner.mine(
        "@xx", "@yy", scorer="lengths", **options, **store_options.model_dump(exclude_unset=True)
    )
    assert len(texts_of(stored) & GOLD) > 10
    assert "hush" not in notes() and b"hush" not in store.peek(*store.runs(), "head")


def test_ignored_options_get_a_note(notes):
    miner.mine(SOURCE, TARGET, alpha=3, beam=5, k_best=2, **QUICK)
    assert [line for line in notes().splitlines() if "no effect" in line] == [
        "--alpha has no effect with --scorer stacc.",
        "--beam has no effect with --search sentences.",
    ]


def test_the_option_types_are_current_and_mypy_uses_them(tmp_path):
    assert write_option_types.source() == write_option_types.TARGET.read_text()
    calls = 'seed="a.tsv", window=3, select="greedy"', "windw=3", 'window="3"', 'select="best"'
    program = write_lines(
        tmp_path / "user.py", ["import miner", *(f'miner.mine(["a"], "b", {each})' for each in calls)]
    )
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", program], cwd=Path(__file__).parents[1], capture_output=True, text=True
    )
    assert [line.split(":")[1] for line in checked.stdout.splitlines() if ": error:" in line] == [
        "3",
        "4",
        "5",
    ]


def test_wrong_kinds_of_arguments_are_named():
    with pytest.raises(TypeError, match="takes the pairs"):
        miner.to_pandas([("a", "b")])
    with pytest.raises(miner.MinerError, match="is no scorer"):
        miner.mine(["a"], ["b"], scorer=lambda pairs: 1)
