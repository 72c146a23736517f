import gzip
import math

import pytest

from miner.errors import InputError
from miner.formats.options import ReadOptions
from miner.lexicon.files import exporting, storage
from miner.lexicon.loading import read_lexicons
from miner.lexicon.options import ExportOptions, ImportOptions

# P(English | German) and P(German | English), keyed alike.
FORWARD = {
    ("der", "the"): 0.75,
    ("der", "which"): 0.25,
    ("das", "the"): 0.5,
    ("das", "that"): 0.5,
    ("und", "and"): 1,
}
BACKWARD = {
    ("der", "the"): 0.6,
    ("das", "the"): 0.4,
    ("der", "which"): 1,
    ("das", "that"): 1,
    ("und", "and"): 1,
}


def lines(table, form):
    return "".join(form.format(de=de, en=en, p=p, log=math.log(p)) + "\n" for (de, en), p in table.items())


def forward(lexicon):
    entries = lexicon.forward.todok().items()
    return {(lexicon.source_words[row], lexicon.target_words[column]): p for (row, column), p in entries}


def backward(lexicon):
    return {pair[::-1]: p for pair, p in forward(lexicon.flipped()).items()}


@pytest.fixture
def read(tmp_path, caplog):
    caplog.set_level("INFO", "miner")

    def read(text, name="lexicon", languages=("de", "en"), options=None, **given):
        (tmp_path / name).write_text(text, "utf-8")
        return read_lexicons([tmp_path / name], languages, options, ImportOptions(**given))

    return read


@pytest.mark.parametrize(
    ("layout", "table", "form", "empty_word"),
    [
        ("moses-f2e", FORWARD, "{en} {de} {p}", "the NULL 1.0\nand der 0.0000000\n"),
        ("moses-e2f", BACKWARD, "{de} {en} {p}", "der NULL 1.0\n"),
        ("giza-ti", BACKWARD, "{en} {de} {p}", "NULL der 1\n"),
        ("table", FORWARD, "{de} {en} {p:e}", ""),
        ("fast-align", FORWARD, "{de}\t{en}\t{log}", "<eps>\tthe\t0\n"),
        ("fast-align", BACKWARD, "{en}\t{de}\t{log}", ""),
    ],
)
def test_layout_and_direction_come_from_the_content(read, caplog, layout, table, form, empty_word):
    lexicon = read(empty_word + lines(table, form))
    assert (forward if table is FORWARD else backward)(lexicon) == pytest.approx(table)
    assert f"{layout} layout" in caplog.text
    assert "by the common words of de and en" in caplog.text


def test_the_missing_direction_follows_by_bayes_rule(read, caplog):
    derived = backward(read(lines(FORWARD, "{en} {de} {p}")))
    assert derived == pytest.approx(BACKWARD)  # 0.75 / (0.75 + 0.5) = 0.6
    assert "derived" in caplog.text


@pytest.mark.parametrize("languages", [("de", "en"), (None, None)])
def test_two_moses_tables_each_give_one_direction(tmp_path, languages):
    other = BACKWARD | {("der", "the"): 0.1, ("das", "the"): 0.9}
    (tmp_path / "lex.e2f").write_text(lines(other, "{de} {en} {p}"))
    (tmp_path / "second").write_text(lines(FORWARD, "{en} {de} {p}"))
    lexicon = read_lexicons([tmp_path / "lex.e2f", tmp_path / "second"], languages)
    assert forward(lexicon) == pytest.approx(FORWARD)
    assert backward(lexicon) == pytest.approx(other)


def test_giza_ids_are_looked_up_beside_the_table(read, tmp_path):
    table = "0 2 1\n2 2 0.75\n2 3 0.25\n3 4 1\n"
    with pytest.raises(InputError, match="--vcb"):
        read(table, "run.t3.final")
    source, target = tmp_path / "run.trn.src.vcb", tmp_path / "run.trn.trg.vcb"
    source.write_text("1 UNK 0\n2 der 40\n3 und 7\n")
    target.write_text("1 UNK 0\n2 the 50\n3 which 9\n4 and 7\n")
    lexicon = read(table, "run.t3.final")
    assert forward(lexicon) == {("der", "the"): 0.75, ("der", "which"): 0.25, ("und", "and"): 1}
    assert lexicon.source_counts.tolist() == [40, 7]
    with pytest.raises(InputError, match="id 4 is not in"):
        read(table, "run.t3.final", vcb=[target, source])


@pytest.mark.parametrize(
    "text",
    [
        "the @ der\nand @ und\n",
        "der the\nund and\n",
        "The\tDer\nand\tund\n",
        "der\tthe\nund and\n",
        "# A comment\n\nder\tthe\tarticle\nund\tand\tconjunction\n",
        "My word list\nsource;target\nder;the\nund;and\n;\n",
        '"der","the"\n"und","and"\n',
        "der {m}\tthe (article)\nund\tand [conj.]\nleer\t\n",
        "German\tEnglish\nder\tthe\nund\tand\n",
        "source;target;p\nder;the;1,0\nund;and;1,0\n",
    ],
)
def test_dictionaries_as_people_write_them(read, text):
    assert forward(read(text)) == {("der", "the"): 1, ("und", "and"): 1}


def test_empty_rows_do_not_hide_the_numbers(read):
    assert forward(read(lines(FORWARD, "{de},{en},{p}\n,,"))) == FORWARD


def test_counts_become_probabilities_both_ways(read):
    lexicon = read("der\tthe\t6\nder\twhich\t2\ndas\tthe\t4\ndas\tthat\t4\nund\tand\t9\n")
    assert forward(lexicon) == pytest.approx(FORWARD)
    assert backward(lexicon) == pytest.approx(BACKWARD)


def test_spellings_of_one_key_are_averaged(read):
    lexicon = read("the Das 1\nthe das 0.5\nthat das 0.5\n&quot; „ 1\nnull null 1\n")
    assert forward(lexicon) == {
        ("das", "the"): 0.75,
        ("das", "that"): 0.25,
        ('"', '"'): 1,
        ("null", "null"): 1,
    }


def test_phrases_give_most_to_their_rarest_word(read):
    verbs = {"gehen": "go", "sehen": "see", "essen": "eat", "lesen": "read"}
    text = "".join(f"{de}\tto {en}\n" for de, en in verbs.items()) + "Haus\thouse, home\nund\ta b c d e\n"
    entries = forward(read(text))
    # "to" stands in four fields and "go" in one: 1/2 against 1.
    assert (entries["gehen", "go"], entries["gehen", "to"]) == pytest.approx((2 / 3, 1 / 3))
    assert entries["haus", "house"] == entries["haus", "home"] == 0.5
    assert ("und", "a") not in entries


def test_what_nothing_tells_is_assumed_aloud_and_can_be_overridden(read, caplog):
    text, languages = "aa bb 0.5\ncc dd 0.25\n", ("qaa", "qab")
    assert forward(read(text, languages=languages))["aa", "bb"] == 0.5
    assert caplog.text.count("assumed") == 2
    assert backward(read(text, languages=languages, layout="moses-e2f"))["aa", "bb"] == 0.5
    assert forward(read(text, languages=languages, layout="moses-f2e"))["bb", "aa"] == 0.5
    assert ("the", "der") in forward(read("der the\nund and\n", source_column=2))


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        ("", {}, "empty"),
        ('{"der": "the", "und": "and"}', {}, "JSON"),
        ("der\ndie\ndas\n", {}, "no word pairs"),
        ("Das ist ein ganz kurzer Satz.\tThis is a rather short sentence.\n", {}, "--seed"),
        ("das Haus ||| the house ||| 0.5\n", {}, "not those of a word lexicon"),
        ("0.5\tder\tthe\n", {}, "column 1 holds numbers"),
        ("der the 2.5\nund and -1\n", {}, "neither probabilities"),
        ("source,target,p\nder,the,n/a\nund,and,1\nin,in,1\n", {}, "line 2"),
        ("der the\n", {"layout": "fast-align"}, "has none"),
        (lines(FORWARD, "{de} {en} 0.9"), {"layout": "table"}, "more than 1"),
        (lines(FORWARD, "{de} {en} {p}") + "ist is nan\n", {}, "line 6.*--skip-bad"),
    ],
)
def test_bad_files_are_named(read, text, given, message):
    with pytest.raises(InputError, match=message):
        read(text, **given)


def test_skip_bad_counts_broken_lines(read, caplog):
    text = lines(FORWARD, "{de}\t{en}\t{p}") + "broken\n\tis\t1\n"
    assert forward(read(text, options=ReadOptions(skip_bad=True))) == FORWARD
    assert "broken record: 1, blank side: 1" in caplog.text


def test_a_compressed_miner_lexicon_is_recognised(read, tmp_path):
    storage.save(read(lines(FORWARD, "{de} {en} {p}")), tmp_path / "x.gz")
    assert gzip.decompress((tmp_path / "x.gz").read_bytes()).startswith(storage.MAGIC)
    assert forward(read_lexicons([tmp_path / "x.gz"])) == FORWARD


@pytest.mark.parametrize(
    "layout", ["table", "moses-f2e", "moses-e2f", "giza-ti", "fast-align", "hunalign", "pairs"]
)
def test_import_reads_back_what_export_wrote(read, tmp_path, layout):
    marks = {(mark, mark): 1 for mark in '",;@&'}
    lexicon = read(lines(FORWARD | marks, "{de} {en} {p}"))
    assert exporting.export(lexicon, tmp_path / "out", ExportOptions(layout=layout)) == 10
    again = read_lexicons([tmp_path / "out"], ("de", "en"))
    if layout in ("hunalign", "pairs"):
        assert forward(again).keys() == (FORWARD | marks).keys()
    elif layout in ("moses-e2f", "giza-ti"):
        assert backward(again) == pytest.approx(BACKWARD | marks, abs=1e-5)
    else:
        assert forward(again) == pytest.approx(FORWARD | marks, abs=1e-5)
