"""What a slice has found, in a form that waits in the store until the update takes it in."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from pydantic import Field

from miner.arrays import ABSENT, Bools, Groups
from miner.evidence.network import Contribution
from miner.index.items import key_of_parts
from miner.index.ledger import Candidate
from miner.pipeline.mining import Mining
from miner.pipeline.reporting.counts import RunCounts
from miner.pipeline.reporting.inspection import owed_to_context
from miner.pipeline.scores.table import ScoreTable
from miner.pipeline.selection import LOWEST_PROBABILITY
from miner.pipeline.stored.fingerprints import fingerprints_of
from miner.pipeline.stored.search_log import Searched
from miner.pipeline.stored.slices import OpenSlice, Searching
from miner.pipeline.stored.state import Versioned
from miner.scoring.base import Scorer
from miner.text.corpus import NO_DOCUMENT
from miner.text.joining import parts_of, words_of

# How the name of its blob starts.
SLICE_RESULT = "slice-"
# Of a threshold that is no probability.
_KEPT_SHARE = 0.8
_REASONS = 12


class SliceResult(Versioned):
    """`rivals` gives today's score of the other pairs that a found one competes with, by key.

    `queries` counts the searches for sentences that ran in memory, and those that the store answered.
    """

    found: list[tuple[float, str, str]]
    rivals: dict[int, float]
    threshold: float
    floor: float
    counts: RunCounts = Field(alias="tally")
    queries: tuple[int, int] = 0, 0
    searches: list[Searched] = Field(default=[])

    def candidates(self, plan: int) -> list[Candidate]:
        return [replace(Candidate.from_json(*each), plan=plan) for each in self.found]


def floor_of(scorer: Scorer, threshold: float | None) -> float:
    """The lowest score that is stored, so that another threshold can be had without mining again."""
    usual = LOWEST_PROBABILITY if scorer.calibrated else _KEPT_SHARE * scorer.threshold
    return usual if threshold is None else min(usual, threshold)


def result_of(opened: OpenSlice, threshold: float | None, searching: Searching) -> SliceResult:
    mining, covers_all = opened.mining, opened.plan.covers_all
    table, sure, floor = mining.table, mining.scorer.threshold, floor_of(mining.scorer, threshold)
    sources, targets = (side.original[own] for side, own in zip(mining.sides, opened.asking, strict=True))
    # Where all sources ask, a pair belongs to the slice of its source alone.
    is_own = table.originals.holding(sources, targets[:0] if covers_all else targets)
    own = table.take(is_own & (table.scores >= np.float32(floor)) & _is_in_one_record(mining, table.groups))
    rivals = table.take(table.originals.holding(*own.originals.take(own.scores >= sure)) & (not covers_all))
    counts = RunCounts.of(mining, opened.asking)
    if mining.task.archive:
        counts.searches = sum(map(len, opened.rows[: 1 if covers_all else 2]))
    found, likely = list(candidates_of(mining, own)), np.flatnonzero(own.scores >= sure / 2)
    for place, parts in zip(likely.tolist(), own.take(likely).reasons(), strict=True):
        found[place].reasons = _main_reasons(parts)
    for candidate, query in zip(found, opened.log.queries_of(own.groups), strict=True):
        candidate.query = query
    in_memory = 0 if searching.on_server else opened.log.queries
    return SliceResult(
        found=[(each.score, *each.to_json()) for each in found],
        rivals=dict(zip(_keys(mining, rivals.groups), rivals.scores.tolist(), strict=True)),
        threshold=sure,
        floor=floor,
        tally=counts,
        queries=(in_memory, opened.log.queries - in_memory + opened.fetching_queries),
        searches=list(opened.log.searches()) if searching.trace else [],
    )


def candidates_of(mining: Mining, table: ScoreTable) -> Iterator[Candidate]:
    (source, target), groups = mining.corpora, table.groups
    fingerprints, context = fingerprints_of(mining.sides, groups).tolist(), owed_to_context(table)
    for place, links in enumerate(mining.scorer.all_links(groups)):
        rows = [own[place][own[place] != ABSENT] for own in groups]
        left, right = map(words_of, mining.corpora, rows)
        yield Candidate(
            float(table.scores[place]),
            (parts_of(source, rows[0]), parts_of(target, rows[1])),
            [side.junk.text_hash[own].tolist() for side, own in zip(mining.sides, rows, strict=True)],
            fingerprints[place],
            [(i, j, round(strength, 2)) for i, j, strength in links],
            [f"{left[i]}={right[j]}" for i, j, _ in links if left[i][0].isalnum()],
            *context[place],
        )


def _main_reasons(parts: list[Contribution]) -> list[tuple[str, float, float]]:
    ranked = sorted(parts, key=lambda part: -abs(part.added))
    if rest := ranked[_REASONS:]:
        ranked[_REASONS:] = [Contribution("all other features", 0, sum(part.added for part in rest))]
    return [(feature, round(value, 3), round(added, 4)) for feature, value, added in ranked]


def _is_in_one_record(mining: Mining, groups: Groups) -> Bools:
    """Single sentences are in no order in a collection, so those that follow each other do so by chance."""
    is_loose = [
        (rows[:, 1:] != ABSENT).any(axis=1) & (corpus.documents[rows[:, 0]] == NO_DOCUMENT)
        for rows, corpus in zip(groups, mining.corpora, strict=True)
    ]
    return np.asarray(~is_loose[0] & ~is_loose[1])


def _keys(mining: Mining, groups: Groups) -> Iterator[int]:
    source, target = (corpus.keys for corpus in mining.corpora)
    for left, right in zip(*groups, strict=True):
        yield key_of_parts(source[left[left != ABSENT]].tolist(), target[right[right != ABSENT]].tolist())
