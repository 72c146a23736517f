import random
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.arrays import Pairs
from miner.lexicon.names.correspondences import Letters, log_ratios
from miner.lexicon.names.edits import best_steps, match_scores
from miner.lexicon.names.matching import sound_alike
from miner.lexicon.names.mining import learn_letters, names_in
from miner.lexicon.names.spoken import Spoken
from miner.lexicon.names.trie import Trie, search
from miner.text.corpus import Corpus
from miner.text.words.letters import Spelt, written
from miner.text.words.normalise import whole
from tests import invented


def corpora(source, target):
    return Corpus.from_texts(source, "xx"), Corpus.from_texts(target, "yy")


def best_matches(source, target, letters=None):
    table, words = sound_alike(source, target, letters or Letters())[0].toarray(), target.terms(whole).names
    return {
        key: words[row.argmax()]
        for key, row in zip(source.terms(whole).names, table, strict=True)
        if row.any()
    }


def test_words_become_symbols():
    spelt = Spelt.of(["philipp", "12", "cecil", "서울", "chisholm"])
    words = [" ".join(map(written, word.tolist())) for word in np.split(spelt.symbols, spelt.offsets[1:-1])]
    assert words == ["f i l i p", "", "c(e) e c(e) i l", "ㅅ ㅓ ㅓ ㅜ ㄹ", "ch i sh o l m"]


@pytest.fixture(scope="module")
def spellings():
    draw = random.Random(0)
    words = ["".join(draw.choices("abiklmrst", k=draw.randint(3, 8))) for _ in range(120)]
    sides = list(map(Spoken.of, corpora(words[:40], words[20:])))
    ratios = log_ratios(Letters(), sides[0].alphabet, sides[1].alphabet)
    return ratios, *(side.spellings(np.arange(side.singles)) for side in sides)


def all_pairs(source, target):
    return Pairs.of(*np.indices((len(source.lengths), len(target.lengths))).reshape(2, -1))


def test_a_match_is_the_best_of_all_ways_to_spell(spellings):
    ratios, source, target = spellings

    def plain(row, other):
        own, word = source.symbols[row], target.symbols[other]

        @cache
        def best(k, j):
            ways = [source.starts[row, k]] if j == 0 else [best(k, j - 1) + ratios[0, word[j - 1]]]
            ways += [best(k - 1, j) + ratios[own[k - 1], 0]] if k else []
            ways += [best(k - 1, j - 1) + ratios[own[k - 1], word[j - 1]]] if k and j else []
            return max(ways)

        return max(
            best(k, target.lengths[other]) + source.ends[row, k] for k in range(source.lengths[row] + 1)
        )

    pairs = all_pairs(source, target).take(slice(None, None, 13))
    assert match_scores(*spellings, pairs) == pytest.approx(list(map(plain, *pairs)), abs=1e-3)


def test_the_steps_of_a_match_spell_both_words_and_add_up_to_its_score(spellings):
    ratios, source, target = spellings
    pairs = all_pairs(source, target).take(slice(None, None, 7))
    for row, other, steps, score in zip(
        *pairs, best_steps(*spellings, pairs), match_scores(*spellings, pairs), strict=True
    ):
        steps = steps[steps.any(axis=1)]
        left, right = (side[side > 0].tolist() for side in steps.T)
        assert right == target.symbols[other, : target.lengths[other]].tolist()
        margins = [
            source.starts[row, start] + source.ends[row, start + len(left)]
            for start in range(source.lengths[row] - len(left) + 1)
            if source.symbols[row, start : start + len(left)].tolist() == left
        ]
        assert ratios[steps[:, 0], steps[:, 1]].sum() + max(margins) == pytest.approx(score, abs=1e-3)


def test_the_trie_finds_what_trying_every_word_finds(spellings):
    ratios, source, target = spellings
    every = match_scores(*spellings, all_pairs(source, target)).reshape(len(source.lengths), -1)
    found, scores = search(ratios, source, Trie.of(target, beam=20), 5.0)
    rows, places = np.nonzero(found[:, :, 0] >= 0)
    assert len(rows) > 15
    assert set(zip(rows, found[rows, places, 0], strict=True)) == set(
        zip(*np.nonzero(every > 5), strict=True)
    )
    assert scores[rows, places] == pytest.approx(every[rows, found[rows, places, 0]], abs=1e-3)


ENGLISH = ["Portugal Stockholm Amsterdam Barcelona Singapore telephone kitchen yesterday Washington"]


@pytest.mark.parametrize(
    ("text", "word", "english"),
    [
        ("ポルトガルへ", "ポルトガル", "portugal"),
        ("암스테르담에서", "암스테르담에서", "amsterdam"),
        ("وبستوكهولم", "وبستوكهولم", "stockholm"),
        ("ባርሴሎና", "ባርሴሎና", "barcelona"),
        ("baseWashington", "basewashington", "washington"),
        ("阿姆斯特丹", "阿姆斯特丹", "amsterdam"),
        ("བར་སེ་ལོ་ན", "བར", "barcelona"),
    ],
)
def test_a_rough_guess_matches_names_in_any_script_and_under_affixes(text, word, english):
    assert best_matches(*corpora([text], ENGLISH))[word] == english


def test_letters_are_learnt_from_pairs_and_match_other_names():
    source, target = zip(*invented.translations(400, seed=1), strict=True)
    left, right = corpora(map(invented.in_another_script, source), target)
    pairs = Pairs.of(range(200), range(200))
    letters = learn_letters(left, right, pairs, Letters())
    assert {("п", "b"), ("р", "l"), ("г", "k")} <= set(letters.commonest(18))
    assert set(learn_letters(right, left, pairs, Letters()).flipped().commonest(18)) == set(
        letters.commonest(18)
    )

    taught, later = (
        {word for text in texts for word in text.split() if word.istitle()}
        for texts in (target[:200], target[200:])
    )
    names = {
        invented.in_another_script(name): name.lower()
        for name in later - taught
        if name.isalpha() and len(name) > 5
    }
    before, after = (len(best_matches(left, right, each).items() & names.items()) for each in (None, letters))
    assert before < 0.5 * len(names) and after > 0.9 * len(names)


def test_names_are_shown_letter_by_letter_whichever_side_is_the_source():
    left, right = corpora(["мы видели стокгольм"], ["We saw Stockholm"])
    (name,) = names_in(left, right, Pairs.of([0], [0]), Letters())
    assert (name.source, name.target, name.steps[:3]) == (
        "стокгольм",
        "stockholm",
        [("с", "s"), ("т", "t"), ("о", "o")],
    )
    assert names_in(right, left, Pairs.of([0], [0]), Letters()) == [name.flipped()]


@given(*[st.lists(st.text(max_size=30) | st.text("abс ก่าアー中한ᅠ́", max_size=60), min_size=2, max_size=2)] * 2)
def test_any_text_gives_probabilities(source, target):
    left, right = corpora(source, target)
    letters = learn_letters(left, right, Pairs.of([0, 1], [0, 1]), Letters())
    for table in sound_alike(left, right, letters):
        assert ((table.data > 0) & (table.data <= 1)).all()
