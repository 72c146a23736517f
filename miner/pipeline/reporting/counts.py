"""What a run counted on its way. The counts of slices add up."""

from collections import Counter
from operator import add

import numpy as np
from pydantic import BaseModel

from miner.arrays import Bools
from miner.encoder.embeddings import Spent
from miner.pipeline.mining import Mining
from miner.pipeline.reporting.advice import reason_for_none, remarks
from miner.pipeline.scores.table import CONTEXT, ScoreTable


class RunCounts(BaseModel):
    """The lists go by side. `context` counts what is owed to it, and `why_none` explains an empty result."""

    sentences: list[int] = [0, 0]
    dropped: list[Counter[str]] = [Counter(), Counter()]
    searches: int = 0
    hits: int = 0
    copies: int = 0
    judged: int = 0
    context: Counter[str] = Counter()
    embedded: Spent | None = None
    remarks: list[str] = []
    why_none: str | None = None

    @classmethod
    def of(cls, mining: Mining, counted: tuple[Bools, Bools] | None = None) -> "RunCounts":
        """Of all rows, or of those that are `counted`."""
        sides, finder = mining.sides, mining.finder
        rows = counted or [np.ones(len(side.corpus), np.bool_) for side in sides]
        return cls(
            sentences=[int(own.sum()) for own in rows],
            dropped=[
                side.junk.count_dropped(own) + Counter({"repeats": int((side.repeats & own).sum())})
                for side, own in zip(sides, rows, strict=True)
            ],
            searches=finder.searches,
            hits=finder.hits,
            copies=finder.copies.distinct().size,
            judged=len(mining.table),
            context=_owed_to_context(mining, rows[0], rows[1]),
            embedded=mining.embedded,
            remarks=list(remarks(mining)),
            why_none=None if len(mining.selected) else reason_for_none(mining),
        )

    def add(self, other: "RunCounts") -> None:
        """The first slice speaks for all."""
        if not any(self.sentences):
            self.remarks, self.why_none = other.remarks, other.why_none
        self.sentences = [own + more for own, more in zip(self.sentences, other.sentences, strict=True)]
        self.dropped = [own + more for own, more in zip(self.dropped, other.dropped, strict=True)]
        self.searches += other.searches
        self.hits += other.hits
        self.copies += other.copies
        self.judged += other.judged
        self.context.update(other.context)
        if other.embedded:
            self.embedded = Spent(*map(add, self.embedded or Spent(), other.embedded))

    def notes(self, pairs: int) -> list[str]:
        return self.remarks if pairs or not self.why_none else [f"No pairs: {self.why_none}", *self.remarks]


def _owed_to_context(mining: Mining, sources: Bools, targets: Bools) -> Counter[str]:
    table, selected = mining.table, mining.selected
    if CONTEXT not in table.added or mining.settings.unit == "document":
        return Counter()

    def counted(rows: ScoreTable) -> ScoreTable:
        return rows.take(sources[rows.groups.source[:, 0]] | targets[rows.groups.target[:, 0]])

    counts, selected = Counter[str](), counted(selected)
    if table.documents.pairs.size:
        counts["documents matched"] = len(counted(table.select_documents(0.5, "greedy")))
    is_owed = np.nan_to_num(selected.alone) < mining.threshold
    if encoder := mining.cascade.encoder:
        is_owed &= selected.before(encoder) >= mining.threshold
    counts["pairs found only with context"] = int(is_owed.sum())
    counts["pairs with joined sentences"] = int(selected.groups.is_joined.sum())
    return counts
