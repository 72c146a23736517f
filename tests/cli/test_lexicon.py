from pathlib import Path

import pytest
from typer.testing import CliRunner

import miner
from miner.cli.lexicon import app
from miner.errors import MinerError

SEED = Path(__file__).parents[2] / "examples" / "seed.de-en.tsv"
LANGUAGES = "--src-lang", "de", "--tgt-lang", "en"


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def trained(path, *arguments):
    run("train", *arguments, "-o", path, *LANGUAGES)
    return path.read_bytes()


@pytest.fixture
def sides(tmp_path):
    paths = tmp_path / "seed.de", tmp_path / "seed.en"
    for column, path in enumerate(paths):
        lines = SEED.read_text("utf-8").splitlines()
        path.write_text("".join(line.split("\t")[column] + "\n" for line in lines), "utf-8")
    return paths


def test_train_export_import_show(tmp_path):
    trained(tmp_path / "a.lex", SEED)
    for layout in "moses-f2e", "moses-e2f":
        run("export", tmp_path / "a.lex", "--layout", layout, "-o", tmp_path / layout)
    run("import", tmp_path / "moses-f2e", tmp_path / "moses-e2f", "-o", tmp_path / "b.lex", *LANGUAGES)
    words = "Regierung", "city", "xyz"
    shown = run("show", tmp_path / "b.lex", *words, "--top", 1)
    assert shown == run("show", tmp_path / "a.lex", *words, "--top", 1)
    assert "de > en  regierung: government 0." in shown
    assert "en > de  city: stadt 0." in shown
    assert "xyz: not in the lexicon" in shown
    assert "\n  die: the " in run("show", tmp_path / "a.lex")


def test_only_the_text_and_the_model_decide_the_bytes(tmp_path, sides):
    path = tmp_path / "a.lex"
    usual = trained(path, SEED)
    assert trained(path, *sides, "--workers", 3) == usual
    assert trained(path, SEED, "--tension", 0) != usual
    assert trained(path, SEED, "--iterations", 1) != usual


def test_files_of_unequal_length_are_refused(tmp_path, sides):
    sides[1].write_text("One line.\n")
    with pytest.raises(MinerError, match="lines"):
        trained(tmp_path / "a.lex", *sides)
    assert not (tmp_path / "a.lex").exists()


def test_an_input_is_not_overwritten(sides):
    with pytest.raises(MinerError, match="also an input"):
        trained(sides[0], *sides)


def test_train_learns_what_mine_learns_from_a_seed(tmp_path):
    news = SEED.with_name("news.de.jsonl"), SEED.with_name("news.en.jsonl")
    trained(tmp_path / "a.lex", SEED)
    assert miner.mine(*news, lexicon=tmp_path / "a.lex") == miner.mine(*news, seed=SEED)
