"""Asks the store's indexes which text a slice should fetch, when it cannot read all that it reaches."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from miner.arrays import Ints
from miner.index.protocol import Hits, Store
from miner.kernels import batches, ordered_map, worker_count
from miner.lexicon.lookup import likely_translations, translations
from miner.lexicon.table import Lexicon
from miner.retrieval.base import Side
from miner.retrieval.documents.pairing import Retrieved
from miner.retrieval.queries import QueryBuilder
from miner.retrieval.sentences import default_budget
from miner.settings import Settings
from miner.text.corpus import Corpus
from miner.text.words.normalise import stem

_HITS, _DOCUMENT_HITS, _DOCUMENT_TERMS = 10, 4, 30
_QUERIES_AT_ONCE = 500
_WORDS_A_LINE = 200


class IndexHits(NamedTuple):
    """The keys of what was found on one side, and how many sentences searched."""

    sentences: set[int]
    items: set[int]
    queries: int = 0


def index_hits(
    store: Store,
    name: str,
    reach: int,
    asking: Corpus,
    sample: Sequence[str],
    lexicon: Lexicon,
    settings: Settings,
) -> IndexHits:
    """In the collection `name`, of which a search reaches so many sentences, and `sample` holds some."""
    if not len(asking) or not reach:
        return IndexHits(set(), set())
    searched = _stand_in(sample, [*lexicon.target_words, *asking.word_keys], lexicon.target_language)
    threads = worker_count(settings.workers) * store.searches_per_worker

    def keys(search: Callable[[Ints], Hits], count: int) -> set[int]:
        parts = (np.arange(count)[batch] for batch in batches(count, _QUERIES_AT_ONCE))
        return {key for hits in ordered_map(search, parts, threads) for key in hits.keys.tolist()}

    sentences: set[int] = set()
    if settings.search != "documents":
        budget = (settings.budget or default_budget(reach)) * len(searched) // reach
        builder, index = (
            QueryBuilder.of(asking, searched, lexicon, budget, settings.window),
            store.index(name, "sentences"),
        )
        sentences = keys(
            lambda rows: index.search(builder.queries(rows), settings.hits or _HITS), len(asking)
        )
    queries = len(asking) * (settings.search != "documents")
    if not asking.document_ids or not (settings.uses_context or settings.search == "documents"):
        return IndexHits(sentences, set(), queries)
    table = likely_translations(translations(lexicon, asking.terms(stem), searched.terms(stem)))
    side = Side(searched, np.ones(len(searched), np.bool_), partial(store.index, name))
    hits = settings.document_hits if settings.search == "documents" else _DOCUMENT_HITS
    retrieved = Retrieved(asking, side, table, settings.window, hits, _DOCUMENT_TERMS)
    return IndexHits(sentences, keys(retrieved.hits, len(asking.document_ids)), queries)


def _stand_in(sample: Sequence[str], words: list[str], language: str) -> Corpus:
    """A query can only hold the words of the corpus that it is made for. So beside the sample, which gives
    frequencies, this one has once each word that could be wanted: translations, and names as they are.
    """
    words = list(dict.fromkeys(words))
    lines = (" ".join(words[batch]) for batch in batches(len(words), _WORDS_A_LINE))
    return Corpus.from_texts(chain(sample, lines), language)
