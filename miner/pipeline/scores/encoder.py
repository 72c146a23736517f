"""Asks an encoder about the doubtful pairs, and adds its opinion as a stage."""

from collections.abc import Callable

import numpy as np

from miner.arrays import ABSENT, Bools, Ints, Pairs, Rows, log_odds_of
from miner.encoder.calibration import neighbour_log_odds, stretched
from miner.encoder.embeddings import Embeddings
from miner.encoder.neighbours import nearest
from miner.evidence.network import Contribution
from miner.pipeline.scores.table import ENCODER, ScoreTable
from miner.scoring.base import Scored, Task

_RIVALS = 4


class EncoderStage:
    """It has a say on the rows whose sentences are embedded, and `ask` embeds more.

    `rows` are the originals that may have a partner, and `allowed` tells the pairs that a search could find.
    """

    name = ENCODER

    def __init__(
        self, embeddings: Embeddings, task: Task, rows: tuple[Rows, Rows], allowed: Callable[[Pairs], Bools]
    ) -> None:
        self.embeddings, self._task, self._rows, self._allowed = embeddings, task, rows, allowed
        # With their margins as scores.
        self.neighbours = Scored.none()

    def ask(self, table: ScoreTable, share: float) -> None:
        """Spend up to that share of the budget: on the doubtful rows, and then on short sentences."""
        embeddings, given = self.embeddings, self._task.given
        among = given.find(table.originals.firsts()) != ABSENT if given.size else slice(None)
        fit = embeddings.consult(table.originals, table.before(self), share, among)
        if embeddings.takes_all:
            embeddings.embed(np.concatenate([embeddings.numbers(*each) for each in enumerate(self._rows)]), 1)
        if fit.trust and not given.size:
            embeddings.embed(self._unpaired(table), share)
            self.neighbours = self._mutual_neighbours()

    def _unpaired(self, table: ScoreTable) -> Ints:
        """The shortest first, and as large a share of one side as of the other."""
        numbers, ranks = [], []
        paired = table.select(0.5, "greedy").originals
        for side, corpus in enumerate((self._task.source, self._task.target)):
            rows = np.setdiff1d(self._rows[side], paired[side])
            numbers.append(
                self.embeddings.numbers(side, rows[np.argsort(corpus.lengths[rows], kind="stable")])
            )
            ranks.append(np.linspace(0, 1, len(rows)))
        return np.concatenate(numbers)[np.argsort(np.concatenate(ranks), kind="stable")]

    def _mutual_neighbours(self) -> Scored:
        """The sentences that are each other's nearest, with their margins."""
        rows = [np.intersect1d(self.embeddings.rows(side), self._rows[side]) for side in (0, 1)]
        if min(map(len, rows)) <= _RIVALS:
            return Scored.none()
        left, right = (self.embeddings.vectors(side, rows[side][:, None]) for side in (0, 1))
        forward, backward = nearest(left, right, 1 + _RIVALS, self._task.settings.workers)
        best = forward.rows[:, 0]
        usual = (forward.cosines[:, 1:].mean(axis=1) + backward.cosines[best, 1:].mean(axis=1)) / 2
        found = Scored(Pairs.of(rows[0], rows[1][best]), stretched(forward.cosines[:, 0]) - stretched(usual))
        found = found.take(backward.rows[best, 0] == np.arange(len(best)))
        return found.take(self._allowed(found.pairs))

    def score(self, table: ScoreTable) -> ScoreTable:
        cosines, before = self.embeddings.cosines(table.originals), log_odds_of(table.scores)
        fit = self.embeddings.calibration(cosines, before)
        if not fit.trust:
            return table.plus(self, np.full(len(table), np.nan, np.float32))
        added = fit.log_ratios(cosines, before)
        places = self.neighbours.pairs.find(table.originals.firsts())
        rows = np.flatnonzero((places != ABSENT) & ~table.originals.is_joined)
        after = before[rows] + added[rows]
        by_margin = neighbour_log_odds(self.neighbours.scores[places[rows]], before[rows], after)
        added[rows] += fit.trust * (by_margin - after)
        return table.plus(self, added)

    def explain(self, table: ScoreTable, reasons: list[list[Contribution]]) -> None:
        cosines = self.embeddings.cosines(table.originals)
        for row in np.flatnonzero(table.scored_by(ENCODER)).tolist():
            reasons[row].append(
                Contribution("encoder: cosine", float(cosines[row]), float(table.added[ENCODER][row]))
            )
