import numpy as np
import pytest

from miner.errors import MinerError
from miner.lexicon.table import Lexicon
from miner.lexicon.training import model1
from miner.scoring.folds import Fold, held_out_folds, shuffled
from miner.text.corpus import Corpus
from tests.scoring.small_tasks import lexicon_with

# Each pair has a number of its own, which a lexicon knows only if it saw that pair.
SOURCE = Corpus.from_texts([f"Seite {number}" for number in range(100)], "de")
TARGET = Corpus.from_texts([f"page {number}" for number in range(100)], "en")
NOTHING, DICTIONARY = Lexicon.empty("de", "en"), lexicon_with({"hund dog": (1, 1)})


def numbers(words):
    return {int(word) for word in words if word.isdigit()}


@pytest.mark.parametrize("given", [NOTHING, DICTIONARY, None], ids=["none", "dictionary", "from these pairs"])
def test_no_lexicon_has_seen_its_fold(given):
    lexicon = model1.train(SOURCE, TARGET) if given is None else given
    folds = list(held_out_folds(SOURCE, TARGET, lexicon, None, 1000, 1))
    assert sum(len(fold.source) for fold in folds) == 100
    for fold in folds:
        assert numbers(fold.lexicon.source_words) == set(range(100)) - numbers(fold.source.words)
        assert ("hund" in fold.lexicon.source_words) == (given is DICTIONARY)


def test_a_large_seed_needs_one_fold():
    assert [len(fold.source) for fold in held_out_folds(SOURCE, TARGET, NOTHING, None, 10, 1)] == [10]


def test_false_pairs_teach_no_words():
    for fold in held_out_folds(SOURCE, TARGET, NOTHING, np.arange(100) < 60, 1000, 1):
        assert max(numbers(fold.lexicon.source_words)) < 60
        assert 0 < fold.labels.mean() < 1


def test_labelled_pairs_use_a_given_lexicon_as_it_is():
    (fold,) = held_out_folds(SOURCE, TARGET, DICTIONARY, np.arange(100) < 60, 1000, 1)
    assert fold.lexicon is DICTIONARY


def test_too_few_pairs_are_refused():
    with pytest.raises(MinerError, match="at least 20 translated pairs, and got 5"):
        list(held_out_folds(SOURCE, TARGET, NOTHING, np.arange(100) < 5, 1000, 1))


def test_shuffling_makes_no_true_pair():
    source = Corpus.from_texts(["Ja", "Nein"] * 50, "de")
    pairs = shuffled(Fold(source, TARGET, np.ones(100, np.bool_), NOTHING, np.arange(100)))
    assert pairs.size > 30
    assert (pairs.source % 2 != pairs.target % 2).all()
