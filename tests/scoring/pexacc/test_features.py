from math import exp

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from rapidfuzz.distance import Levenshtein
from scipy.optimize import linear_sum_assignment

from miner.arrays import Pairs
from miner.scoring.pexacc.assignment import UNLINKED, best_alignment
from miner.scoring.pexacc.features import Features
from tests.scoring.small_tasks import task_with

ANIMALS = {
    "hund dog": (0.8, 0.6),
    "katze cat": (0.7, 0.9),
    "jagt chases": (0.5, 0.1),
    "garten yard": (0.4, 0.3),
    "der the": (0.6, 0.2),
    "die the": (0.7, 0.3),
    "im in": (0.5, 0.4),
}


def features(source, target, entries=ANIMALS, languages=("de", "en")):
    task = task_with([source], [target], entries, languages)
    return Features(task.source, task.target, task.lexicon).of(Pairs.of([0], [0]))[0]


def discount(share):
    return 1 / (1 + exp(-10 * share + 5))


def test_all_five_features_in_both_directions():
    forward, backward = features(
        "Im Garten jagt der Hund die Katze.", "The old dog chases the cat in the yard."
    )
    # Content words: garten jagt hund katze, and old dog chases cat yard. The links 0-4 1-2 2-1 3-3
    # have the covariance sum -2 and the variance sums 5 and 5.
    obliqueness = 2 / 5 * discount(4 / 4)
    # "die" is within 3 words of every content word but "garten", which has "im" and "der".
    # Backwards, "in"-"im" is in reach of "yard"-"garten" and of "chases"-"jagt".
    assert forward == approx([2.4 / 4, (0.6 + 0.7 + 0.7 + 0.7) / 4, obliqueness, 0, 1])
    assert backward == approx([1.9 / 5, (0.4 + 0.4 + 0.3 + 0.3) / 4, obliqueness, 0, 1])


def test_content_words_take_the_best_alignment_and_not_the_greedy_one():
    entries = {"hund dog": (0.5, 0), "hund cur": (0.4, 0), "köter dog": (0.45, 0)}
    assert features("Hund Köter", "dog cur", entries)[0, 0] == approx((0.4 + 0.45) / 2)


def test_a_word_links_only_once():
    assert features("Hund Hund Hund", "dog")[:, 0] == approx([0.8 / 3, 0.6])


def test_inflected_words_meet_in_their_stems():
    assert features("Hunde Katzen", "dogs cats")[0, 0] == approx((0.8 + 0.7) / 2)


def test_a_stem_that_is_spelt_like_a_function_word_stays_a_content_word():
    assert features("bereit", "will willing", {"bereit willing": (0.9, 0.9)})[:, 0] == approx([0.9, 0.9])


@pytest.mark.parametrize(
    ("source", "target", "language", "strength"),
    [
        ("Kanada", "Canada", "de", 5 / 6),
        ("Zürich", "Zurich", "de", 1),
        ("Лондон", "London", "ru", 1),
        ("Καναδάς", "Canadas", "el", 6 / 7),
        ("abcdefghij", "abcdefgxyz", "xx", 0.7),
        ("abcdef", "abcdxy", "xx", 0),
    ],
)
def test_spelling_stands_in_for_the_lexicon(source, target, language, strength):
    assert features(source, target, {}, (language, "en"))[:, 0] == approx([strength, strength])


def test_the_lexicon_comes_before_spelling():
    assert features("Gift", "gift", {"gift gift": (0.05, 0)})[:, 0] == approx([0.05, 1])


@given(st.text("abcd", min_size=1, max_size=12), st.text("abcd", min_size=1, max_size=12))
def test_spelling_equals_levenshtein(left, right):
    similarity = Levenshtein.normalized_similarity(left + "ab", right + "ab")
    expected = similarity if round(similarity, 9) >= 0.7 else 0
    assert features(left + "ab", right + "ab", {}, ("xx", "yy"))[0, 0] == approx(expected)


@pytest.mark.parametrize(
    ("source", "strength"),
    [("der eins, zwei, Hund", 0.6), ("der eins zwei drei Hund", 0), ("Hund eins zwei der", 0.6)],
)
def test_function_words_count_within_three_words(source, strength):
    assert features(source, "the dog")[0, 1] == approx(strength)


@pytest.mark.parametrize(
    ("source", "target", "obliqueness"),
    [
        ("Hund jagt Katze", "dog chases cat", discount(1)),
        ("Hund jagt Katze", "cat chases dog", discount(1)),
        ("Hund jagt Katze", "chases dog cat", 0.5 * discount(1)),
        ("Hund Katze eins zwei", "dog cat red green blue", 0.5),
        ("Hund", "dog", 0),
    ],
)
def test_obliqueness(source, target, obliqueness):
    assert features(source, target)[:, 2] == approx([obliqueness, obliqueness])


@pytest.mark.parametrize(
    ("source", "target", "sentinels"),
    [
        ("eins Hund zwei Katze drei", "dog red green blue cat", [1, 1]),
        ("eins zwei Hund drei Katze", "dog red green blue cat", [0, 0]),
        ("Hund Katze eins zwei", "dog red green cat", [0, 0]),
        ("Hund eins zwei jagt", "dog red green chases", [1, 0]),
    ],
)
def test_sentinels_need_a_strong_pair_at_both_ends(source, target, sentinels):
    assert features(source, target)[:, 3].tolist() == sentinels


@pytest.mark.parametrize(
    ("source", "target", "same"),
    [
        ("Hund.", "dog.", 1),
        ("Hund", "dog", 1),
        ("Hund?", "dog.", 0),
        ("Hund!", "dog", 0),
        ("„Hund!“", "(dog!)", 1),
        ("狗。", "dog.", 1),
        ("كلب؟", "dog?", 1),
        ("Hund 5 %", "dog 5 percent", 1),
    ],
)
def test_final_punctuation(source, target, same):
    assert features(source, target)[:, 4].tolist() == [same, same]


@pytest.mark.parametrize("source", ["", "...", "der die"])
def test_a_sentence_without_content_words_has_no_alignment(source):
    assert not features(source, "the dog")[:, :4].any()


@given(st.integers(0, 9), st.integers(0, 9), st.integers(0, 10**6), st.sampled_from([0.2, 0.5, 1]))
def test_the_alignment_is_as_strong_as_scipys(height, width, seed, density):
    random = np.random.default_rng(seed)
    for levels in 3, 1000:
        strengths = random.integers(1, levels + 1, (height, width)) / levels
        strengths = (strengths * (random.random((height, width)) < density)).astype(np.float32)
        partners = best_alignment(strengths)
        rows = np.flatnonzero(partners != UNLINKED)
        assert len(set(partners[rows])) == len(rows)
        assert strengths[rows, partners[rows]].all()
        best = strengths[linear_sum_assignment(strengths, maximize=True)].sum()
        assert strengths[rows, partners[rows]].sum() == approx(best, abs=1e-5)


def test_repeated_words_link_in_their_order():
    assert best_alignment(np.full((3, 3), 0.3, np.float32)).tolist() == [0, 1, 2]
