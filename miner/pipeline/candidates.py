"""Runs searches in chunks, on all workers, and keeps each sentence's best candidates."""

from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from miner import progress
from miner.arrays import ABSENT, Groups, Ints, Pairs, ranks_within, renamed
from miner.kernels import batches, ordered_map, return_free_memory, worker_count
from miner.pipeline.junk import Copies
from miner.pipeline.sides import PreparedSide
from miner.retrieval.base import Search
from miner.retrieval.registry import search_class
from miner.retrieval.sentences import Observer, SentenceSearch
from miner.scoring.base import Scorer

_CHUNK = 1000
# Sentences of both sides, from which memory matters more than the time to fetch it again.
_LARGE = 300_000


PairsOrGroups = TypeVar("PairsOrGroups", Pairs, Groups)


class Candidates:
    """The pairs that searches have `found`. `original` has, for each side's rows, the first copy of each."""

    def __init__(self, original: tuple[Ints, Ints], found: Pairs) -> None:
        self._original, self.found = original, found

    def plus(self, more: Pairs) -> "Candidates":
        return Candidates(self._original, Pairs.join([self.found, more]).distinct())

    @cached_property
    def originals(self) -> Pairs:
        """Distinct and sorted."""
        return self.originals_of(self.found).distinct()

    def originals_of(self, rows: PairsOrGroups) -> PairsOrGroups:
        return type(rows)(*map(renamed, rows, self._original))

    def as_found(self, originals: Pairs) -> Pairs:
        """The copies that a search really found, since those are within the window.

        Others stay as they are.
        """
        codes = self.originals_of(self.found).codes()
        order = np.argsort(codes, kind="stable")
        places = self.originals_of(self.found.take(order)).find(originals)
        copies = Pairs.of(*(np.append(rows[order], ABSENT)[places] for rows in self.found))
        return Pairs.of(*np.where(places == ABSENT, originals, copies))


def hits_wanted(scorer: Scorer) -> int:
    """For each sentence that searches."""
    settings = scorer.task.settings
    return settings.hits or max(scorer.hits, settings.n_best or 0)


class _Chunk(NamedTuple):
    kept: Pairs
    searches: int = 0
    hits: int = 0
    copies: Pairs = Pairs.of([], [])
    watched: Pairs = Pairs.of([], [])


class CandidateFinder:
    """`watched` pairs are noted when a search proposes them, to measure its recall."""

    def __init__(self, source: PreparedSide, target: PreparedSide, in_flight: int) -> None:
        self.source, self.target = source, target
        self.searches = self.hits = 0
        self.copies = self.watched = self.seen = Pairs.of([], [])
        self.is_copy = Copies(source.corpus, target.corpus).among
        self._in_flight = in_flight
        self.observer: Observer | None = None

    def search(self, scorer: Scorer, backward: bool = False) -> Search:
        task = scorer.task
        current = replace(task, lexicon=scorer.lexicon)
        kind = search_class(task.settings.search)
        glosses = scorer.glosses(backward)
        return kind(
            current,
            self.source.side,
            self.target.side,
            hits=hits_wanted(scorer),
            backward=backward,
            glosses=glosses,
        )

    def find(self, scorer: Scorer, rows: Ints, *, backward: bool = False) -> Pairs:
        """Candidates, as (source, target), for source `rows`, or for target `rows` when going `backward`."""
        found = []
        if len(rows) and len(self.target.rows) and len(self.source.rows):
            search = self.search(scorer, backward)
            if isinstance(search, SentenceSearch):
                search.observer = self.observer
            threads = worker_count(scorer.task.settings.workers) * self._in_flight
            chunks = (rows[batch] for batch in batches(len(rows), _CHUNK))
            with progress.bar("Searching", len(rows)) as advance:
                for chunk in ordered_map(partial(self._chunk, scorer, search), chunks, threads):
                    found.append(chunk.kept)
                    self._count(chunk)
                    advance(chunk.searches)
            if len(self.source.corpus) + len(self.target.corpus) > _LARGE:
                return_free_memory()
        return Pairs.join(found)

    def _chunk(self, scorer: Scorer, search: Search, rows: Ints) -> _Chunk:
        settings = scorer.task.settings
        hits = search.candidates(rows)
        hits = Pairs.of(*(hits.flipped() if search.backward else hits))
        scores = scorer.checked_score(hits)
        ranks = ranks_within(hits.target if search.backward else hits.source, scores)
        kept = ranks < max(scorer.kept, settings.n_best or 0)
        if not scorer.uses_rivals:
            kept |= scores >= (scorer.threshold if settings.threshold is None else settings.threshold)
        watched = hits.take(np.isin(hits.codes(), self.watched.codes()))
        pairs = hits.take(kept)
        copied = np.zeros(pairs.size, np.bool_) if settings.keep_junk else self.is_copy(pairs)
        return _Chunk(pairs.take(~copied), len(rows), hits.size, pairs.take(copied), watched)

    def _count(self, chunk: _Chunk) -> None:
        self.searches += chunk.searches
        self.hits += chunk.hits
        self.copies = Pairs.join([self.copies, chunk.copies])
        self.seen = Pairs.join([self.seen, chunk.watched])
