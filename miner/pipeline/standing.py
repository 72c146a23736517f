"""What a run makes of its candidates with one scorer: their scores, alone and in context, and its choice."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from miner.arrays import ABSENT, Floats, Groups, Ints, Pairs, renamed, row_hashes
from miner.context.judge import Context, InContext, Survey
from miner.pipeline.candidates import Finder
from miner.pipeline.selection import select_both
from miner.pipeline.verdict import Verdict
from miner.scoring.base import Contribution, Scored, ScoredGroups, Scorer

PairsOrGroups = TypeVar("PairsOrGroups", Pairs, Groups)


@dataclass(frozen=True, eq=False)
class Standing:
    """Scores are worked out when first asked for. `sources` are the rows that have been searched for."""

    scorer: Scorer
    finder: Finder
    context: Context | None
    candidates: Pairs
    sources: Ints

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
        return self.with_context(self.alone)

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
        places, singles = select_both(
            verdict.singles, joins._replace(groups=self.originals(joins.groups)), threshold, method, n_best
        )
        chosen = self.as_found(verdict._replace(singles=singles, joins=joins.take(places)))
        return chosen.take(np.argsort(-chosen.scores, kind="stable"))

    def as_found(self, verdict: Verdict) -> ScoredGroups:
        """Its pairs and joins, as the copies that are to be written."""
        singles = Scored(self._found_copies(verdict.singles.pairs, verdict.placed), verdict.singles.scores)
        return ScoredGroups.join([ScoredGroups.of(singles), verdict.joins])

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
        """The run's scores without context: nan if never put forward, and for a join its best part's."""
        group, members = groups.members()
        places = self.alone.pairs.find(self.originals(members))
        scores = np.full(groups.size, np.nan, np.float32)
        np.fmax.at(scores, group, np.append(self.alone.scores, np.nan)[places])
        return scores

    def reasons(self, groups: Groups) -> Iterator[list[Contribution]]:
        """What made the final score of each of these judged groups."""
        places = np.full(groups.size, ABSENT)
        if self.in_context:
            both = row_hashes(np.hstack(self.originals(Groups.join([groups, self.in_context.scored.groups]))))
            numbers = {code: place for place, code in enumerate(both[groups.size :].tolist())}
            places[:] = [numbers.get(code, ABSENT) for code in both[: groups.size].tolist()]
        pairs = self.originals(groups.firsts().take(places == ABSENT))
        alone = self.scorer.all_contributions(pairs, self.originals(self.candidates).distinct())
        for place in places.tolist():
            if place == ABSENT:
                yield next(alone)
            else:
                assert self.context and self.in_context
                yield self.context.contributions(self.in_context, place)

    def document_matches(self, groups: Groups) -> Floats:
        """The probability that the documents of each match; nan if they were not compared."""
        assert self.context
        documents = self.documents
        places = documents.pairs.find(self.context.documents_of(groups.firsts()))
        return np.asarray(np.append(documents.scores, np.nan)[places])

    def _found_copies(self, pairs: Pairs, preferred: Pairs | None = None) -> Pairs:
        """For pairs of originals, the copies that a search really found: those are within the window."""
        found = Pairs.join([preferred, self.candidates]) if preferred else self.candidates
        codes = self.originals(found).codes()
        order = np.argsort(codes, kind="stable")
        return found.take(order[np.searchsorted(codes, pairs.codes(), sorter=order)])
