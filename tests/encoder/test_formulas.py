import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.arrays import ABSENT, probabilities
from miner.encoder.calibration import Calibration, neighbour_log_odds
from miner.encoder.dictionary import dictionary_of
from miner.encoder.models import Encoder
from miner.encoder.neighbours import nearest, unit
from miner.text.corpus import Corpus
from tests.encoder.make_references import SMALL


@given(st.integers(0, 150), st.integers(0, 40), st.integers(1, 5), st.integers(1, 2))
def test_the_nearest_neighbours_are_those_of_a_full_sort(height, width, count, workers):
    random = np.random.default_rng(height)
    left, right = unit(random.normal(size=(height, 6))), unit(random.normal(size=(width, 6)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("miner.encoder.neighbours._CELLS", 1)
        both = nearest(left, right, count, workers)
    for found, cosines in zip(both, (left @ right.T, right @ left.T), strict=True):
        for row, own in enumerate(cosines):
            best = np.argsort(-own)[:count].tolist()
            assert found.rows[row].tolist() == best + [ABSENT] * (count - len(best))
            assert found.cosines[row, : len(best)] == pytest.approx(own[best], abs=1e-5)


UNRELATED = np.random.default_rng(0).normal(0, 0.12, 500)


def simulated(distance, size=4000):
    """With honest log odds. Shared words raise a cosine, and so does being right, by `distance`."""
    random = np.random.default_rng(0)
    log_odds = random.uniform(-5, 4, size).astype(np.float32)
    is_right = random.random(size) < probabilities(log_odds)
    cosines = np.tanh(0.5 + 0.05 * log_odds + 0.2 * (distance * is_right + random.normal(size=size)))
    return cosines, log_odds, is_right


def test_scores_stay_probabilities_and_become_surer():
    cosines, before, is_right = simulated(distance=2.5)
    after = probabilities(before + Calibration.of(cosines, before, UNRELATED).log_ratios(cosines, before))
    assert ((after > 0.5) != is_right).sum() < 0.5 * ((before > 0) != is_right).sum()
    for low, high in (0.02, 0.3), (0.3, 0.7), (0.7, 0.98):
        band = (low < after) & (after <= high)
        assert is_right[band].mean() == pytest.approx(after[band].mean(), abs=0.06)


def test_a_cosine_that_only_repeats_the_words_counts_for_nothing():
    cosines, before, is_right = simulated(distance=0)
    assert cosines[is_right].mean() > cosines[~is_right].mean() + 0.1
    assert Calibration.of(cosines, before, UNRELATED).trust == 0


def test_an_encoder_whose_right_pairs_look_like_random_ones_is_useless():
    cosines, before, _ = simulated(distance=1)
    assert not Calibration.of(cosines, before, UNRELATED).is_useless
    assert Calibration.of(cosines, before, UNRELATED + 0.5).is_useless


def test_the_two_kinds_are_told_apart_among_close_calls_alone():
    cosines, before, _ = simulated(distance=2)
    is_close = (abs(before) < 2) | (np.arange(len(before)) < 150)
    fit = Calibration.of(cosines[is_close], before[is_close], UNRELATED)
    assert fit.right[0] - fit.wrong[0] == pytest.approx(0.4, abs=0.08)


@pytest.mark.parametrize("size", [0, 1, 6])
def test_a_few_pairs_prove_little(size):
    fit = Calibration.of(*simulated(distance=5, size=size)[:2], UNRELATED)
    assert fit.trust < 0.31
    assert not fit.is_useless


@pytest.mark.parametrize("missed", [0, 60])
def test_wide_margins_find_the_pairs_that_words_missed_if_there_are_any(missed):
    random = np.random.default_rng(1)
    margins = np.exp(np.append(random.normal(-0.5, 0.3, 100 + missed), random.normal(-2.2, 0.3, 400)))
    before = np.where(np.arange(len(margins)) < 100, 4, -9).astype(np.float32)
    found = neighbour_log_odds(margins, before, before)[100:] > 0
    assert found[:missed].sum() >= 0.9 * missed
    assert found[missed:].sum() <= 2


def test_a_margin_that_only_repeats_the_words_lifts_no_pair():
    random = np.random.default_rng(2)
    before = np.append(np.full(100, 4), -13 + 12 * random.random(500) ** 3).astype(np.float32)
    margins = np.exp(np.minimum(before, 0) / 6 - 0.5 + random.normal(0, 0.3, 600))
    assert (neighbour_log_odds(margins, before, before)[100:] > 0).sum() <= 2


@pytest.mark.usefixtures("small_encoder")
def test_the_dictionary_translates_without_any_parallel_text():
    words = {
        "Wasser": "water", "Kirche": "church", "Schule": "school", "Regierung": "government",
        "Krieg": "war", "Sprache": "language", "Preis": "price", "Woche": "week", "Kinder": "children",
        "Stadt": "city", "Geld": "money", "Gesetz": "law", "Frau": "woman",
    }  # fmt: skip
    source, target = Corpus.from_texts(words, "de"), Corpus.from_texts(sorted(words.values()), "en")
    lexicon, _ = dictionary_of(source, target, Encoder(SMALL, 1).network.word_vectors, 1)
    best = [lexicon.target_words[word] for word in lexicon.forward.argmax(axis=1)]
    assert dict(zip(lexicon.source_words, best, strict=True)) == {de.lower(): en for de, en in words.items()}
