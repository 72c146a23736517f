import datetime
from functools import cache

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from miner.arrays import Pairs
from miner.lexicon.training import model1
from miner.records import Sentence
from miner.retrieval.base import Side
from miner.retrieval.exhaustive.search import BeamSearch
from miner.scoring.base import Task
from miner.scoring.maxent.scorer import Maxent
from miner.settings import Settings
from miner.text.corpus import Corpus
from tests.scoring.small_tasks import cipher_corpora, lexicon_with, task_with

LEXICON = lexicon_with({"a p": (0.6, 0.3), "a q": (0.3, 0.5), "b q": (0.9, 0.4), "c r": (0.005, 0.8)})


def beam_search(task, hits, usable=None, backward=False):
    """Neither side has an index to open."""
    usable = usable or [np.ones(len(corpus), np.bool_) for corpus in (task.source, task.target)]
    sides = Side(task.source, usable[0], None), Side(task.target, usable[1], None)
    return BeamSearch(task, *sides, hits=hits, backward=backward)


def lines(words):
    texts = st.lists(st.sampled_from(words.split()), max_size=7).map(" ".join)
    dates = st.none() | st.dates(datetime.date(2030, 1, 1), datetime.date(2030, 1, 6))
    return st.lists(st.tuples(texts, dates, st.integers(0, 5).map(bool)), min_size=1, max_size=12)


@given(
    lines("a b c d 7"), lines("p q r s 7"), st.none() | st.integers(0, 3), st.integers(1, 15), st.booleans()
)
def test_an_unlimited_beam_equals_scoring_every_pair(sources, targets, window, hits, backward):
    corpora = [
        Corpus.from_sentences((Sentence("", text, None, date) for text, date, _ in side), "xx")
        for side in (sources, targets)
    ]
    task = Task(*corpora, LEXICON, Settings(scorer="maxent", beam=0, window=window))
    usable = [np.array([line[2] for line in side]) for side in (sources, targets)]
    scores = Maxent(task).score(Pairs.of(*np.divmod(np.arange(len(sources) * len(targets)), len(targets))))
    scores = scores.reshape(len(sources), len(targets))
    asking, searched, scores = (targets, sources, scores.T) if backward else (sources, targets, scores)

    found = beam_search(task, hits, usable, backward).candidates(np.arange(len(asking)))

    assert (np.diff(found.source) >= 0).all()
    assert found.distinct().size == found.size
    for row, (_, day, _) in enumerate(asking):
        allowed = [
            other
            for other, (_, date, is_usable) in enumerate(searched)
            if is_usable
            and scores[row, other]
            and (None in (window, day, date) or abs(date - day).days <= window)
        ]
        own = found.target[found.source == row]
        assert set(own) <= set(allowed)
        assert scores[row, own] == approx(np.sort(scores[row, allowed])[::-1][:hits], rel=1e-4)


@cache
def cipher_task(beam):
    return Task(*cipher_corpora(600, seed=1), model1.train(*cipher_corpora(600)), Settings(beam=beam))


def test_a_narrow_beam_still_finds_the_translations():
    found = beam_search(cipher_task(2), hits=10).candidates(np.arange(600))
    assert np.bincount(found.source).tolist() == [2] * 600
    assert (found.target[::2] == np.arange(600)).mean() > 0.98


def test_a_row_does_not_depend_on_the_others():
    search = beam_search(cipher_task(2), hits=10)
    together = search.candidates(np.arange(600))
    assert (
        search.candidates(np.array([77])).target.tolist() == together.target[together.source == 77].tolist()
    )
    assert search.candidates(np.arange(0)).size == 0


def test_equal_hypotheses_do_not_overfill_the_beam():
    task = Task(
        Corpus.from_texts(["a b"], "xx"), Corpus.from_texts(["p q"] * 99, "yy"), LEXICON, Settings(beam=3)
    )
    assert beam_search(task, hits=10).candidates(np.arange(1)).target.tolist() == [0, 1, 2]


def test_without_a_lexicon_a_shared_name_counts_for_more_than_shortness():
    task = task_with(["a b c d Oslo e f g"], ["p q r s t", "p q r s t u v w Oslo x y z z z z"], {})
    assert beam_search(task, hits=1).candidates(np.arange(1)).target.tolist() == [1]
