"""What a run makes of its candidates with one scorer: their scores, alone and in context, and its choice."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from miner.arrays import Floats, Groups, Ints, Pairs, ranks_within, renamed
from miner.context.judge import Context, InContext, Survey
from miner.pipeline.candidates import Finder
from miner.pipeline.selection import select, select_joins
from miner.pipeline.verdict import Verdict
from miner.scoring.base import Scored, ScoredGroups, Scorer

PairsOrGroups = TypeVar("PairsOrGroups", Pairs, Groups)

# As many as a score depends on, so that `explain` can work it out again.
_REMEMBERED = 5


@dataclass(frozen=True, eq=False)
class Standing:
    """Scores are worked out when first asked for. `sources` are the rows that have been searched for.

    `stored` is an earlier run's verdict on the very same text, which stands.
    """

    scorer: Scorer
    finder: Finder
    context: Context | None
    candidates: Pairs
    sources: Ints
    stored: Verdict | None = None

    @cached_property
    def alone(self) -> Scored:
        """The scores without context, between originals."""
        return self.scorer.judge(self.originals(self.candidates).distinct())

    @cached_property
    def in_context(self) -> InContext | None:
        survey = self.survey()
        return self.context.judge(survey) if self.context and survey else None

    @cached_property
    def verdict(self) -> Verdict:
        return self.stored or self.with_context(self.alone)

    @property
    def documents(self) -> Scored:
        """The pairs of documents that were compared, by their first rows."""
        return (
            self.in_context.documents
            if self.in_context
            else Scored(Pairs.of([], []), np.zeros(0, np.float32))
        )

    def survey(self) -> Survey | None:
        if not self.context:
            return None
        return self.context.survey(
            self.scorer, self.alone, self._found_copies(self.alone.pairs), self.sources
        )

    def originals(self, pairs: PairsOrGroups) -> PairsOrGroups:
        source, target = self.finder.source.screened, self.finder.target.screened
        return type(pairs)(renamed(pairs.source, source.original), renamed(pairs.target, target.original))

    def choose(
        self, verdict: Verdict, threshold: float, method: str, n_best: int | None = None
    ) -> ScoredGroups:
        """The pairs and joins that `method` selects, best first, as the copies that are to be written."""
        joins = verdict.joins
        places, free = select_joins(
            verdict.singles, joins._replace(groups=self.originals(joins.groups)), threshold
        )
        singles = select(free, threshold, method, n_best)
        singles = Scored(self._found_copies(singles.pairs, verdict.placed), singles.scores)
        chosen = ScoredGroups.join([ScoredGroups.of(singles), joins.take(places)])
        return chosen.take(np.argsort(-chosen.scores, kind="stable"))

    def with_context(self, alone: Scored) -> Verdict:
        """Scores in context take the place of those without."""
        if not self.in_context:
            return Verdict(alone)
        scored = self.in_context.scored
        singles = scored.take(~scored.groups.is_joined)
        placed = singles.groups.firsts()
        pairs = Pairs.join([self.originals(placed), alone.pairs])
        firsts = np.unique(pairs.codes(), return_index=True)[1]
        merged = Scored(pairs, np.append(singles.scores, alone.scores)).take(firsts)
        return Verdict(merged, placed, scored.take(scored.groups.is_joined))

    def scores_of(self, pairs: Pairs) -> Floats:
        """The scores of any pairs among the run's candidates, without context."""
        wanted = self.originals(pairs)
        rivals = [self.originals(self.candidates)] if self.scorer.uses_rivals else []
        scored = self.scorer.judge(Pairs.join([wanted, *rivals]).distinct(), wanted)
        return scored.scores[np.searchsorted(scored.pairs.codes(), wanted.codes())]

    def scores_alone(self, groups: Groups) -> Floats:
        """The run's scores without context: 0 if never put forward, and for a join that of its best part."""
        group, members = groups.members()
        scores = np.zeros(groups.size, np.float32)
        np.maximum.at(
            scores, group, np.append(self.alone.scores, 0)[self.alone.pairs.find(self.originals(members))]
        )
        return scores

    def document_matches(self, groups: Groups) -> Floats:
        """The probability that the documents of each match; nan if they were not compared."""
        assert self.context
        documents = self.documents
        places = documents.pairs.find(self.context.documents_of(groups.firsts()))
        return np.asarray(np.append(documents.scores, np.nan)[places])

    def worth_remembering(self) -> Pairs:
        """The candidates that could still be, or rival, a pair on a later day."""
        if self.scorer.task.settings.wants_runners_up:
            return self.candidates
        scores, pairs = self.scorer.score_all(self.candidates), self.candidates
        ranks = np.minimum(ranks_within(pairs.source, scores), ranks_within(pairs.target, scores))
        judged = np.isin(self.originals(pairs).codes(), self.verdict.singles.pairs.codes())
        return pairs.take((ranks < _REMEMBERED) | judged)

    def _found_copies(self, pairs: Pairs, preferred: Pairs | None = None) -> Pairs:
        """For pairs of originals, the copies that a search really found: those are within the window."""
        found = Pairs.join([preferred, self.candidates]) if preferred else self.candidates
        codes = self.originals(found).codes()
        order = np.argsort(codes, kind="stable")
        return found.take(order[np.searchsorted(codes, pairs.codes(), sorter=order)])
