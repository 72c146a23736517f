"""The course of a run: search, score, learn from the confident pairs, and again while that pays."""

from functools import cached_property
from typing import TypeVar

import numpy as np

from miner import progress
from miner.arrays import Bools, Floats, Groups, Ints, Pairs, ranks_within, renamed
from miner.context.blocks import Blocks
from miner.context.judge import Context, InContext, Survey
from miner.pipeline.candidates import Finder, Part
from miner.pipeline.feedback import learn
from miner.pipeline.selection import select, select_joins
from miner.pipeline.state import Previous
from miner.pipeline.verdict import Verdict
from miner.scoring.base import Scored, ScoredGroups, Scorer
from miner.scoring.default.scorer import DefaultScorer

PairsOrGroups = TypeVar("PairsOrGroups", Pairs, Groups)

# A larger corpus learns its lexicon on this many sentences, and the others are searched once.
SAMPLE = 40_000
# Growth in confident pairs that is worth another round, and another search.
_ROUND_GAIN = 1.02
_SEARCH_GAIN = 1.04
# The rivals of a target matter once some source gives it this score.
_PROMISING = 0.02
_LEAST_PAIRS = 5
_REMEMBERED = 4
_MANY_DOCUMENTS = 500
# A document that is matched this surely is not searched for again, nor are its sentences.
_SETTLED = 0.95


class Rounds:
    """After `run`, `verdict` holds the final scores. `context` is set if the run uses it."""

    def __init__(self, scorer: Scorer, finder: Finder) -> None:
        self.scorer, self._finder = scorer, finder
        self.candidates = Pairs.of([], [])
        self.verdict = Verdict.nothing()
        # The number of confident pairs that each round of feedback learnt from.
        self.history: list[int] = []
        settings = scorer.task.settings
        self._allowed = scorer.rounds if settings.rounds is None else settings.rounds
        self._searched_backward = np.zeros(len(finder.target.corpus), np.bool_)
        self._sources = finder.source.rows
        self._alone: Scored | None = None
        self.context: Context | None = None
        if settings.uses_context:
            source, target = (
                Blocks(side.side, side.screened.original, settings) for side in (finder.source, finder.target)
            )
            self.context = Context(scorer.task, source, target, finder.is_copy)

    def run(self, previous: Previous | None = None, part: Part | None = None) -> None:
        """With `part`, do only that share of the searching, and leave the rest to a run without it."""
        if previous:
            self._increment(previous, part)
            return
        rows, targets = self._finder.source.rows, self._finder.target.rows
        in_sample = self._sample()
        if part and in_sample.all():
            self._finder.find(self.scorer, rows, part=part)
            return
        self._sources = rows[in_sample]
        self._add(self._finder.find(self.scorer, self._sources))
        self._search_documents(self._sources, targets)
        self._judge()
        self._learn_while_gaining(self._sources, self._allowed - (not in_sample.all()))
        if not in_sample.all():
            self._add(self._finder.find(self.scorer, rows[~in_sample], part=part))
            if not part:
                self._sources = rows
                self._search_documents(rows[~in_sample], targets)
                self._judge()
                self._learn_while_gaining(None, self._allowed, at_most=1)

    @property
    def alone(self) -> Scored:
        """The scores without context, between originals."""
        if self._alone is None:
            self._alone = self.scorer.judge(self.originals(self.candidates).distinct())
        return self._alone

    @cached_property
    def in_context(self) -> InContext | None:
        """What the context made of `alone`, if there is any."""
        survey = self.survey()
        return self.context.judge(survey) if self.context and survey else None

    def survey(self) -> Survey | None:
        if not self.context:
            return None
        assert isinstance(self.scorer, DefaultScorer)
        return self.context.survey(
            self.scorer, self.alone, self._found_copies(self.alone.pairs), self._sources
        )

    def originals(self, pairs: PairsOrGroups) -> PairsOrGroups:
        source, target = self._finder.source.screened, self._finder.target.screened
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
        assert self.context and self.in_context
        documents = self.in_context.documents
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

    def _increment(self, previous: Previous, part: Part | None) -> None:
        """One search for each new sentence of either side, with what earlier days have learnt."""
        if previous.learnt:
            taught = self.originals(previous.learnt.pairs)
            self.scorer = self.scorer.after(previous.learnt._replace(pairs=taught))
        source, target = self._finder.source, self._finder.target
        old = previous.candidates
        self.candidates = old.take(source.screened.usable[old.source] & target.screened.usable[old.target])
        if self.context and previous.documents:
            self.context.recall(previous.documents)
        if previous.final is not None:
            self.verdict = previous.final
            return
        self._searched_backward[:] = True
        new_sources = source.rows[previous.new_sources[source.rows]]
        new_targets = target.rows[previous.new_targets[target.rows]]
        self._add(self._finder.find(self.scorer, new_sources, part=part))
        self._add(self._finder.find(self.scorer, new_targets, backward=True, part=part))
        if not part:
            self._search_documents(
                *((new_sources, new_targets) if previous.documents else (source.rows, target.rows))
            )
            self._judge()
            self._learn_while_gaining(None, self._allowed)

    def _sample(self) -> Bools:
        """The source rows that teach the lexicon: evenly spread, and whole documents if there are many."""
        rows = self._finder.source.rows
        if not self._allowed or len(rows) <= 1.5 * SAMPLE:
            return np.ones(len(rows), np.bool_)
        units = np.arange(len(rows))
        if self.context and len(self.context.sides[0].of_document) > _MANY_DOCUMENTS:
            blocks = self.context.sides[0]
            units = np.where(blocks.is_document[blocks.of_row[rows]], blocks.of_row[rows], units)
        return np.asarray((units + 1) * SAMPLE // len(rows) > units * SAMPLE // len(rows))

    def _learn_while_gaining(self, rows: Ints | None, allowed: int, at_most: int | None = None) -> None:
        """`rows` are searched again whenever the lexicon has become much better than at their last search."""
        allowed = min(allowed, len(self.history) + (at_most or allowed))
        confident = self._confident()
        # Any lexicon is much better than none.
        at_last_search = self._confident_alone().size if self.scorer.lexicon else 0
        while len(self.history) < allowed and confident.size >= _LEAST_PAIRS:
            self.history.append(confident.size)
            progress.note(f"Round {len(self.history)}: learning from {confident.size:,} confident pairs.")
            self.scorer = self.scorer.after(learn(self.scorer.task, confident))
            self._judge_alone()
            alone = self._confident_alone()
            if rows is not None and alone.size > _SEARCH_GAIN * at_last_search:
                at_last_search = alone.size
                self._search_again(rows, alone)
            self._weigh_context()
            confident = self._confident()
            if confident.size <= _ROUND_GAIN * self.history[-1]:
                break

    def _search_again(self, rows: Ints, paired: Pairs) -> None:
        """For the sentences and documents that have no partner yet."""
        source, target = self._finder.source, self._finder.target
        if self.context and self.in_context:
            documents = self.in_context.documents
            matched = documents.pairs.take(documents.scores > _SETTLED)
            rows, targets = (
                own[~np.isin(blocks.of_row[own], blocks.of_row[firsts])]
                for own, blocks, firsts in zip((rows, target.rows), self.context.sides, matched, strict=True)
            )
            self._search_documents(rows, targets)
        self._add(
            self._finder.find(self.scorer, rows[~np.isin(source.screened.original[rows], paired.source)])
        )
        self._judge_alone()

    def _search_documents(self, sources: Ints, targets: Ints) -> None:
        if self.context:
            assert isinstance(self.scorer, DefaultScorer)
            self.context.search(self.scorer, sources, targets)

    def _judge(self) -> None:
        self._judge_alone()
        self._weigh_context()

    def _judge_alone(self) -> None:
        self._alone = None
        if not self.scorer.uses_rivals:
            return
        promising = np.zeros(len(self._searched_backward), np.bool_)
        promising[self.alone.pairs.target[self.alone.scores >= _PROMISING]] = True
        target = self._finder.target
        rows = target.rows[promising[target.screened.original[target.rows]]]
        rows = rows[~self._searched_backward[rows]]
        if len(rows):
            self._searched_backward[rows] = True
            self._add(self._finder.find(self.scorer, rows, backward=True))
            self._alone = None

    def _weigh_context(self) -> None:
        vars(self).pop("in_context", None)
        self.verdict = self.with_context(self.alone)

    def _confident_alone(self) -> Pairs:
        return select(self.alone, self.scorer.confident_score(), "greedy").pairs

    def _confident(self) -> Groups:
        """The sure pairs, and then the sure documents that hold none."""
        sure = self.choose(self.verdict, self.scorer.confident_score(), "greedy").groups
        if self.context and self.in_context:
            documents = select(self.in_context.documents, self.scorer.confident_score(), "greedy").pairs
            sure = Groups.join([sure, self.context.openings(documents, without=sure)])
        return self.originals(sure)

    def _found_copies(self, pairs: Pairs, preferred: Pairs | None = None) -> Pairs:
        """For pairs of originals, the copies that a search really found: those are within the window."""
        found = Pairs.join([preferred, self.candidates]) if preferred else self.candidates
        codes = self.originals(found).codes()
        order = np.argsort(codes, kind="stable")
        return found.take(order[np.searchsorted(codes, pairs.codes(), sorter=order)])

    def _add(self, found: Pairs) -> None:
        self.candidates = Pairs.join([self.candidates, found]).distinct()
