"""Remembers the searches of a slice as they run, for the published pairs and for --trace."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from miner.arrays import ABSENT, Groups, Ints, Pairs
from miner.index.ledger import Query, Rival
from miner.index.protocol import Hits
from miner.kernels import batches
from miner.pipeline.candidates import hits_wanted
from miner.pipeline.mining import Mining
from miner.retrieval.queries import QueryBuilder
from miner.retrieval.sentences import SentenceSearch

_RIVALS, _RIVAL_CHARACTERS = 3, 80
_ROWS_AT_ONCE = 1000

Terms = list[tuple[str, float]]


class Searched(NamedTuple):
    """One sentence's search, for --trace. Sentences go by their keys."""

    side: int
    sentence: int
    terms: Terms
    hits: list[tuple[int, float]]


class _Latest:
    """The last search of each row of a side. A query is not kept, since its builder gives it again."""

    def __init__(self, rows: int, hits: int) -> None:
        self.builders: list[QueryBuilder] = []
        self.builder = np.full(rows, ABSENT, np.int32)
        # [row, rank]: the rows that were found, padded with ABSENT, and their BM25 scores.
        self.found, self.scores = np.full((rows, hits), ABSENT, np.int32), np.zeros((rows, hits), np.float32)

    def terms(self, rows: Ints) -> Iterator[tuple[int, Terms]]:
        rows = np.unique(rows)
        for number, builder in enumerate(self.builders):
            own = rows[self.builder[rows] == number]
            for batch in batches(len(own), _ROWS_AT_ONCE):
                queries = builder.queries(own[batch])
                stems = map(queries.vocabulary.__getitem__, queries.terms.tolist())
                terms, edges = (
                    list(zip(stems, queries.weights.tolist(), strict=True)),
                    queries.offsets.tolist(),
                )
                yield from zip(
                    own[batch].tolist(), map(terms.__getitem__, map(slice, edges, edges[1:])), strict=True
                )

    def hits(self, row: int) -> list[tuple[int, float]]:
        ranked = zip(self.found[row].tolist(), self.scores[row].tolist(), strict=True)
        return [(found, round(score, 3)) for found, score in ranked if found != ABSENT]


class SearchLog:
    """It watches the `mining` from now on. Without `all_hits` it keeps only the first few of each search."""

    def __init__(self, mining: Mining, *, all_hits: bool) -> None:
        self._mining, self._lock, self.queries = mining, threading.Lock(), 0
        most = hits_wanted(mining.scorer)
        self._sides = [_Latest(len(corpus), most if all_hits else _RIVALS + 1) for corpus in mining.corpora]
        mining.finder.observer = self._note

    def queries_of(self, groups: Groups) -> Iterator[Query | None]:
        """For each pair, a search by one of its sides: that which found the other, if either did."""
        chosen = [
            max(self._searches_by(rows), key=lambda search: search[1].score is not None, default=None)
            for rows in zip(*groups, strict=True)
        ]
        terms = [
            dict(
                latest.terms(
                    np.array([row for row, query in filter(None, chosen) if query.side == side], np.int32)
                )
            )
            for side, latest in enumerate(self._sides)
        ]
        for search in chosen:
            if search:
                row, query = search
                yield query._replace(
                    terms=" ".join(f"{stem}^{weight:.2g}" for stem, weight in terms[query.side][row])
                )
            else:
                yield None

    def searches(self) -> Iterator[Searched]:
        for side, latest in enumerate(self._sides):
            own, others = (self._mining.corpora[each].keys for each in (side, 1 - side))
            for row, terms in latest.terms(np.flatnonzero(latest.builder != ABSENT)):
                hits = [(int(others[found]), score) for found, score in latest.hits(row)]
                yield Searched(
                    side, int(own[row]), [(stem, round(weight, 3)) for stem, weight in terms], hits
                )

    def _note(self, search: SentenceSearch, rows: Ints, pairs: Pairs, hits: Hits) -> None:
        latest = self._sides[search.backward]
        ranks = np.arange(pairs.size) - np.searchsorted(hits.queries, hits.queries)
        kept = ranks < latest.found.shape[1]
        with self._lock:
            if not latest.builders or latest.builders[-1] is not search.builder:
                latest.builders.append(search.builder)
            self.queries += len(rows)
            latest.builder[rows], latest.found[rows] = len(latest.builders) - 1, ABSENT
            cells = pairs.source[kept], ranks[kept]
            latest.found[cells], latest.scores[cells] = pairs.target[kept], hits.scores[kept]

    def _searches_by(self, rows: tuple[Ints, Ints]) -> Iterator[tuple[int, Query]]:
        """Each side of a pair that has searched: its row, and its query without the terms."""
        for side, latest in enumerate(self._sides):
            own, other = self._mining.sides[side], self._mining.sides[1 - side]
            row, partners = rows[side][0], rows[1 - side]
            if latest.builder[row] == ABSENT:
                # A repeat may have left the search to its original.
                row = own.original[row]
            if latest.builder[row] == ABSENT:
                continue
            wanted, score, rivals = other.original[partners[partners != ABSENT]].tolist(), None, []
            for found, value in latest.hits(row)[: _RIVALS + 1]:
                if other.original[found] in wanted:
                    score = score or value
                else:
                    sentence = other.corpus.sentence(found)
                    rivals.append(
                        Rival(sentence.id, sentence.document, sentence.text[:_RIVAL_CHARACTERS], value)
                    )
            yield int(row), Query(side, "", score, rivals[:_RIVALS])
