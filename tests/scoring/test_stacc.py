from math import exp, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from miner.arrays import Pairs
from miner.lexicon.table import Lexicon
from miner.scoring.base import Task
from miner.scoring.registry import scorer_class
from miner.settings import Settings
from miner.text.corpus import Corpus

ENTRIES = {("le", "the"): 0.9, ("chat", "cat"): 0.6, ("chat", "kitty"): 0.4, ("dort", "sleeping"): 0.8}


def scorer(name, source, target, entries=ENTRIES, language="fr", **options):
    left, right = (sorted({words[side] for words in entries}) for side in (0, 1))
    table = sparse.csr_array(np.array([[entries.get((s, t), 0) for t in right] for s in left], np.float32))
    counts = np.ones(len(left), np.float32), np.ones(len(right), np.float32)
    lexicon = Lexicon(language, "en", left, right, table, table.T.tocsr(), *counts)
    corpora = Corpus.from_texts(source, language), Corpus.from_texts(target, "en")
    return scorer_class(name)(Task(*corpora, lexicon, Settings(**options)))


def score(name, source, target, **options):
    return scorer(name, [source], [target], **options).score(Pairs.of([0], [0]))[0]


def test_equation_1():
    # {the, cat, kitty} against {the, cat, purrs} is 2/4, and {le, chat} against {le, chat} is 1.
    assert score("stacc", "le chat", "the cat purrs") == pytest.approx((2 / 4 + 1) / 2)


def test_only_the_k_best_translations_count():
    assert score("stacc", "le chat", "the cat purrs", k_best=1) == pytest.approx((2 / 3 + 1) / 2)


def test_the_longest_common_prefix_joins_both_sets():
    # {sleeping, sleep} against {sleeps, sleep} is 1/3, and "sleeps" has no translation.
    assert score("stacc", "dort", "sleeps") == pytest.approx(1 / 3 / 2)
    assert score("stacc", "dort", "sleeps", min_prefix=6) == 0


def test_numbers_and_unknown_names_translate_to_themselves():
    # {the, lyon, 12} against {the, lyon, 12, taxi} is 3/4, and likewise backwards: "taxi" is no name.
    assert score("stacc", "le Lyon 12 taxi", "the Lyon 12 taxi") == pytest.approx(3 / 4)


def test_equations_2_to_4():
    # The target's frequencies are the: 1/2, cat: 1/4, purrs: 1/4, kitty: 0. Backwards the sets are equal.
    the, cat = exp(-sqrt(4 / 2)), exp(-sqrt(4 / 4))
    forward = (the + cat) / (the + cat + cat + 1)
    assert score("stacc-w", "le chat", "the the cat purrs", alpha=4) == pytest.approx((forward + 1) / 2)


@pytest.mark.parametrize(("language", "unmatched"), [("fr", 4), ("de", 2)])
def test_equations_5_and_6(language, unmatched):
    # Of 7 distinct tokens, Lyon, Nice, 12 and 13 are on one side only. German counts only the numbers.
    pair = "le Lyon Paris 12", "the Nice Paris 13"
    expected = score("stacc-w", *pair, language=language) - unmatched / 7
    assert score("stacc-wp", *pair, language=language) == pytest.approx(expected)


def common_prefix(one, other):
    return max((one[:end] for end in range(len(one) + 1) if other.startswith(one[:end])), key=len)


def plain_jaccard(translations, sentence):
    prefixes = {common_prefix(one, other) for one in translations - sentence for other in sentence}
    prefixes = {prefix for prefix in prefixes if len(prefix) >= 2}
    return len((translations & sentence) | prefixes) / len(translations | sentence | prefixes)


WORDS = st.text("ab", min_size=1, max_size=4)
SENTENCES = st.lists(st.lists(WORDS, min_size=1, max_size=5), min_size=1, max_size=3)


@given(SENTENCES, SENTENCES, st.sets(st.tuples(WORDS, WORDS), min_size=1, max_size=12))
def test_the_kernel_equals_the_plain_sets(source, target, entries):
    texts = ([" ".join(words) for words in side] for side in (source, target))
    stacc = scorer("stacc", *texts, dict.fromkeys(entries, 0.1), min_prefix=2, k_best=12)
    pairs = [(i, j) for i in range(len(source)) for j in range(len(target))]
    expected = [
        plain_jaccard({t for s, t in entries if s in source[i]}, set(target[j])) / 2
        + plain_jaccard({s for s, t in entries if t in target[j]}, set(source[i])) / 2
        for i, j in pairs
    ]
    assert stacc.score(Pairs.of(*zip(*pairs, strict=True))) == pytest.approx(expected, abs=1e-6)


def test_links():
    links = scorer("stacc", ["le chat dort"], ["the cat sleeps"]).links(0, 0)
    assert links == [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 0.5)]


@pytest.mark.parametrize(
    ("source", "target", "entries", "unmatched"),
    [
        ("le Paris", "the Paris", {("paris", "capital"): 1}, 0),
        ("le Paris", "the Berlin", {("paris", "paris"): 1, ("berlin", "berlin"): 1}, 2),
        ("le Londres", "the London", {("londres", "london"): 1}, 0),
        ("le 12", "the 13", {("12", "13"): 1}, 2),
    ],
)
def test_a_name_counts_whether_or_not_the_tables_know_it(source, target, entries, unmatched):
    weighted, penalised = (
        score(name, source, target, entries=ENTRIES | entries) for name in ("stacc-w", "stacc-wp")
    )
    assert weighted - penalised == pytest.approx(unmatched / 4, abs=1e-6)
