"""Function words: from a list where one exists, and from frequency otherwise."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

import numpy as np

from miner.text.language_codes import primary
from miner.text.sentences.markers import marker_lists, spellings
from miner.text.words.normalise import is_word, key_of, whole

if TYPE_CHECKING:
    from miner.text.corpus import Corpus

# Without a list, a function word makes up this share of the words, and is seen often enough to tell.
_LEAST_SHARE = 0.002
_LEAST_COUNT = 10


def function_words(corpus: "Corpus") -> frozenset[str]:
    """The keys of the function words of the corpus's language."""
    return listed_function_words(primary(corpus.language)) or _frequent(corpus)


@cache
def listed_function_words(language: str) -> frozenset[str]:
    """Our own list if there is one: those of Stopwords ISO also hold common nouns and verbs."""
    own = tomllib.loads(files("miner.text.words").joinpath("function_words.toml").read_text("utf-8"))
    if language in own:
        words = spellings(own[language]) + marker_lists()[language]
        return frozenset(key_of(word.removesuffix("'")) for word in words)

    import stopwordsiso

    return frozenset(filter(is_word, map(key_of, stopwordsiso.stopwords(language))))


def _frequent(corpus: "Corpus") -> frozenset[str]:
    terms = corpus.terms(whole)
    counts = terms.counts * terms.is_word
    frequent = np.flatnonzero(counts >= max(_LEAST_COUNT, _LEAST_SHARE * counts.sum()))
    return frozenset(terms.names[term] for term in frequent)
