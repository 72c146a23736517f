from math import exp, log, log1p

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.arrays import Pairs
from miner.lexicon import model1
from miner.scoring.default.evidence import quick_scores
from miner.scoring.default.features import SENTENCE_FEATURES, sentence_features
from miner.scoring.default.links import likeness_grid, tie_words, translation_grid
from miner.scoring.default.rivals import best_others
from miner.scoring.default.tables import language_of
from miner.scoring.default.vocabulary import PARTS, RULES, Vocabulary
from miner.text.corpus import Corpus
from miner.text.normalise import stem
from miner.text.spelling import Spellings
from tests import invented


def languages(source, target, seed):
    lexicon = model1.train(*(Corpus.from_texts(side, "xx") for side in zip(*seed, strict=True)))
    left, right = (Vocabulary(Corpus.from_texts(side, "xx")) for side in (source, target))
    return language_of(left, right, lexicon), language_of(right, left, lexicon.flipped())


@pytest.fixture(scope="module")
def sides():
    source, target = zip(*invented.translations(30, seed=2), strict=True)
    # Two words run together, so that compound parts are covered too.
    source = [source[0].replace(" ", "", 1), *source[1:], *source]
    return languages(source, target, invented.translations(200, seed=1))


def words(language, row):
    return language.tokens[language.offsets[row] : language.offsets[row + 1]]


def probability(language, given, generated):
    span = slice(*language.table.offsets[given : given + 2])
    return language.table.probabilities[span][language.table.terms[span] == generated].sum()


def first_of(sides):
    return np.full(max(len(side.background) for side in sides), -1, np.int32)


def test_the_quick_score_equals_the_formula(sides):
    def one_way(given, other, row, other_row):
        total = 0
        for word in words(other, other_row):
            term, share = other.terms[word, 0], 0.3 + 0.6 * other.trust[word]
            model = np.mean([probability(given, given.terms[own, 0], term) for own in words(given, row)])
            total += log(1 - share + share * model / other.background[term])
        return total / (len(words(other, other_row)) + 4)

    pairs = [(0, 0), (0, 1), (1, 1), (1, 0)]
    expected = [one_way(*sides, i, j) for i, j in pairs]
    assert quick_scores(*sides, Pairs.of(*zip(*pairs, strict=True))) == pytest.approx(expected, abs=1e-4)


def test_the_grid_equals_a_lookup_for_every_pair_of_words(sides):
    source, target = sides
    left, right = words(source, 0), words(target, 0)
    assert source.terms[left[0], len(RULES)] >= 0
    for asking, other, rows, columns in (source, target, left, right), (target, source, right, left):
        expected = np.zeros((len(rows), len(columns)))
        for i, j, own, theirs in np.ndindex(*expected.shape, *[len(RULES) + PARTS] * 2):
            terms = asking.terms[rows[i], own], other.terms[columns[j], theirs]
            if min(terms) >= 0:
                share = other.shares[columns[j], theirs] if theirs >= len(RULES) else 1
                expected[i, j] += asking.shares[rows[i], own] * share * probability(asking, *terms)
        grid = translation_grid(asking, other, rows, columns, first_of(sides))
        assert grid.probability == pytest.approx(expected, abs=1e-5)


def test_likeness():
    left, right = Spellings.of(["parlament", "1999"]), Spellings.of(["parliament", "parking", "parlour"])
    # 9 common letters give 18/21, 4 give 8/18; the scale runs from 0.55 to 0.8.
    assert likeness_grid(left, right, np.arange(2), np.arange(3)).tolist() == [[1, 0, 0], [0, 0, 0]]
    grid = likeness_grid(Spellings.of(["minister"]), Spellings.of(["ministro"]), np.arange(1), np.arange(1))
    assert grid[0, 0] == pytest.approx((14 / 18 - 0.55) / 0.25)


def test_the_weighted_features_equal_their_formulas(sides):
    source, target = sides
    left, right = words(source, 2), words(target, 2)
    strengths, lifts, _ = tie_words(source, target, left, right, first_of(sides))
    near = np.array(
        [
            [exp(-4 * abs((i + 0.5) / len(left) - (j + 0.5) / len(right))) for j in range(len(right))]
            for i in range(len(left))
        ]
    )
    share = 0.3 + 0.6 * target.trust[right]
    weights = np.maximum(target.rarity[right] - 3, 0.3) * (target.kinds[right] > 0)
    expected = {
        "likelihood ratio": np.log(1 - share + share * lifts.mean(axis=0)).mean(),
        "likelihood ratio near the diagonal": np.log(1 - share + share * np.average(lifts, 0, near)).mean(),
        "coverage": np.average(np.minimum(2 * strengths.max(axis=0), 1), weights=weights),
        "coverage near the diagonal": np.average((strengths * near**0.5).max(axis=0), weights=weights),
        "trust in the lexicon": np.average(target.trust[right], weights=weights),
    }
    found = dict(zip(SENTENCE_FEATURES, sentence_features(*sides, Pairs.of([2], [2]))[0, 1], strict=True))
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-3)


def test_the_counted_features():
    sides = languages(["haus 12 40 , ( ?"], ["house 12 13 14 , !"], [("haus", "house")] * 9)
    found = dict(zip(SENTENCE_FEATURES, sentence_features(*sides, Pairs.of([0], [0]))[0].T, strict=True))
    assert found["numbers matched"] == pytest.approx([log1p(1), log1p(1)])
    assert found["numbers unmatched"] == pytest.approx([log1p(1), log1p(2)])
    assert found["punctuation unmatched"] == pytest.approx([log1p(2), log1p(1)])
    assert found["last mark matched"].tolist() == found["uncovered start"].tolist() == [0, 0]
    assert found["characters"] == pytest.approx([log(11), log(13)])


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-2, 9)), min_size=1))
def test_rivals_are_the_best_others(entries):
    groups, scores = np.array(entries, np.int32).T.copy()
    found = best_others(groups, scores.astype(np.float32), 0.0)
    for number, (group, _) in enumerate(entries):
        others = [score for n, (own, score) in enumerate(entries) if own == group and n != number]
        best = sorted([*others, 0, 0, 0, 0], reverse=True)[:4]
        assert found[number].tolist() == [best[0], sum(best) / 4]


def test_a_compound_is_split_into_commoner_words():
    corpus = Corpus.from_texts(["Regierungsprogramm Programm Programm", "两年 两 两 年 年"], "de")
    parts = Vocabulary(corpus).terms[:, len(RULES) :]
    named = {
        word: [corpus.terms(stem).names[n] for n in own if n >= 0]
        for word, own in zip(corpus.words, parts, strict=True)
    }
    assert (named["Regierungsprogramm"], named["两年"], named["Programm"]) == (["progr"], ["年", "两"], [])
