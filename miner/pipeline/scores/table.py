"""The table of scores. Selection, `score`, `explain`, reports and stored runs read nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Protocol, Self

import numpy as np

from miner.arrays import Bools, Floats, Groups, Ints, log_odds_of, probabilities
from miner.evidence.network import Contribution
from miner.pipeline.selection import select, select_groups
from miner.scoring.base import Scored, ScoredGroups

WORDS, CONTEXT, ENCODER, NEAR_MISSES = "words", "context", "encoder", "near misses"
LITERALS = "another address or placeholder"


class Stage(Protocol):
    """One step of scoring. `stages.stages_of` lists those of a run, in order."""

    @property
    def name(self) -> str: ...

    def score(self, table: "ScoreTable") -> "ScoreTable":
        """The table with this stage's evidence, which is usually `table.plus(self, log_odds)`."""

    def explain(self, table: "ScoreTable", reasons: list[list[Contribution]]) -> None:
        """For some rows of the finished table: add this stage's reasons to each row's list."""


@dataclass(frozen=True, eq=False)
class ScoreTable:
    """A row for each candidate: a pair of sentences, or a join of several. The pairs come first.

    A repeated sentence is scored once, as its original, which is its first copy in the corpus. `originals`
    names a row by those, and `groups` by the copies that were found, which are the ones to write.
    """

    groups: Groups
    originals: Groups
    scores: Floats
    # [row, kind]: the probability of a true translation, and then of each kind of near miss.
    near_misses: Floats
    # The scorer's own score; for a join, that of its best part. nan if only context put the row forward.
    alone: Floats
    # The probability that the row's two documents match, or nan if they were not compared.
    document_match: Floats
    # The log odds that each stage added, by its name; nan where it had no say.
    added: Mapping[str, Floats] = field(default_factory=dict)
    stages: tuple[Stage, ...] = ()
    # Not by row: the pairs of documents that were compared, by their first sentences.
    documents: Scored = field(default_factory=Scored.none)

    @classmethod
    def of(cls, groups: Groups, originals: Groups, scores: Floats, near_misses: Floats | None = None) -> Self:
        """Rows that no stage has signed yet."""
        unknown = np.full(groups.size, np.nan, np.float32)
        near_misses = np.ones((groups.size, 1), np.float32) if near_misses is None else near_misses
        return cls(groups, originals, scores, near_misses, unknown, unknown)

    def __len__(self) -> int:
        return self.groups.size

    def plus(self, stage: Stage, log_odds: Floats) -> Self:
        """Add a stage's evidence to each row. A row with nan keeps its score."""
        changed = probabilities(log_odds_of(self.scores) + np.nan_to_num(log_odds))
        return self.signed(stage, np.where(np.isnan(log_odds), self.scores, changed), log_odds)

    def signed(self, stage: Stage, scores: Floats, log_odds: Floats) -> Self:
        """`plus`, for a stage that has worked out the new scores itself."""
        added = {**self.added, stage.name: log_odds}
        return replace(self, scores=scores, added=added, stages=(*self.stages, stage))

    def take(self, which: Ints | Bools | slice) -> Self:
        return replace(
            self,
            groups=self.groups.take(which),
            originals=self.originals.take(which),
            scores=self.scores[which],
            near_misses=self.near_misses[which],
            alone=self.alone[which],
            document_match=self.document_match[which],
            added={name: column[which] for name, column in self.added.items()},
        )

    def before(self, stage: Stage) -> Floats:
        """The scores as they stood when that stage had its turn."""
        earlier = takewhile(lambda each: each is not stage, self.stages)
        return probabilities(np.nansum([self.added[each.name] for each in earlier], axis=0))

    def scored_by(self, stage: str) -> Bools:
        return ~np.isnan(self.added[stage]) if stage in self.added else np.zeros(len(self), np.bool_)

    @property
    def scored(self) -> ScoredGroups:
        return ScoredGroups(self.groups, self.scores)

    def select(self, threshold: float, method: str, n_best: int | None = None) -> Self:
        """The rows that `method` chooses from those that reach the threshold, best first."""
        return self.take(select_groups(ScoredGroups(self.originals, self.scores), threshold, method, n_best))

    def select_documents(self, threshold: float, method: str, n_best: int | None = None) -> "ScoreTable":
        """`select` among the documents, which become the rows."""
        pairs, scores = select(self.documents, threshold, method, n_best)
        groups = Groups.of(pairs)
        return ScoreTable.of(groups, groups, scores)

    def reasons(self) -> list[list[Contribution]]:
        """For each row, what made its score. That takes time, so `take` the rows that are wanted first."""
        reasons: list[list[Contribution]] = [[] for _ in range(len(self))]
        for stage in self.stages:
            stage.explain(self, reasons)
        return reasons


_NO_GROUPS = Groups.join([])
EMPTY = ScoreTable.of(_NO_GROUPS, _NO_GROUPS, np.zeros(0, np.float32))
