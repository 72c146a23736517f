"""`miner score` as a filter, and `--exclude` in each command."""

import re
from xml.etree import ElementTree

import pandas
import pytest
from typer.testing import CliRunner

import miner
from miner.cli.app import app
from miner.errors import MinerError
from miner.formats.bitext import open_bitext
from tests.invented import translations, write_lines

PAIRS = translations(40, seed=5)
UNRELATED = PAIRS[0][0], translations(1, seed=6)[0][1]
COPY, NUMBERS = (PAIRS[1][1], PAIRS[1][1]), ("12.5", "12.5")


@pytest.fixture
def options(lexicon):
    return {"lexicon": lexicon, "src_lang": "xx", "tgt_lang": "yy", "rounds": 0}


@pytest.fixture
def run(options):
    def command(*arguments):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        result = CliRunner().invoke(app, [*map(str, arguments), *flags], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return [line.split("\t") for line in result.stdout.splitlines()]

    return command


def table(path, rows):
    return write_lines(path, map("\t".join, rows))


def cells(path):
    return [line.split("\t") for line in path.read_text("utf-8").splitlines()]


def texts(pairs):
    return [(pair.source.text, pair.target.text) for pair in pairs]


def test_junk_copies_and_repeats_change_no_other_score(options):
    options["rounds"] = 2
    junk = [(text, text) for _, text in translations(100, seed=7)] + [NUMBERS, PAIRS[3]] * 20
    clean, mixed = (miner.score([*PAIRS, UNRELATED, *more], **options) for more in ([], junk))
    assert mixed[:41] == clean
    assert {pair.score for pair in mixed[41:]} == {0, clean[3].score}
    assert clean[3].score > 0.5


def test_a_sentence_with_many_partners_is_boilerplate(options, notes):
    scored = miner.score([*PAIRS, *((PAIRS[0][0], text) for _, text in translations(12, seed=8))], **options)
    assert {pair.score for pair in scored[40:]} == {0}
    assert "gave 0 for junk 13 (boilerplate: 13)" in notes()


def test_list_numbers_stay_out_of_the_score_between_junk(options):
    rows = [pair if n % 2 else COPY for n, pair in enumerate(PAIRS)]
    numbered = [(f"{n + 1}. {left}", f"{n + 101}. {right}") for n, (left, right) in enumerate(rows)]
    assert [pair.score > 0.5 for pair in miner.score(numbered, **options)] == [False, True] * 20


def test_another_placeholder_is_named_as_a_near_miss(options, notes):
    left, right = PAIRS[0]
    miner.score([*PAIRS[1:], (f"%s {left}", f"%d {right}")], threshold=0.5, **options)
    assert "dropped 1 (near miss, another address or placeholder: 1)" in notes()


def test_a_file_of_junk_alone(options):
    assert [pair.score for pair in miner.score([NUMBERS, NUMBERS], **options)] == [0, 0]


def test_each_dropped_pair_has_one_reason(run, tmp_path, notes):
    other_number = f"{PAIRS[4][0][:-1]} 4711.", f"{PAIRS[4][1][:-1]} 95."
    shouted = PAIRS[2][0].upper(), PAIRS[2][1][:-1]
    rows = [*PAIRS[:4], *PAIRS[5:], UNRELATED, COPY, NUMBERS, shouted, other_number]
    test_set, rejected = write_lines(tmp_path / "test.yy", [PAIRS[3][1]]), tmp_path / "rejected.tsv"
    flags = "--threshold", 0.5, "--drop-repeats", "--exclude", test_set, "--rejected", rejected
    good = run("score", table(tmp_path / "a.tsv", rows), *flags)
    assert [(row[1], row[-1]) for row in cells(rejected)] == [
        ("source_id", "reason"),
        ("4", "excluded"),
        ("40", "below the threshold"),
        ("41", "untranslated copy"),
        ("42", "only numbers, names or URLs"),
        ("43", "repeat"),
        ("44", "near miss, another number"),
    ]
    assert len(good[1:]) == 38
    assert "; dropped 6 (excluded: 1, only numbers, names or URLs: 1, untranslated copy: 1," in notes()


def test_own_rows_are_rejected_with_their_columns(run, tmp_path):
    rows = [("source", "target", "reason"), *((*pair, "r") for pair in [*PAIRS, COPY, (PAIRS[0][0], "")])]
    given = "score", table(tmp_path / "a.tsv", rows), "--keep-columns", "--rejected", tmp_path / "no.tsv"
    run(*given, "--threshold", 0.5, "-o", tmp_path / "yes.xlsx")
    assert texts(open_bitext([tmp_path / "yes.xlsx"]).pairs()) == PAIRS
    assert [row[2:] for row in cells(tmp_path / "no.tsv")] == [
        ["reason", "miner_reason", "score"],
        ["r", "untranslated copy", "0.000000"],
        ["r", "not a pair", "0.000000"],
    ]
    kept = run(*given, "--exclude", write_lines(tmp_path / "test.xx", [PAIRS[0][0]]))
    assert [tuple(row[:2]) for row in kept[1:]] == [*PAIRS[1:], COPY]


@pytest.mark.parametrize(
    ("name", "message"), [("a.tsv", "also an input"), ("b.tsv", "same file"), ("c.bucc", "no room")]
)
def test_a_bad_place_for_rejected_rows_is_refused(options, tmp_path, name, message):
    with pytest.raises(MinerError, match=message):
        miner.score(
            table(tmp_path / "a.tsv", PAIRS), output=tmp_path / "b.tsv", rejected=tmp_path / name, **options
        )


def test_two_columns_of_a_wider_table(run, options, tmp_path):
    header, rows = ("remark", "theirs", "ours"), [("seen by us", right, left) for left, right in PAIRS]
    path = table(tmp_path / "a.tsv", [header, *rows])
    assert [
        tuple(row[3:]) for row in run("score", path, "--source-column=ours", "--target-column=2")[1:]
    ] == PAIRS
    for given in path, pandas.DataFrame(rows, columns=header):
        assert texts(miner.score(given, source_column="ours", target_column=2, **options)) == PAIRS
        with pytest.raises(MinerError, match="no column 'mine'"):
            miner.score(given, source_column="mine", target_column=2, **options)


def test_a_memory_comes_back_as_its_own_units(run, tmp_path, notes):
    units = [
        f'<tu tuid="u{n}" creationid="ana"><prop type="x-job">7</prop><tuv xml:lang="xx-AA"><seg><bpt i="1">'
        f'&lt;b&gt;</bpt>{left}<ept i="1">&lt;/b&gt;</ept></seg></tuv>'
        f'<tuv xml:lang="yy"><seg>{right}</seg></tuv></tu>'
        for n, (left, right) in enumerate([*PAIRS, COPY])
    ]
    path = write_lines(
        tmp_path / "a.tmx", ['<tmx version="1.4"><header srclang="xx-AA"/><body>', *units, "</body></tmx>"]
    )
    good, bad = tmp_path / "good.tmx", tmp_path / "bad.tmx"
    run("score", path, "--keep-columns", "--threshold", 0.5, "-o", good, "--rejected", bad)
    assert ElementTree.parse(bad).findtext(".//prop[@type='x-reason']") == "untranslated copy"
    found = ElementTree.parse(good).findall(".//tu")
    for unit in found:
        unit.remove(unit.find("prop[@type='x-score']"))
    assert [ElementTree.tostring(unit, "unicode").strip() for unit in found] == units[:-1]
    run("score", path, "-o", good)
    assert "--keep-columns keeps the input's tags" in notes()


@pytest.mark.parametrize("command", ["mine", "align"])
def test_exclude_in_files_and_in_python(run, options, tmp_path, notes, command):
    sides = [
        write_lines(tmp_path / name, side) for name, side in zip("ab", zip(*PAIRS, strict=True), strict=True)
    ]
    tests = table(tmp_path / "test.tsv", PAIRS[:2]), write_lines(tmp_path / "test.yy", [PAIRS[2][1].upper()])
    written = run(command, *sides, "--exclude", tests[0], "--exclude", tests[1])
    assert {tuple(row[3:]) for row in written[1:]} == set(PAIRS[3:])
    assert "Excluded 3 of 40 pairs" in notes()
    for output in None, tmp_path / "out.tsv":
        assert set(texts(getattr(miner, command)(*sides, exclude=tests, output=output, **options))) == set(
            PAIRS[3:]
        )
        assert notes().count("Excluded 3 of 40 pairs") == 1


def shown_in_report(run, tmp_path, *arguments):
    run(*arguments, "--report", tmp_path / "report.html")
    text = "".join(re.sub("<[^>]*>", "", (tmp_path / "report.html").read_text()).split())
    return [pair for pair in PAIRS if any("".join(side.split()) in text for side in pair)]


@pytest.mark.parametrize("command", ["mine", "align", "stored"])
def test_a_report_shows_no_excluded_pair(run, tmp_path, command):
    # The last sentence of the source has no partner.
    sides = [
        write_lines(tmp_path / "a", [source for source, _ in PAIRS]),
        write_lines(tmp_path / "b", [target for _, target in PAIRS[:-1]]),
    ]
    arguments = [command, *sides]
    if command == "stored":
        store = "--store", str(tmp_path / "store")
        for name, path in zip(("xx", "yy"), sides, strict=True):
            CliRunner().invoke(app, ["index", "add", name, str(path), "--lang", name, *store])
        arguments = ["mine", "@xx", "@yy", *store]
    first, *others, last = shown_in_report(run, tmp_path, *arguments)
    test_set = write_lines(tmp_path / "test.xx", [first[0], last[0]])
    assert shown_in_report(run, tmp_path, *arguments, "--exclude", test_set) == others


def test_exclude_in_a_stored_run(run, tmp_path):
    store = "--store", str(tmp_path / "store")
    for name, side in zip(("xx", "yy"), zip(*PAIRS, strict=True), strict=True):
        path = str(write_lines(tmp_path / f"{name}.txt", side))
        assert CliRunner().invoke(app, ["index", "add", name, path, "--lang", name, *store]).exit_code == 0
    for since in [], ["--since", 0]:
        written = run(
            "mine", "@xx", "@yy", *store, *since, "--exclude", table(tmp_path / "test.tsv", PAIRS[:2])
        )
        assert {tuple(row[3:5]) for row in written[1:]} == set(PAIRS[2:])
    assert len(run("mine", "@xx", "@yy", *store)[1:]) == 40
