import random

import numpy as np
import pytest

import miner
from miner.lexicon.cognates import Words, are_related, cognates
from tests.invented import comparable, f1, translations, write_lines

SOUND_SHIFT = str.maketrans("bdkeo", "ptgiu")


def plain(text):
    """Without the names and numbers that would give pairs away."""
    return " ".join(word for word in text.rstrip(".").split() if word[0].islower()) + "."


*_SIDES, _GOLD = comparable(shared=120, noise=200, seed=2)
SOURCE, TARGET = (list(map(plain, side)) for side in _SIDES)
GOLD = {(plain(left), plain(right)) for left, right in _GOLD}


def shifted(text):
    """Into a relative of the source language."""
    return text.translate(SOUND_SHIFT)


def scrambled(text):
    """Into an unrelated language with the same letters."""
    return " ".join(
        "".join(random.Random(word).choices("bdgklmnaeo", k=len(word))) for word in text.rstrip(".").split()
    )


def words_of(texts):
    words, counts = np.unique(" ".join(texts).replace(".", "").split(), return_counts=True)
    return Words.of(words.tolist(), counts.astype(float), 10_000)


@pytest.fixture
def named_seed(seed, tmp_path):
    return write_lines(tmp_path / "seed.de-en.tsv", seed.read_text().splitlines())


def test_words_find_their_cognates_and_the_letters_are_learnt():
    known = words_of(left for left, _ in translations(1500, seed=0))
    own = words_of(map(shifted, SOURCE))
    shares, letters = cognates(own, known)
    best = [known.keys[word].translate(SOUND_SHIFT) for word in shares.argmax(axis=1)]
    assert np.mean(np.array(best) == own.keys) > 0.85
    assert set(letters.commonest(5)) == set(zip("ptgiu", "bdkeo", strict=True))
    assert shares.sum(axis=1).max() <= 1.0001
    assert (shares != cognates(own, known, workers=2)[0]).nnz == 0
    assert are_related(own, known)
    assert not are_related(words_of(map(scrambled, SOURCE)), known)


@pytest.mark.parametrize("is_flipped", [False, True])
def test_a_related_seed_helps_though_it_shares_no_word(named_seed, notes, is_flipped):
    step = -1 if is_flipped else 1
    sides, languages = (list(map(shifted, SOURCE)), TARGET)[::step], ("nl", "en")[::step]
    gold = {(shifted(left), right)[::step] for left, right in GOLD}
    options = {"src_lang": languages[0], "tgt_lang": languages[1], "rounds": 0}
    assert f1(miner.mine(*sides, seed=named_seed, **options), gold) > 0.8
    assert "Found de cognates for" in notes()
    assert len(miner.mine(*sides, **options)) < 10


def test_so_does_its_lexicon(named_seed, tmp_path):
    lexicon = tmp_path / "de-en.lex"
    miner.mine(SOURCE, TARGET, seed=named_seed, src_lang="de", tgt_lang="en", rounds=0, save_lexicon=lexicon)
    pairs = miner.mine(list(map(shifted, SOURCE)), TARGET, lexicon=lexicon, src_lang="nl", tgt_lang="en")
    assert f1(pairs, {(shifted(left), right) for left, right in GOLD}) > 0.8


def test_an_unrelated_seed_is_refused(named_seed):
    with pytest.raises(miner.MinerError, match=r"it is for de-en.*Give one for fi-en"):
        miner.mine(list(map(scrambled, SOURCE)), TARGET, seed=named_seed, src_lang="fi", tgt_lang="en")


def test_a_seed_in_the_right_language_under_another_code_stays_as_it_is(named_seed, notes):
    pairs = miner.mine(SOURCE, TARGET, seed=named_seed, src_lang="xx", tgt_lang="en", rounds=0)
    assert f1(pairs, GOLD) > 0.95
    assert "cognates" not in notes()
