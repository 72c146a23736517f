"""The course of a run: search, score, learn from the confident pairs, and again while that pays."""

import numpy as np

from miner import progress
from miner.arrays import Floats, Ints, Pairs, ranks_within
from miner.pipeline.candidates import Finder, Part
from miner.pipeline.feedback import learn
from miner.pipeline.selection import select
from miner.pipeline.state import Previous
from miner.scoring.base import Scored, Scorer

# A larger corpus learns its lexicon on this many sentences, and the others are searched once.
SAMPLE = 40_000
# Growth in confident pairs that is worth another round, and another search.
_ROUND_GAIN = 1.02
_SEARCH_GAIN = 1.04
# The rivals of a target matter once some source gives it this score.
_PROMISING = 0.02
_LEAST_PAIRS = 5
_REMEMBERED = 4


class Rounds:
    """After `run`, `scored` holds the final scores, between the originals of repeated sentences."""

    def __init__(self, scorer: Scorer, finder: Finder) -> None:
        self.scorer, self._finder = scorer, finder
        self.candidates = Pairs.of([], [])
        self.scored = Scored(self.candidates, np.zeros(0, np.float32))
        # The number of confident pairs that each round of feedback learnt from.
        self.history: list[int] = []
        rounds = scorer.task.settings.rounds
        self._allowed = scorer.rounds if rounds is None else rounds
        self._searched_backward = np.zeros(len(finder.target.corpus), np.bool_)

    def run(self, previous: Previous | None = None, part: Part | None = None) -> None:
        """With `part`, do only that share of the searching, and leave the rest to a run without it."""
        if previous:
            self._increment(previous, part)
            return
        rows = self._finder.source.rows
        in_sample = np.ones(len(rows), np.bool_)
        if self._allowed and len(rows) > 1.5 * SAMPLE:
            in_sample = np.diff(np.arange(len(rows) + 1) * SAMPLE // len(rows)) > 0
        if part and in_sample.all():
            self._finder.find(self.scorer, rows, part=part)
            return
        self._add(self._finder.find(self.scorer, rows[in_sample]))
        self._judge()
        self._learn_while_gaining(rows[in_sample], self._allowed - (not in_sample.all()))
        if not in_sample.all():
            self._add(self._finder.find(self.scorer, rows[~in_sample], part=part))
            if not part:
                self._judge()
                self._learn_while_gaining(None, self._allowed, at_most=1)

    def originals(self, pairs: Pairs) -> Pairs:
        source, target = self._finder.source.screened, self._finder.target.screened
        return Pairs(source.original[pairs.source], target.original[pairs.target])

    def witnesses(self, pairs: Pairs) -> Pairs:
        """For pairs of originals, the copies that a search really found: those are within the window."""
        codes = self.originals(self.candidates).codes()
        order = np.argsort(codes, kind="stable")
        return self.candidates.take(order[np.searchsorted(codes, pairs.codes(), sorter=order)])

    def scores_of(self, pairs: Pairs) -> Floats:
        """The scores of any pairs, among the run's candidates."""
        wanted = self.originals(pairs)
        rivals = [self.originals(self.candidates)] if self.scorer.uses_rivals else []
        scored = self.scorer.judge(Pairs.join([wanted, *rivals]).distinct(), wanted)
        return scored.scores[np.searchsorted(scored.pairs.codes(), wanted.codes())]

    def worth_remembering(self) -> Pairs:
        """The candidates that could still be, or rival, a pair on a later day."""
        if self.scorer.task.settings.wants_runners_up:
            return self.candidates
        scores, pairs = self.scorer.score_all(self.candidates), self.candidates
        ranks = np.minimum(ranks_within(pairs.source, scores), ranks_within(pairs.target, scores))
        judged = np.isin(self.originals(pairs).codes(), self.scored.pairs.codes())
        return pairs.take((ranks < _REMEMBERED) | judged)

    def _increment(self, previous: Previous, part: Part | None) -> None:
        """One search for each new sentence of either side, with what earlier days have learnt."""
        if previous.learnt:
            taught = self.originals(previous.learnt.pairs)
            self.scorer = self.scorer.after(previous.learnt._replace(pairs=taught))
        source, target = self._finder.source, self._finder.target
        old = previous.candidates
        self.candidates = old.take(source.screened.usable[old.source] & target.screened.usable[old.target])
        if previous.final is not None:
            self.scored = previous.final
            return
        self._searched_backward[:] = True
        new_sources = source.rows[previous.new_sources[source.rows]]
        new_targets = target.rows[previous.new_targets[target.rows]]
        self._add(self._finder.find(self.scorer, new_sources, part=part))
        self._add(self._finder.find(self.scorer, new_targets, backward=True, part=part))
        if not part:
            self._judge()
            self._learn_while_gaining(None, self._allowed)

    def _learn_while_gaining(self, rows: Ints | None, allowed: int, at_most: int | None = None) -> None:
        """`rows` are searched again whenever the lexicon has become much better than at their last search."""
        allowed = min(allowed, len(self.history) + (at_most or allowed))
        confident = self._confident()
        # Any lexicon is much better than none.
        at_last_search = confident.size if self.scorer.lexicon else 0
        while len(self.history) < allowed and confident.size >= _LEAST_PAIRS:
            self.history.append(confident.size)
            progress.note(f"Round {len(self.history)}: learning from {confident.size:,} confident pairs.")
            self.scorer = self.scorer.after(learn(self.scorer.task, confident))
            self._judge()
            confident = self._confident()
            if rows is not None and confident.size > _SEARCH_GAIN * at_last_search:
                at_last_search = confident.size
                unpaired = ~np.isin(self._finder.source.screened.original[rows], confident.source)
                self._add(self._finder.find(self.scorer, rows[unpaired]))
                self._judge()
                confident = self._confident()
            if confident.size <= _ROUND_GAIN * self.history[-1]:
                break

    def _judge(self) -> None:
        self.scored = self.scorer.judge(self.originals(self.candidates).distinct())
        if not self.scorer.uses_rivals:
            return
        promising = np.zeros(len(self._searched_backward), np.bool_)
        promising[self.scored.pairs.target[self.scored.scores >= _PROMISING]] = True
        target = self._finder.target
        rows = target.rows[promising[target.screened.original[target.rows]]]
        rows = rows[~self._searched_backward[rows]]
        if len(rows):
            self._searched_backward[rows] = True
            self._add(self._finder.find(self.scorer, rows, backward=True))
            self.scored = self.scorer.judge(self.originals(self.candidates).distinct())

    def _confident(self) -> Pairs:
        return select(self.scored, self.scorer.confident_score(), "greedy").pairs

    def _add(self, found: Pairs) -> None:
        self.candidates = Pairs.join([self.candidates, found]).distinct()
