"""From sentences to weighted BM25 queries in the other language."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints, offsets_of, ranks_within
from miner.index.protocol import Queries
from miner.lexicon.lookup import Glosses, best_words, translations
from miner.lexicon.table import Lexicon
from miner.text.corpus import Corpus, Terms, Text
from miner.text.words.normalise import stem

_TRANSLATIONS = 6
_LEAST_PROBABILITY = 0.03
# However frequent its words, a query keeps this many, or it could find nothing.
_LEAST_TERMS = 3
_MOST_TERMS = 40


class QueryBuilder(NamedTuple):
    """A query holds the likely translations of a sentence's stems, each weighted ∛(summed probability).

    Frequent terms cost nearly all of a search's time and say the least. So terms are taken in order of
    weight² / √(df + 3), until their document frequencies add up to the postings `budget`.
    """

    asking: Text
    searched: Terms
    table: sparse.csr_array
    days: Ints
    budget: int
    most_terms: int
    window: int | None

    @classmethod
    def of(
        cls,
        asking: Corpus,
        searched: Corpus,
        lexicon: Lexicon,
        budget: int,
        window: int | None,
        glosses: Glosses | None = None,
    ) -> "QueryBuilder":
        source, target = asking.terms(stem), searched.terms(stem)
        if glosses is None:
            matrix = translations(lexicon, source, target)
            glosses = Glosses(source.text, matrix, _TRANSLATIONS, _LEAST_PROBABILITY, _MOST_TERMS)
        table = best_words(glosses.table, target, glosses.translations, glosses.least)
        return cls(glosses.text, target, table, asking.days, budget, glosses.query_terms, window)

    def queries(self, rows: Ints) -> Queries:
        expanded = self.asking.counts_in(rows, self.table.shape[0]) @ self.table
        expanded.sort_indices()
        query = np.repeat(np.arange(len(rows)), np.diff(expanded.indptr))
        weights: Floats = np.cbrt(np.minimum(expanded.data, 1.5))
        postings = self.searched.sentence_counts[expanded.indices]

        ranks = ranks_within(query, weights**2 / np.sqrt(postings + 3))
        order = np.empty(len(ranks), np.int64)
        order[expanded.indptr[query] + ranks] = np.arange(len(ranks))
        spent = offsets_of(postings[order])
        spent = (spent[1:] - spent[expanded.indptr[query]])[expanded.indptr[query] + ranks]
        kept = np.flatnonzero(((spent <= self.budget) | (ranks < _LEAST_TERMS)) & (ranks < self.most_terms))

        kept = kept[np.lexsort((-weights[kept], query[kept]))]
        offsets = offsets_of(np.bincount(query[kept], minlength=len(rows)))
        terms = expanded.indices[kept].astype(np.int32)
        return Queries(self.searched.names, offsets, terms, weights[kept], self.days[rows], self.window)
