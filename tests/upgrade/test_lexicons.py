import numpy as np
import pytest
from scipy import sparse

from miner.lexicon.compounds import with_compounds
from miner.lexicon.files import storage
from miner.lexicon.files.rekeying import rekeyed
from miner.lexicon.loading import load_lexicon
from miner.lexicon.table import Lexicon
from miner.lexicon.training import model1
from miner.settings import Resources
from miner.text.corpus import Corpus
from tests.lexicon.test_cedict import translations
from tests.upgrade.texts import RELEASE, seed


def corpora(language):
    source, target = zip(*seed(language), strict=True)
    return Corpus.from_texts(source, language), Corpus.from_texts(target, "en")


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize(
    ("language", "word", "meaning"),
    [
        ("th", "รัฐบาล", "government"),
        ("ja", "食べる", "food"),
        ("bo", "གྲོགས་པོ", "friend"),
        ("ar", "كتاب", "book"),
    ],
)
def test_a_lexicon_of_the_release_translates_todays_words(language, word, meaning, flipped, notes):
    path, sides = RELEASE / f"{language}.lex", corpora(language)
    assert word in sides[0].word_keys
    assert word not in storage.load(path).source_words
    lexicon = load_lexicon(Resources(lexicon=path), *sides[:: -1 if flipped else 1])
    lexicon = lexicon.flipped() if flipped else lexicon
    found = translations(lexicon, word)
    assert max(found, key=found.get) == meaning
    assert translations(lexicon.flipped(), meaning)[word] > 0.3
    assert "Warning" not in notes()


@pytest.mark.parametrize(("language", "unknown"), [("th", "ประเพณี"), ("bo", "ལམ་པ")])
def test_a_lexicon_of_words_lends_none_to_a_word_that_holds_one(language, unknown):
    source, target = zip(*seed(language), ("ประ ปร ระ", "dot"), strict=True)
    lexicon = model1.train(Corpus.from_texts(source, language), Corpus.from_texts(target, "en"))
    assert unknown not in with_compounds(lexicon, Corpus.from_texts([unknown], language)).source_words


def test_spellings_of_one_word_merge_by_their_counts():
    forward = sparse.csr_array(np.array([[1, 0], [0, 1], [0, 1]], np.float32))
    backward = sparse.csr_array(np.array([[1, 0, 0], [0, 0.25, 0.5]], np.float32))
    counts = np.array([4, 1, 3], np.float32), np.ones(2, np.float32)
    merged = rekeyed(
        Lexicon("he", "en", ["סֵפֶר", "סַפָּר", "ספר"], ["book", "barber"], forward, backward, *counts)
    )
    assert (merged.source_words, merged.source_counts.tolist()) == (["ספר"], [8])
    assert translations(merged, "ספר") == {"book": 0.5, "barber": 0.5}
    assert translations(merged.flipped(), "barber") == {"ספר": 0.75}
