import pytest

from miner.errors import MinerError
from miner.formats.options import OutputOptions, ReadOptions
from miner.formats.writers.output import Output
from miner.pivot.options import PivotOptions
from miner.pivot.run import pivot_files
from miner.records import Pair, Sentence

GERMAN = [
    ("Die Sitzung ist eröffnet.", "The sitting is open."),
    ("Es regnet.", "It is raining."),
    ("Wir bleiben drinnen.", "We stay inside."),
    ("Nur auf Deutsch.", "Only in German."),
    ("Bis morgen!", "See you tomorrow!"),
]
FRENCH = [
    ("La séance est ouverte.", "The sitting is open."),
    ("Il pleut, nous restons dedans.", "It is raining; we stay inside."),
    ("À demain !", "See you tomorrow!"),
]
EXPECTED = [
    ["1.000000", "1", "1", "Die Sitzung ist eröffnet.", "La séance est ouverte."],
    ["1.000000", "2+3", "2", "Es regnet. Wir bleiben drinnen.", "Il pleut, nous restons dedans."],
    ["1.000000", "5", "3", "Bis morgen!", "À demain !"],
]


def save(path, rows):
    path.write_text("".join("\t".join(row) + "\n" for row in rows), "utf-8")
    return path


def write_pairs(path, rows, language, scores):
    pairs = [
        Pair(score, Sentence(f"{language}{n}", text), Sentence(f"en{n}", english))
        for n, ((text, english), score) in enumerate(zip(rows, scores, strict=True))
    ]
    Output(path).write(pairs, (language, "en"))
    return path


@pytest.fixture
def run(tmp_path):
    def run(*paths, **options):
        output = tmp_path / "out.tsv"
        pivot_files(paths, PivotOptions(**options), ReadOptions(), OutputOptions(output=output))
        return [line.split("\t") for line in output.read_text("utf-8").splitlines()[1:]]

    return run


@pytest.fixture
def bitexts(tmp_path):
    return save(tmp_path / "a.tsv", GERMAN), save(tmp_path / "b.tsv", FRENCH)


@pytest.mark.parametrize("left_step", [1, -1])
@pytest.mark.parametrize("right_step", [1, -1])
def test_the_pivot_is_found_in_either_column(run, tmp_path, caplog, left_step, right_step):
    caplog.set_level("INFO", "miner")
    left = save(tmp_path / "a.tsv", [row[::left_step] for row in GERMAN])
    right = save(tmp_path / "b.tsv", [row[::right_step] for row in FRENCH])
    assert run(left, right) == EXPECTED
    assert f"side {1 + (left_step > 0)} of {left} and side {1 + (right_step > 0)} of {right}" in caplog.text
    assert "1 no partner" in caplog.text


def test_line_aligned_files_with_a_null_translation(run, tmp_path):
    german = [("", GERMAN[0][1]), *GERMAN[1:]]
    names = {"a.de": (german, 0), "a.en": (german, 1), "b.en": (FRENCH, 1), "b.fr": (FRENCH, 0)}
    paths = [save(tmp_path / name, [[row[side]] for row in rows]) for name, (rows, side) in names.items()]
    assert run(*paths) == EXPECTED[1:]


def test_tmx(run, tmp_path, bitexts):
    tmx = write_pairs(tmp_path / "a.tmx", GERMAN, "de", [1] * 5)
    assert [row[3:] for row in run(tmx, bitexts[1])] == [row[3:] for row in EXPECTED]


def test_mined_pairs_match_in_any_order_and_keep_the_lower_score(run, tmp_path):
    left = write_pairs(tmp_path / "a.tsv", GERMAN, "de", [0.9, 0.8, 0.7, 0.6, 0.5])
    right = write_pairs(tmp_path / "b.tsv", FRENCH[::-1], "fr", [0.8, 0.7, 0.6])
    assert [row[:3] for row in run(left, right)] == [["0.600000", "de0", "fr2"], ["0.500000", "de4", "fr0"]]


def test_exact(run, bitexts):
    assert run(*bitexts, exact=True) == EXPECTED[::2]


def test_chinese_lines_join_without_a_space(run, tmp_path, bitexts):
    chinese = save(
        tmp_path / "c.tsv",
        [("开会了。", GERMAN[0][1]), ("下雨了。", GERMAN[1][1]), ("别出去。", GERMAN[2][1])],
    )
    assert run(chinese, bitexts[1])[1][3] == "下雨了。别出去。"


def test_ladder(run, tmp_path, bitexts):
    run(*bitexts, ladder=tmp_path / "ladder.tsv")
    assert (tmp_path / "ladder.tsv").read_text().splitlines()[1:] == [
        "1\t1\t1\t1",
        "2\t2\t2\t1",
        "5\t3\t1\t1",
    ]


def test_an_unclear_pivot_must_be_named(run, bitexts):
    with pytest.raises(MinerError, match=r"share text on both sides.*--pivot-columns"):
        run(bitexts[0], bitexts[0])
    assert run(bitexts[0], bitexts[0], pivot_columns="1,1")[0][3:] == [GERMAN[0][1]] * 2


def test_refusals(run, tmp_path, bitexts):
    with pytest.raises(MinerError, match="got 3"):
        run(*bitexts, bitexts[0])
    with pytest.raises(MinerError, match="also an input"):
        run(*bitexts, ladder=bitexts[0])
    with pytest.raises(MinerError, match="same file"):
        run(*bitexts, ladder=tmp_path / "out.tsv")
    with pytest.raises(MinerError, match=r"empty\.tsv"):
        run(bitexts[0], save(tmp_path / "empty.tsv", []))


def test_languages_decide_when_the_samples_share_nothing(run, tmp_path, bitexts, monkeypatch):
    monkeypatch.setattr("miner.pivot.run._SAMPLE", 2)
    late = save(tmp_path / "late.tsv", [row[::-1] for row in GERMAN[3:4] * 2 + GERMAN])
    assert [row[3:] for row in run(late, bitexts[1])] == [row[3:] for row in EXPECTED]
