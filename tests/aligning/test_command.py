import json
import random
import re
import textwrap

import pytest
from lxml import html
from typer.testing import CliRunner

from miner.aligning import rounds
from miner.cli.app import app
from miner.errors import MinerError
from miner.lexicon.files import storage
from tests.invented import translations, write_lines


def align(*arguments):
    words = ["align", "--src-lang", "xx", "--tgt-lang", "yy", *map(str, arguments)]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return [line.split("\t") for line in result.stdout.splitlines()[1:]]


def ids(rows):
    return [(row[1], row[2]) for row in rows]


def f1(rows, pairs):
    return 2 * len({(row[3], row[4]) for row in rows} & set(pairs)) / (len(rows) + len(pairs))


def sentences(count, seed):
    return [
        (left[0].upper() + left[1:], right[0].upper() + right[1:])
        for left, right in translations(count, seed)
    ]


def side(pairs, number):
    return [pair[number] for pair in pairs]


def in_groups(items, size):
    return [items[start : start + size] for start in range(0, len(items), size)]


@pytest.fixture
def files(tmp_path):
    return lambda source, target: (
        write_lines(tmp_path / "a.txt", source),
        write_lines(tmp_path / "b.txt", target),
    )


@pytest.fixture
def edited(files):
    """The source joins two lines. The target lacks one, and joins three."""
    source, target = map(list, zip(*sentences(60, 1), strict=True))
    source[3:5] = [" ".join(source[3:5])]
    target[12:15] = [" ".join(target[12:15])]
    del target[9]
    return files(source, target)


def test_links_are_joined_and_in_order(edited, notes):
    rows = align(*edited)
    start = "1 1,2 2,3 3,4 4+5,5 6,6 7,7 8,8 9,10 10,11 11,12+13+14 12"
    assert ids(rows) == [tuple(link.split()) for link in start.split(",")] + [
        (str(line), str(line - 2)) for line in range(15, 60)
    ]
    assert all(0.5 <= float(row[0]) <= 1 for row in rows)
    said = notes()
    assert "59 sentences, 1 unlinked" in said
    assert "Found 56 links at threshold 0.5 (1-1: 54, 1-2: 1, 3-1: 1)" in said
    assert "Warning" not in said


@pytest.mark.parametrize(
    "flags", [["--max-join", 1], ["--max-join", 10], ["--rounds", 0], ["--precision", 0.6]]
)
def test_no_sentence_is_linked_twice(edited, flags):
    for column in zip(*ids(align(*edited, *flags)), strict=True):
        lines = [int(line) for link in column for line in link.split("+")]
        assert lines == sorted(set(lines))
        assert (len(lines) == len(column)) == (flags == ["--max-join", 1])


@pytest.mark.parametrize("flipped", [False, True])
def test_long_gaps_in_a_narrow_corridor(files, monkeypatch, flipped):
    monkeypatch.setattr(rounds, "_WIDE_CELLS", 0)
    pairs = [pair[::-1] if flipped else pair for pair in sentences(3500, 2)]
    paths = files(side(pairs[:100] + pairs[200:], 0), side(pairs[100:1200] + pairs[2400:3200], 1))
    rows = align(*paths, "--workers", 1)
    assert f1(rows, pairs[200:1200] + pairs[2400:3200]) > 0.995
    assert align(*paths, "--workers", 3) == rows


def test_texts_that_share_no_word_are_aligned_by_what_is_learnt(files):
    pairs = [tuple(re.sub(r" [A-Z\d]\w*", "", text) for text in pair) for pair in sentences(500, 3)]
    paths = files(side(pairs[40:], 0), side(pairs[:300] + pairs[350:], 1))
    sure = "--threshold", 0.99999
    wanted = pairs[40:300] + pairs[350:]
    assert f1(align(*paths, *sure), wanted) > 0.99 > f1(align(*paths, *sure, "--rounds", 0), wanted)


@pytest.mark.parametrize("seeded", [False, True])
def test_unrelated_texts_get_a_warning(files, notes, seed, seeded):
    paths = files(side(sentences(200, 4), 0), side(sentences(200, 5), 1))
    assert len(align(*paths, *["--seed", seed] * seeded)) < 10
    assert "do not seem to be translations" in notes()


@pytest.mark.parametrize("draw", [1, 3, 6])
def test_lines_that_are_paragraphs_are_split(files, draw):
    pairs = sentences(40, draw)
    paths = files(map(" ".join, in_groups(side(pairs, 0), 4)), side(pairs, 1))
    assert ids(align(*paths)) == [(f"{n // 4 + 1}:{n % 4 + 1}", str(n + 1)) for n in range(40)]
    assert ids(align(*paths, "--split", "never"))[0] == ("1", "1+2+3+4")


def test_wrapped_text_is_one_running_text(files, notes):
    pairs = sentences(60, 7)
    texts = [
        [textwrap.fill(" ".join(part), 60) + "\n" for part in in_groups(side(pairs, n), 4 + n)]
        for n in (0, 1)
    ]
    assert f1(align(*files(*texts)), pairs) == 1
    assert "Documents" not in notes()


def folder(path, chapters, names, number):
    path.mkdir()
    for name, chapter in zip(names, chapters, strict=True):
        write_lines(path / name, side(chapter, number))
    return path


def test_folders_pair_by_name_where_the_words_say_nothing(tmp_path):
    chapters = [[("Bama dole.", "Fitu sare.")] * size for size in (3, 3, 3, 3)]
    source = folder(tmp_path / "a", chapters, ["b2.xx.txt", "b10.xx.txt", "c.xx.txt", "d.xx.txt"], 0)
    target = folder(tmp_path / "b", chapters, ["B_02.yy.txt", "B_10.yy.txt", "c.yy.txt", "D.yy.txt"], 1)
    assert ids(align(source, target))[::3] == [
        ("b2.xx.txt:1", "B_02.yy.txt:1"),
        ("b10.xx.txt:1", "B_10.yy.txt:1"),
        ("c.xx.txt:1", "c.yy.txt:1"),
        ("d.xx.txt:1", "D.yy.txt:1"),
    ]


@pytest.mark.parametrize("name", ["{}.txt", "part{}.txt"], ids=["misleading names", "other names"])
def test_folders_pair_by_content(tmp_path, notes, name):
    chapters = in_groups(sentences(240, 8), 20)
    source = folder(tmp_path / "a", chapters[1:], map("{}.txt".format, range(11)), 0)
    target = folder(
        tmp_path / "b", random.Random(1).sample(chapters[:-1], 11), map(name.format, range(11)), 1
    )
    assert [(row[3], row[4]) for row in align(source, target)] == sentences(240, 8)[20:220]
    assert "Documents with links: 10 of 11 and 10 of 11" in notes()


def test_chapters_against_one_file(tmp_path):
    pairs = sentences(120, 9)
    source = folder(tmp_path / "a", in_groups(pairs, 10), map("ch{}.txt".format, range(12)), 0)
    assert f1(align(source, write_lines(tmp_path / "b.txt", side(pairs, 1))), pairs) == 1


def test_records_that_are_documents(tmp_path):
    pairs = sentences(100, 10)
    articles = list(enumerate(in_groups(pairs, 10)))
    paths = [
        write_lines(
            tmp_path / f"{n}.jsonl",
            (json.dumps({"id": f"{'ab'[n]}{k}", "text": " ".join(side(a, n))}) for k, a in order),
        )
        for n, order in enumerate((articles, articles[::-1]))
    ]
    assert ids(align(*paths)) == [(f"a{k}:{n}", f"b{k}:{n}") for k in range(10) for n in range(1, 11)]


def test_records_that_are_single_sentences_can_be_joined(edited, tmp_path):
    records = (json.dumps({"text": line}) for line in edited[0].read_text().splitlines())
    assert ("12:1+13:1+14:1", "12") in ids(align(write_lines(tmp_path / "a.jsonl", records), edited[1]))


def test_the_report_shows_every_sentence_once_and_escaped(files, tmp_path):
    pairs, markup = sentences(30, 11), "<script>alert(1)</script> & <b>more</b>"
    texts = [*side(pairs, 0), *side(sentences(8, 12), 0)], [markup, *side(pairs[:10] + pairs[15:], 1)]
    rows = align(*files(*texts), "--report", tmp_path / "page.html", "--input-format", "text")
    page = html.parse(tmp_path / "page.html")
    assert not page.xpath("//script | //b")
    for language, lines in zip(("xx", "yy"), texts, strict=True):
        assert page.xpath(f"//div[@lang='{language}']/p/text()") == lines
    assert len(page.xpath("//div[@class='pair unlinked']")) == 3
    assert len(page.xpath("//div[@class='score']")) == len(rows) + 3


def test_gold_config_and_saved_lexicon(edited, tmp_path, notes):
    gold = write_lines(tmp_path / "gold.tsv", map("\t".join, ids(align(*edited))))
    config = write_lines(tmp_path / "align.toml", ["max-join = 3"])
    align(*edited, "--gold", gold, "--config", config, "--save-lexicon", tmp_path / "saved.lex")
    said = notes()
    assert "F1 100.0" in said
    assert "max_join:3" in said
    assert storage.load(tmp_path / "saved.lex")


@pytest.mark.parametrize("lines", [["Bama."], ["..."], ["\u200b"] * 6 + ["Bama."], ["Bama dole " * 400]])
def test_odd_texts_are_aligned_with_themselves(files, lines, tmp_path):
    assert align(*files(lines, lines), "--save-lexicon", tmp_path / "saved.lex")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.txt b.txt -o a.txt", "also an input"),
        ("a.txt b.txt --report b.txt", "also an input"),
        ("a.txt b.txt -o x --save-lexicon x", "Two outputs"),
        ("a.txt b.txt --report -", "Two outputs"),
        (". b.txt -o links.tsv", "in an input folder"),
        ("a.txt empty.txt", "holds no text"),
        ("a.txt absent.txt", "no such file"),
        ("@news b.txt", "A collection has no order"),
        ("a.txt b.txt --threshold 0.5 --precision 0.9", "not both"),
        ("a.txt b.txt --max-join 0", "--max-join"),
    ],
)
def test_bad_input(edited, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write_lines(tmp_path / "empty.txt", [""])
    with pytest.raises(MinerError, match=message):
        align(*arguments.split())
