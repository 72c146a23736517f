"""The course of a run: search, score, learn from the confident pairs, and again while that pays."""

import numpy as np

from miner import progress
from miner.arrays import Bools, Ints, Pairs
from miner.lexicon.table import Lexicon
from miner.pipeline.candidates import CandidateFinder
from miner.pipeline.feedback import learn, teaches_little, with_rivals
from miner.pipeline.scores.cascade import Cascade
from miner.pipeline.selection import select
from miner.pipeline.training_pairs import TrainingPairs, training_pairs_of
from miner.scoring.base import Scored, ScoredGroups

# A larger corpus learns its lexicon on this many sentences, and the others are searched once.
SAMPLE = 40_000
# Growth in confident pairs that is worth another round, and another search.
_ROUND_GAIN = 1.01
_SEARCH_GAIN = 1.04
# The rivals of a target matter once some source gives it this score.
_PROMISING = 0.02
_LEAST_PAIRS = 5
_WORDS_A_PAIR = 10
# With few pairs to learn from, growth comes by fits and starts, so training goes on this long without any.
_PATIENCE = 2
_MANY_DOCUMENTS = 500
# A document that is matched this surely is not searched for again, nor are its sentences.
_SETTLED = 0.95
_ENCODER_SHARES, _ENCODER_GAIN, _ROUNDS_AFTER_ENCODER = (0.7, 0.9), 1.02, 3


class SelfTraining:
    """Fills the `cascade` with candidates, and improves its lexicon.

    It also learns from the pairs `known`.
    """

    def __init__(self, cascade: Cascade, finder: CandidateFinder, known: ScoredGroups) -> None:
        self._cascade, self._finder, self._known = cascade, finder, known
        self._source, self._target = finder.source, finder.target
        scorer = cascade.scorer
        self._task, self._settings = scorer.task, scorer.task.settings
        self._most_rounds = scorer.rounds if self._settings.rounds is None else self._settings.rounds
        # The number of confident pairs that each round learnt from.
        self.history: list[int] = []
        self._unused = ScoredGroups.join([])
        # For each side, the rows that need no search for their rivals.
        self._searched = (
            np.ones(len(self._source.corpus), np.bool_),
            np.zeros(len(self._target.corpus), np.bool_),
        )

    def run(self) -> None:
        rows, in_sample = self._source.rows, self._sample()
        self._cascade.limit_to(rows[in_sample])
        self._search_for(rows[in_sample])
        if in_sample.all():
            self._train(rows, self._most_rounds)
            self._ask_encoder(rows)
            return
        # One round is kept for when all the text has been searched.
        self._train(rows[in_sample], self._most_rounds - 1)
        self._cascade.limit_to(rows)
        self._search_for(rows[~in_sample])
        self._train(None, min(self._most_rounds, len(self.history) + 1))
        self._ask_encoder(None)

    def trial(self) -> int:
        """In place of `run`: how many pairs the first search is worth."""
        self._search_for(self._source.rows[self._sample()])
        return training_pairs_of(self._cascade, self._known).worth

    def run_for(self, sources: Ints, targets: Ints, *, backward: bool) -> None:
        """Only these rows look for partners, and the targets' sentences only if going `backward` too."""
        self._searched[0][:] = False
        self._search(sources)
        self._search(targets if backward else targets[:0], backward=True)
        self._cascade.search_documents(sources, targets)
        self._search_rivals()
        self._train(sources, self._most_rounds)
        self._ask_encoder(sources)

    def lexicon(self) -> Lexicon:
        """With all that the pairs teach, even where that was too little for a round of training."""
        scorer = self._cascade.scorer
        if self.history or not self._unused.groups.size:
            return scorer.lexicon
        return scorer.merge(learn(self._task, self._unused).lexicon)

    def _sample(self) -> Bools:
        """The source rows that teach the lexicon: evenly spread, and whole documents if there are many."""
        rows, context = self._source.rows, self._cascade.context
        if not self._most_rounds or len(rows) <= 1.5 * SAMPLE:
            return np.ones(len(rows), np.bool_)
        units = np.arange(len(rows))
        if context and len(context.sides[0].of_document) > _MANY_DOCUMENTS:
            section = context.sides[0].of_row[rows]
            units = np.where(context.sides[0].is_document[section], section, units)
        return np.asarray((units + 1) * SAMPLE // len(rows) > units * SAMPLE // len(rows))

    def _train(self, rows: Ints | None, last_round: int) -> None:
        """`rows` are searched again whenever the lexicon has become much better than at their last search."""
        if len(self.history) >= last_round:
            return
        pairs = training_pairs_of(self._cascade, self._known)
        if self._can_skip(pairs):
            self._unused = pairs.weighted
            return
        # The first search is worth repeating if its lexicon had seen fewer words than these pairs hold.
        is_outgrown = self._cascade.scorer.lexicon.target_counts.sum() < _WORDS_A_PAIR * pairs.worth
        at_last_search = 0 if is_outgrown else self._confident_alone().size
        rounds_without_gain = 0
        while len(self.history) < last_round and pairs.worth >= _LEAST_PAIRS:
            documents = self._cascade.table().documents
            self._learn_from(pairs)
            if (
                rows is not None
                and (confident := self._confident_alone()).size > _SEARCH_GAIN * at_last_search
            ):
                at_last_search = confident.size
                self._search_again(rows, confident, documents)
            pairs = training_pairs_of(self._cascade, self._known)
            # The first count is a guess, made without any learning, so it sets no mark for long.
            best = max(self.history[1:] or self.history)
            rounds_without_gain = 0 if pairs.worth > _ROUND_GAIN * best else rounds_without_gain + 1
            patience = _PATIENCE if rows is not None and pairs.are_few else 0
            if rounds_without_gain > patience:
                break

    def _ask_encoder(self, rows: Ints | None) -> None:
        """The pairs that it confirms teach the lexicon, which puts other pairs in doubt."""
        if not self._cascade.encoder:
            return
        for share in _ENCODER_SHARES:
            before = training_pairs_of(self._cascade, self._known).worth
            self._cascade.ask_encoder(share)
            if training_pairs_of(self._cascade, self._known).worth <= _ENCODER_GAIN * before:
                break
            more = 1 if rows is None else _ROUNDS_AFTER_ENCODER
            self._train(rows, min(len(self.history) + more, self._most_rounds))
        self._cascade.ask_encoder(1)

    def _can_skip(self, pairs: TrainingPairs) -> bool:
        if (
            self.history
            or self._settings.rounds is not None
            or not self._cascade.scorer.skips_slight_feedback
        ):
            return False
        return teaches_little(self._task, pairs.weighted.groups)

    def _learn_from(self, pairs: TrainingPairs) -> None:
        self.history.append(pairs.worth)
        progress.note(f"Round {len(self.history)}: learning from {pairs.worth:,} confident pairs.")
        learnt = learn(self._task, pairs.weighted, self._cascade.scorer.learnt)
        self._cascade.learn(with_rivals(learnt, pairs.rivals))
        self._search_rivals()

    def _search_for(self, rows: Ints) -> None:
        self._search(rows)
        self._cascade.search_documents(rows, self._target.rows)
        self._search_rivals()

    def _search_again(self, rows: Ints, paired: Pairs, documents: Scored) -> None:
        """For the sentences and documents that have no partner yet."""
        if context := self._cascade.context:
            settled = documents.pairs.take(documents.scores > _SETTLED)
            rows, targets = (
                own[~np.isin(sections.of_row[own], sections.of_row[firsts])]
                for own, sections, firsts in zip(
                    (rows, self._target.rows), context.sides, settled, strict=True
                )
            )
            # One direction finds nearly all of them, and the shorter list is the cheaper.
            if len(rows) <= len(targets):
                self._cascade.search_documents(rows, targets[:0])
            else:
                self._cascade.search_documents(rows[:0], targets)
        self._search(rows[~np.isin(self._source.original[rows], paired.source)])
        self._search_rivals()

    def _search(self, rows: Ints, *, backward: bool = False) -> None:
        self._searched[backward][rows] = True
        self._cascade.add_candidates(self._finder.find(self._cascade.scorer, rows, backward=backward))

    def _search_rivals(self) -> None:
        """From each promising sentence that has not searched yet."""
        if not self._cascade.scorer.uses_rivals:
            return
        alone = self._cascade.alone().scored
        for number, side in enumerate((self._source, self._target)):
            is_promising = np.zeros(len(side.corpus), np.bool_)
            is_promising[alone.pairs[number][alone.scores >= _PROMISING]] = True
            rows = side.rows[is_promising[side.original[side.rows]] & ~self._searched[number][side.rows]]
            if len(rows):
                self._search(rows, backward=bool(number))

    def _confident_alone(self) -> Pairs:
        return select(self._cascade.alone().scored, self._cascade.scorer.confident_score(), "greedy").pairs
