"""The stages of scoring. Each takes the table so far, and adds its evidence as log odds."""

from dataclasses import replace

import numpy as np

from miner.arrays import ABSENT, Floats, Groups, Pairs, log_odds_of
from miner.context.judge import Context, InContext
from miner.evidence.near_misses import with_near_misses
from miner.evidence.network import Contribution
from miner.pipeline.candidates import Candidates
from miner.pipeline.scores.plugin import Plugin, PluginStage
from miner.pipeline.scores.table import CONTEXT, EMPTY, LITERALS, NEAR_MISSES, WORDS, ScoreTable, Stage
from miner.scoring.base import Judgement, Scorer
from miner.text.literals import Literals, literals_differ

# Of the pairs that differ in an address or a placeholder, at most this share is taken to be right.
_RIGHT_WITH_OTHER_LITERAL = 0.2


def stages_of(
    scorer: Scorer,
    candidates: Candidates,
    words: Judgement,
    context: "ContextStage | None",
    encoder: Stage | None,
    plugin: Plugin | None,
    literals: tuple[Literals, Literals] | None,
) -> list[Stage]:
    """Near misses come last, or strong evidence of another kind would let a changed number back in."""
    stages: list[Stage | None] = [
        WordStage(scorer, candidates, words),
        context,
        encoder,
        PluginStage(plugin) if plugin else None,
        NearMissStage(),
        LiteralStage(literals) if literals else None,
    ]
    return [stage for stage in stages if stage is not None]


def run_stages(stages: list[Stage]) -> ScoreTable:
    table = EMPTY
    for stage in stages:
        table = stage.score(table)
    return table


class WordStage:
    """Makes a row for each pair that the scorer has judged by its two sentences and their rivals."""

    name = WORDS

    def __init__(self, scorer: Scorer, candidates: Candidates, judged: Judgement) -> None:
        self._scorer, self._candidates, self._judged = scorer, candidates, judged

    def score(self, table: ScoreTable) -> ScoreTable:
        pairs, related, near_misses = self._judged
        table = ScoreTable.of(
            Groups.of(self._candidates.as_found(pairs)), Groups.of(pairs), related, near_misses
        )
        table = replace(table, alone=self._judged.scored.scores)
        return table.signed(self, related, log_odds_of(related) if self._scorer.calibrated else related)

    def explain(self, table: ScoreTable, reasons: list[list[Contribution]]) -> None:
        """Where context has a say, it gives all this as one of its reasons."""
        rows = np.flatnonzero(~table.scored_by(CONTEXT))
        pairs = table.originals.firsts().take(rows)
        rivals = Pairs.join([self._candidates.originals, pairs]).distinct()
        for row, parts in zip(rows.tolist(), self._scorer.all_contributions(pairs, rivals), strict=True):
            reasons[row] += parts


class ContextStage:
    """Rescores the pairs within matching documents, and adds rows for the pairs and joins found there."""

    name = CONTEXT

    def __init__(self, context: Context, judged: InContext, candidates: Candidates, alone: Judgement) -> None:
        self._context, self._judged, self._alone = context, judged, alone.scored
        self._originals = candidates.originals_of(judged.groups)

    def score(self, table: ScoreTable) -> ScoreTable:
        judged, originals = self._judged, self._originals
        # The table's rows come after those of context, so that the first of each pair is the one to keep.
        both = Groups.join([originals, table.originals])
        pairs, joins = np.flatnonzero(~both.is_joined), np.flatnonzero(both.is_joined)
        kept = np.append(pairs[np.unique(both.firsts().codes()[pairs], return_index=True)[1]], joins)
        by_words = np.append(table.added[WORDS], np.nan)[table.originals.find(originals)]
        added = log_odds_of(judged.related) - np.nan_to_num(by_words)
        merged = ScoreTable(
            groups=Groups.join([judged.groups, table.groups]),
            originals=both,
            scores=np.append(judged.related, table.scores),
            near_misses=np.vstack([judged.near_misses, table.near_misses]),
            alone=np.append(self._best_part_alone(), table.alone),
            document_match=np.full(both.size, np.nan, np.float32),
            added={WORDS: np.append(by_words, table.added[WORDS])},
            stages=table.stages,
            documents=judged.documents,
        )
        merged = merged.signed(self, merged.scores, np.append(added, np.full(len(table), np.nan))).take(kept)
        documents = judged.documents.pairs.find(self._context.documents_of(merged.groups.firsts()))
        return replace(merged, document_match=np.append(judged.documents.scores, np.nan)[documents])

    def explain(self, table: ScoreTable, reasons: list[list[Contribution]]) -> None:
        for row, place in enumerate(self._originals.find(table.originals).tolist()):
            if place != ABSENT:
                reasons[row] += self._context.contributions(self._judged, place)

    def _best_part_alone(self) -> Floats:
        row, parts = self._originals.members()
        scores = np.full(self._originals.size, np.nan, np.float32)
        np.fmax.at(scores, row, np.append(self._alone.scores, np.nan)[self._alone.pairs.find(parts)])
        return scores


class NearMissStage:
    """Two sentences may be each other's partners, and still differ in a number, a name or a clause."""

    name = NEAR_MISSES

    def score(self, table: ScoreTable) -> ScoreTable:
        scores = np.asarray(table.scores * table.near_misses[:, 0], np.float32)
        return table.signed(self, scores, log_odds_of(scores) - log_odds_of(table.scores))

    def explain(self, table: ScoreTable, reasons: list[list[Contribution]]) -> None:
        if table.near_misses.shape[1] > 1:
            reasons[:] = map(with_near_misses, reasons, table.near_misses)


class LiteralStage:
    """Another URL, e-mail address or placeholder makes a near miss, however well the words agree."""

    name = LITERALS

    def __init__(self, literals: tuple[Literals, Literals]) -> None:
        self._literals = literals

    def score(self, table: ScoreTable) -> ScoreTable:
        differ = literals_differ(*self._literals, table.groups)
        scores = np.where(differ, table.scores * np.float32(_RIGHT_WITH_OTHER_LITERAL), table.scores)
        return table.signed(
            self, scores, np.where(differ, log_odds_of(scores) - log_odds_of(table.scores), np.nan)
        )

    def explain(self, table: ScoreTable, reasons: list[list[Contribution]]) -> None:
        for row in np.flatnonzero(table.scored_by(LITERALS)).tolist():
            reasons[row].append(Contribution(f"near miss: {LITERALS}", 1, float(table.added[LITERALS][row])))
