"""Asks the store's indexes which text a slice should fetch, when it cannot read all that it reaches."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from miner.arrays import Floats, Ints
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

Result = TypeVar("Result")

_HITS, _DOCUMENT_HITS, _DOCUMENT_TERMS = 10, 4, 30
# The best hit of this share of the sentences searches back, for so many rivals.
_PROMISING_SHARE, _RIVAL_HITS = 1 / 3, 10
# A sample overrates how frequent rare words are, which cuts queries short. An update can afford longer ones.
UPDATE_EFFORT = 3
_QUERIES_AT_ONCE = 500
_WORDS_A_LINE = 200


class IndexHits(NamedTuple):
    """The keys of what was found on one side."""

    sentences: set[int]
    items: set[int]


@dataclass
class IndexSearch:
    """In the collection `name`, of which a search reaches so many sentences, and `sample` holds some.

    The `lexicon` translates into its language, and `effort` multiplies the usual budget of a query.
    `queries` counts the sentences that have searched.
    """

    store: Store
    name: str
    reach: int
    sample: Sequence[str]
    lexicon: Lexicon
    settings: Settings
    effort: int
    queries: int = 0

    def hits(self, asking: Corpus) -> tuple[IndexHits, list[int]]:
        """Also gives the keys of the sentences that are most likely to become partners."""
        settings, found = self.settings, IndexHits(set(), set())
        promising: list[tuple[float, int]] = []
        if not len(asking) or not self.reach:
            return found, []
        searched = self._stand_in_for(asking)
        if settings.search != "documents":
            for hits, shares in self._sentence_hits(asking, searched, settings.hits or _HITS):
                found.sentences.update(hits.keys.tolist())
                is_best = np.diff(hits.queries, prepend=-1) > 0
                promising += zip((-shares[is_best]).tolist(), hits.keys[is_best].tolist(), strict=True)
        if asking.document_ids and (settings.uses_context or settings.search == "documents"):
            table = likely_translations(translations(self.lexicon, asking.terms(stem), searched.terms(stem)))
            side = Side(searched, np.ones(len(searched), np.bool_), partial(self.store.index, self.name))
            limit = settings.document_hits if settings.search == "documents" else _DOCUMENT_HITS
            retrieved = Retrieved(asking, side, table, settings.window, limit, _DOCUMENT_TERMS)
            for hits in self._in_batches(retrieved.hits, len(asking.document_ids)):
                found.items.update(hits.keys.tolist())
        return found, [key for _, key in sorted(promising)[: math.ceil(_PROMISING_SHARE * len(asking))]]

    def rivals(self, asking: Corpus) -> set[int]:
        if not len(asking) or not self.reach:
            return set()
        found = self._sentence_hits(asking, self._stand_in_for(asking), _RIVAL_HITS)
        return {key for hits, _ in found for key in hits.keys.tolist()}

    def _sentence_hits(self, asking: Corpus, searched: Corpus, limit: int) -> Iterator[tuple[Hits, Floats]]:
        """With each hit's score for each unit of its query's weight, which makes queries comparable."""
        postings = self.settings.budget or self.effort * default_budget(self.reach)
        budget = postings * len(searched) // self.reach
        builder = QueryBuilder.of(asking, searched, self.lexicon, budget, self.settings.window)
        index = self.store.index(self.name, "sentences")
        self.queries += len(asking)

        def search(rows: Ints) -> tuple[Hits, Floats]:
            hits = index.search(queries := builder.queries(rows), limit)
            weights = np.diff(np.append(0, queries.weights.cumsum())[queries.offsets])
            return hits, hits.scores / weights[hits.queries]

        return self._in_batches(search, len(asking))

    def _in_batches(self, search: Callable[[Ints], Result], count: int) -> Iterator[Result]:
        parts = (np.arange(count)[batch] for batch in batches(count, _QUERIES_AT_ONCE))
        return ordered_map(
            search, parts, worker_count(self.settings.workers) * self.store.searches_per_worker
        )

    def _stand_in_for(self, asking: Corpus) -> Corpus:
        """A query can only hold the words of the corpus that it is made for. So beside the sample, which
        gives frequencies, this one has once each word that could be wanted: translations, and names.
        """
        words = list(dict.fromkeys([*self.lexicon.target_words, *asking.word_keys]))
        lines = (" ".join(words[batch]) for batch in batches(len(words), _WORDS_A_LINE))
        return Corpus.from_texts(chain(self.sample, lines), self.lexicon.target_language)
