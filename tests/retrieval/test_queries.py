import numpy as np
import pytest

from miner.lexicon.training import model1
from miner.retrieval.queries import QueryBuilder
from miner.text.corpus import Corpus

SOURCE = ["eins", "zwei", "drei", "vier", "vier", "fünf", "."]
TARGET = ["one", "two", "three", "four", "quartet", "five", "."]
# Document frequencies: one 1, two 2, three 3, four 4, quartet 5, five 6.
SEARCHED = [" ".join(["one", "two", "three", "four", "quartet", "five"][start:]) + " ." for start in range(6)]


def query(budget):
    lexicon = model1.train(Corpus.from_texts(SOURCE, "de"), Corpus.from_texts(TARGET, "en"))
    asking = Corpus.from_texts(["fünf vier drei zwei eins ."], "de")
    queries = QueryBuilder.of(asking, Corpus.from_texts(SEARCHED, "en"), lexicon, budget, None).queries(
        np.array([0])
    )
    return {
        queries.vocabulary[term]: weight for term, weight in zip(queries.terms, queries.weights, strict=True)
    }


def test_a_weight_is_the_cube_root_of_the_probability():
    expected = {"one": 1, "two": 1, "three": 1, "five": 1, "four": 0.5 ** (1 / 3), "quart": 0.5 ** (1 / 3)}
    assert query(budget=100) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("budget", "terms"), [(1, "one two three"), (12, "one two three five"), (16, "one two three five four")]
)
def test_the_budget_goes_to_heavy_and_rare_terms(budget, terms):
    assert set(query(budget)) == set(terms.split())
