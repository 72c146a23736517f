"""What a slice has found, in a form that waits in the store until the update takes it in."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from miner.arrays import ABSENT, Bools, Groups
from miner.index.items import key_of_parts
from miner.index.ledger import Candidate
from miner.pipeline.mining import Mining
from miner.pipeline.reporting.inspection import without_context
from miner.pipeline.reporting.tally import Tally
from miner.pipeline.selection import LOWEST_PROBABILITY
from miner.pipeline.stored.head import Versioned
from miner.pipeline.stored.marks import marks_of
from miner.pipeline.stored.slices import OpenSlice
from miner.scoring.base import Contribution, ScoredGroups, Scorer
from miner.text.corpus import NO_DOCUMENT
from miner.text.joining import parts_of, words_of

# Of a threshold that is no probability.
_KEPT_SHARE = 0.8
_REASONS = 12


class Findings(Versioned):
    """`rivals` gives today's score of the other pairs that a found one competes with, by key."""

    found: list[tuple[float, str, str]]
    rivals: dict[int, float]
    threshold: float
    floor: float
    tally: Tally

    def candidates(self, plan: int) -> list[Candidate]:
        return [replace(Candidate.from_json(*each), plan=plan) for each in self.found]


def floor_of(scorer: Scorer, threshold: float | None) -> float:
    """The lowest score that is stored, so that another threshold can be had without mining again."""
    usual = LOWEST_PROBABILITY if scorer.calibrated else _KEPT_SHARE * scorer.threshold
    return usual if threshold is None else min(usual, threshold)


def findings_of(opened: OpenSlice, threshold: float | None) -> Findings:
    mining, standing = opened.mining, opened.mining.standing
    floor, judged = floor_of(standing.scorer, threshold), standing.as_found(mining.verdict)
    originals, sides = standing.originals(judged.groups), (mining.source, mining.target)
    sources, targets = (side.screened.original[own] for side, own in zip(sides, opened.asking, strict=True))
    is_own = originals.holding(sources, targets[:0] if opened.plan.covers_all else targets)
    is_own &= (judged.scores >= np.float32(floor)) & _is_in_one_record(mining, judged.groups)
    strong = originals.take(is_own & (judged.scores >= standing.scorer.threshold))
    rivals = judged.take(originals.holding(*strong) & (not opened.plan.covers_all))
    tally = Tally.of(mining, opened.asking)
    if mining.task.archive:
        tally.searches = sum(map(len, opened.rows[: 1 if opened.plan.covers_all else 2]))
    own = judged.take(is_own)
    found, likely = (
        list(candidates_of(mining, own)),
        np.flatnonzero(own.scores >= standing.scorer.threshold / 2),
    )
    for place, parts in zip(likely.tolist(), standing.reasons(own.groups.take(likely)), strict=True):
        found[place].reasons = _main_reasons(parts)
    return Findings(
        found=[(each.score, *each.to_json()) for each in found],
        rivals=dict(zip(_keys(mining, rivals.groups), rivals.scores.tolist(), strict=True)),
        threshold=standing.scorer.threshold,
        floor=floor,
        tally=tally,
    )


def candidates_of(mining: Mining, scored: ScoredGroups) -> Iterator[Candidate]:
    sides, groups = (mining.source, mining.target), scored.groups
    marks, context = marks_of(sides, groups).tolist(), without_context(mining, groups)
    for place, links in enumerate(mining.standing.scorer.all_links(groups)):
        rows = [own[place][own[place] != ABSENT] for own in groups]
        left, right = (words_of(side.corpus, own) for side, own in zip(sides, rows, strict=True))
        yield Candidate(
            float(scored.scores[place]),
            (parts_of(mining.source.corpus, rows[0]), parts_of(mining.target.corpus, rows[1])),
            [side.screened.text_hash[own].tolist() for side, own in zip(sides, rows, strict=True)],
            marks[place],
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
        (rows[:, 1:] != ABSENT).any(axis=1) & (side.corpus.documents[rows[:, 0]] == NO_DOCUMENT)
        for rows, side in zip(groups, (mining.source, mining.target), strict=True)
    ]
    return np.asarray(~is_loose[0] & ~is_loose[1])


def _keys(mining: Mining, groups: Groups) -> Iterator[int]:
    source, target = mining.source.corpus.keys, mining.target.corpus.keys
    for left, right in zip(*groups, strict=True):
        yield key_of_parts(source[left[left != ABSENT]].tolist(), target[right[right != ABSENT]].tolist())
