import json

import pytest

from tests.index.samples import miner
from tests.invented import translations

HEADER = "name\tlanguage\tdocuments\tsentences\n"


def crawl(path, **articles):
    rows = ({"id": name, "date": "2024-03-10", "text": text} for name, text in articles.items())
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def test_add_list_and_drop(store_flags, tmp_path):
    monday = crawl(tmp_path / "monday.de.jsonl", a="Es regnet. Es schneit.", b="Es taut. Es friert.")
    tuesday = crawl(
        tmp_path / "tuesday.de.jsonl", a="Es regnet. Es hagelt. Es blitzt.", c="Es taut. Es friert."
    )
    added = miner("index", "add", "de", monday, tuesday, *store_flags)
    assert "2 new, 1 changed, 0 unchanged and 1 duplicate" in added.stderr

    declined = miner("index", "drop", "de", *store_flags)
    assert (
        declined.returncode and "Delete @de (5 sentences)" in declined.stderr and "--yes" in declined.stderr
    )
    assert miner("index", "list", *store_flags).stdout == HEADER + "de\tde\t2\t5\n"
    assert miner("index", "drop", "@de", *store_flags, input="y\n").returncode == 0
    assert "no collection 'de'" in miner("index", "drop", "de", "--yes", *store_flags).stderr


@pytest.fixture
def add(tmp_path, monkeypatch):
    monkeypatch.setenv("MINER_STORE", str(tmp_path / "store"))
    return lambda *arguments, **options: miner("index", "add", "news", *arguments, cwd=tmp_path, **options)


def test_a_stated_language_must_fit_and_a_guess_yields(add, tmp_path):
    assert add("-", "--lang", "hsb", input="Dźensa so dešćuje.\n").returncode == 0
    (tmp_path / "more.en.txt").write_text("It is raining today.\n")
    for refused in (add("more.en.txt"), add("-", "--lang", "en", input="Rain.\n")):
        assert refused.returncode and "is in hsb, not en" in refused.stderr
    assert "but @news is in hsb" in add("-", input="Jutře budźe słónco swěćić.\n").stderr
    assert miner("index", "list").stdout == HEADER + "news\thsb\t0\t2\n"


def test_a_missing_file_stores_nothing(add, tmp_path):
    failed = add(crawl(tmp_path / "a.de.jsonl", a="Es regnet."), "absent.jsonl")
    assert failed.returncode and "absent.jsonl" in failed.stderr and "Traceback" not in failed.stderr
    assert not (tmp_path / "store").exists()


def test_kibana_writes_the_objects_for_a_prefix(tmp_path):
    assert miner("kibana", "--es-prefix", "news", "-o", tmp_path / "kibana.ndjson").returncode == 0
    objects = list(map(json.loads, (tmp_path / "kibana.ndjson").read_text().splitlines()))
    assert (objects[0]["attributes"]["title"], objects[-1]["type"]) == ("news-pairs", "dashboard")


def test_ids_that_start_again_stop_the_file_before_it_replaces_anything(add, tmp_path):
    texts = [left.capitalize() for left, _ in translations(8, seed=1)]
    monday, tuesday = (
        crawl(tmp_path / f"{name}.de.jsonl", **dict(zip("1234", own, strict=True)))
        for name, own in (("monday", texts[:4]), ("tuesday", texts[4:]))
    )
    edited = crawl(
        tmp_path / "edited.de.jsonl", **{str(n): f"{text} Mehr folgt." for n, text in enumerate(texts[:4], 1)}
    )
    assert "4 changed" in add(monday, edited).stderr
    refused = add(tuesday)
    assert refused.returncode and f"{tuesday}: 4 records would replace" in refused.stderr
    assert all(flag in refused.stderr for flag in ("--id-prefix", "--id-field none", "--replace"))
    assert "4 unchanged" in add(edited).stderr
    assert "4 changed" in add(tuesday, "--replace").stderr
    assert "4 new" in add(monday, "--id-prefix", "monday-").stderr


def test_remove_asks_first_and_add_says_what_it_leaves_out(add, tmp_path):
    monday = crawl(tmp_path / "monday.de.jsonl", a="Es regnet. Es schneit.", b="Es taut. Es friert.")
    add(monday)
    declined = miner("index", "remove", "news", "a")
    assert declined.returncode and "Remove 1 record (2 sentences) from @news?" in declined.stderr
    assert "Removed 2 records" in miner("index", "remove", "@news", "--before", "2024-03-11", "-y").stderr
    assert "Left out 2 records" in add(monday).stderr
    assert "2 new" in add(monday, "--restore").stderr
