import pytest

from miner.text.corpus import Corpus
from miner.text.words.function_words import function_words


@pytest.mark.parametrize(
    ("language", "function", "content"),
    [
        ("en", "the of would", "world year"),
        ("de-AT", "der ausser dass", "jahr ordnung"),
        ("fr", "l qu dans", "monde"),
        ("ro", "și şi în", "lume"),
        ("ru", "и в не", "собака"),
    ],
)
def test_listed_languages(language, function, content):
    words = function_words(Corpus.from_texts([], language))
    assert words >= set(function.split())
    assert not words & set(content.split())


def test_other_languages_go_by_frequency():
    corpus = Corpus.from_texts([f"Na {number} a {number + 1000}." for number in range(200)], "hsb")
    assert function_words(corpus) == {"na", "a"}


def test_a_few_sentences_tell_nothing_of_frequency():
    assert not function_words(Corpus.from_texts(["psyk a kóčka a myš"], "hsb"))
