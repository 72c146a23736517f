from pathlib import Path

import pytest

from miner.errors import InputError
from miner.lexicon.files import storage
from miner.lexicon.loading import load_lexicon
from miner.lexicon.training import model1
from miner.lexicon.training.seeds import read_seed
from miner.settings import Resources
from miner.text.basics import MAX_TOKENS
from miner.text.corpus import Corpus

SEED = Path(__file__).parents[2] / "examples" / "seed.de-en.tsv"
PAIRS = [line.split("\t") for line in SEED.read_text("utf-8").splitlines()]
GERMAN, ENGLISH = zip(*PAIRS[::5], strict=True)
FRENCH = ["Le gouvernement prévoit une réforme.", "La ville construit un pont sur le fleuve."]


@pytest.fixture(autouse=True)
def notes(caplog):
    caplog.set_level("INFO", "miner")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("lexicon") / "words.txt"
    storage.save(model1.train(*read_seed([SEED], ("de", "en"))), path)
    return path


def corpora(source=GERMAN, target=ENGLISH, languages=("de", "en")):
    return Corpus.from_texts(source, languages[0]), Corpus.from_texts(target, languages[1])


def best(lexicon, word):
    return lexicon.target_words[lexicon.forward[[lexicon.source_words.index(word)]].argmax()]


def write(path, pairs):
    path.write_text("".join(f"{source}\t{target}\n" for source, target in pairs), "utf-8")
    return path


def test_no_resources_give_an_empty_lexicon():
    assert not load_lexicon(Resources(), *corpora())


def test_a_reversed_seed_gives_the_same_lexicon(tmp_path, caplog):
    sides = corpora(languages=("qaa", "qab"))
    straight = load_lexicon(Resources(seed=write(tmp_path / "one.tsv", PAIRS)), *sides)
    assert "flipped" not in caplog.text
    turned = load_lexicon(Resources(seed=write(tmp_path / "two.tsv", [pair[::-1] for pair in PAIRS])), *sides)
    assert "flipped" in caplog.text
    assert best(turned, "regierung") == "government"
    assert storage.to_bytes(turned) == storage.to_bytes(straight)


def test_seeds_are_turned_to_agree_with_the_first(tmp_path):
    paths = [
        write(tmp_path / "one.tsv", PAIRS[:99]),
        write(tmp_path / "two.tsv", [p[::-1] for p in PAIRS[99:]]),
    ]
    source, target = read_seed(paths)
    assert [[a.text, b.text] for a, b in zip(source.sentences(), target.sentences(), strict=True)] == PAIRS


def test_blank_and_overlong_pairs_are_counted(tmp_path, caplog):
    pairs = [*PAIRS[:9], ("Leer.", ""), ("a " * (MAX_TOKENS + 1), "b"), ("a" * (MAX_TOKENS + 1), "b")]
    assert list(map(len, read_seed([write(tmp_path / "seed.tsv", pairs)], ("de", "en")))) == [10, 10]
    assert "blank side: 1" in caplog.text
    assert f"more than {MAX_TOKENS} tokens: 1" in caplog.text


def test_an_empty_seed_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"seed\.tsv"):
        read_seed([write(tmp_path / "seed.tsv", [])], ("de", "en"))


@pytest.mark.parametrize("languages", [("en", "de"), ("nl", "lb"), ("de", "en")])
def test_words_outrank_codes(stored, caplog, languages):
    lexicon = load_lexicon(Resources(lexicon=stored), *corpora(ENGLISH, GERMAN, languages))
    assert best(lexicon, "government") == "regierung"
    assert (lexicon.source_language, lexicon.target_language) == languages
    assert "flipped" in caplog.text


def test_a_lexicon_for_other_languages_is_refused(stored):
    with pytest.raises(InputError, match=r"it is for de-en.*Give one for fr-en"):
        load_lexicon(Resources(lexicon=stored), *corpora(FRENCH, languages=("fr", "en")))


def test_a_tmx_seed_is_judged_by_its_words(tmp_path):
    unit = '<tu><tuv xml:lang="de"><seg>{}</seg></tuv><tuv xml:lang="en"><seg>{}</seg></tuv></tu>'
    path = tmp_path / "memory.tmx"
    path.write_text(f"<tmx><body>{''.join(unit.format(*pair) for pair in PAIRS)}</body></tmx>", "utf-8")
    assert best(load_lexicon(Resources(seed=path), *corpora(languages=("lb", "en"))), "stadt") == "city"
    with pytest.raises(InputError, match="fr"):
        load_lexicon(Resources(seed=path), *corpora(FRENCH, languages=("fr", "en")))


def test_a_dictionary_that_does_not_fit_gets_a_warning(tmp_path, caplog):
    path = write(tmp_path / "words.tsv", [("la", "the"), ("ville", "city"), ("et", "and")])
    load_lexicon(Resources(lexicon=path), *corpora())
    assert "may be for another language" in caplog.text


def test_a_seed_and_a_dictionary_combine(tmp_path, caplog):
    path = write(tmp_path / "words.tsv", [("hedgehog", "Igel"), ("storm", "Sturm"), ("city", "Stadt")])
    lexicon = load_lexicon(Resources(seed=SEED, lexicon=path), *corpora())
    assert [best(lexicon, word) for word in ("igel", "regierung")] == ["hedgehog", "government"]
    assert "the source is column 2, by the corpora's words" in caplog.text
    assert "Warning" not in caplog.text
