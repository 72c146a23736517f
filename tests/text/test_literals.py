import json

import pytest
from typer.testing import CliRunner

import miner
from miner.arrays import Groups, Pairs
from miner.cli.app import app
from miner.text.corpus import Corpus
from miner.text.literals import Literals, literals_differ
from miner.text.numbers.labels import blank_labels
from tests.invented import comparable, texts_of, translations


@pytest.mark.parametrize(
    ("left", "right", "differ"),
    [
        ("Siehe https://example.org/a1.", "See https://example.org/b2.", True),
        ("Schreib an eva@example.org.", "Write to shop@example.org.", True),
        ("%s hat %d Punkte.", "%s has points.", True),
        ("Hallo {name}!", "Hello {user}!", True),
        ("Siehe (www.example.org/hilfe).", "See http://example.org/hilfe, please.", False),
        ("Siehe https://de.example.org/de-at/a1.de.html", "See https://example.org/en/a1.html", False),
        ("Siehe https://example.org/a1.", "See there.", False),
        ("%2$d Punkte hat %1$s.", "%s has %d points.", False),
        ("Eine 5%ige Lösung, %50.", "A 5% solution.", False),
    ],
)
def test_literals(left, right, differ):
    sides = (Literals.of(Corpus.from_texts([text], "xx")) for text in (left, right))
    assert literals_differ(*sides, Groups.of(Pairs.row_for_row(1))).tolist() == [differ]


def test_another_address_scores_under_a_half(lexicon):
    *pairs, (left, right) = translations(60, seed=4)
    for page, is_right in ("tickets", True), ("casino", False):
        last = f"{left} www.example.org/tickets", f"{right} www.example.org/{page}"
        scored = miner.score([*pairs, last], lexicon=lexicon, src_lang="xx", tgt_lang="yy")
        assert (scored[-1].score > 0.5) == is_right


@pytest.mark.parametrize(
    ("starts", "are_labels"),
    [
        (["7. Wir", "8. Sie", "9. Alle"], True),
        (["(1) Wir", "(2) Sie", "(3) Alle"], True),
        (["3:31 Wir", "3:32 Sie", "4:1 Alle"], True),
        (["1. Mai", "2. Mai", "3. Mai"], False),
        (["12 Leute", "30 Hunde", "31 Katzen"], False),
        (["1990 waren", "1991 kamen", "1992 gingen"], False),
    ],
)
def test_only_numbers_that_count_on_are_labels(starts, are_labels):
    corpus = Corpus.from_texts([f"{start} sahen 5 Boote." for start in starts], "de")
    blank_labels(corpus)
    numbers = [word for row in range(3) for word in corpus.words_of(row) if word[0].isdigit()]
    assert (numbers == ["5"] * 3) == are_labels
    assert corpus.sentence(0).text.startswith(starts[0])


def test_lists_that_are_numbered_differently_are_mined(lexicon):
    source, target, gold = comparable(shared=12, noise=0, seed=5)
    numbered = (
        [f"{number}. {text}" for number, text in enumerate(side, first)]
        for side, first in ((source, 1), (target, 21))
    )
    pairs = miner.mine(*numbered, lexicon=lexicon, src_lang="xx", tgt_lang="yy")
    assert {tuple(text.partition(" ")[2] for text in pair) for pair in texts_of(pairs)} == gold


def test_the_numbering_of_a_collection_s_documents_changes_no_score(lexicon, tmp_path):
    source, target, _ = comparable(shared=12, noise=0, seed=5)
    store = str(tmp_path / "store")
    for name, side, first in ("xx", source, 1), ("yy", target, 1), ("later", target, 21):
        text = "\n".join(f"{number}. {text}" for number, text in enumerate(side, first))
        (path := tmp_path / f"{name}.jsonl").write_text(json.dumps({"id": name, "text": text}))
        CliRunner().invoke(
            app,
            ["index", "add", name, str(path), "--lang", "xx" if side is source else "yy", "--store", store],
        )
    same, shifted = (
        [pair.score for pair in miner.mine("@xx", name, lexicon=lexicon, store=store)]
        for name in ("@yy", "@later")
    )
    assert len(same) == 12
    assert shifted == pytest.approx(same, abs=1e-4)


def test_a_heading_stays_a_repeat_of_its_line_in_the_contents():
    contents = ["2.1. Packing the van", "2.2. Crossing the river", "2.3. Finding a room"]
    corpus = Corpus.from_texts([*contents, *["Some text."] * 8, contents[1], "7.7. Crossing the river"], "en")
    blank_labels(corpus)
    hashes = corpus.word_hashes
    assert hashes[1] == hashes[-2] != hashes[-1]
