"""All that a run's scores depend on, and the scores that follow from it."""

from miner.arrays import Ints, Pairs
from miner.context.judge import Context, SearchArea
from miner.lexicon.training.learning import Learnt
from miner.pipeline.candidates import Candidates
from miner.pipeline.scores.encoder import EncoderStage
from miner.pipeline.scores.plugin import Plugin
from miner.pipeline.scores.stages import ContextStage, run_stages, stages_of
from miner.pipeline.scores.table import ScoreTable
from miner.scoring.base import Judgement, Scorer
from miner.text.literals import Literals


class Cascade:
    """Scores are worked out when asked for, and kept until one of the next five methods changes an input."""

    def __init__(
        self,
        scorer: Scorer,
        candidates: Candidates,
        context: Context | None,
        sources: Ints,
        encoder: EncoderStage | None = None,
    ) -> None:
        self.scorer, self.candidates, self.context, self._sources = scorer, candidates, context, sources
        self.encoder = encoder
        self._plugin = Plugin(scorer.task) if scorer.task.settings.stage else None
        # The published scorers keep to their formulas, and a user's scorer to its own.
        corpora = scorer.task.source, scorer.task.target
        self._literals = (Literals.of(corpora[0]), Literals.of(corpora[1])) if scorer.uses_rivals else None
        self._alone: Judgement | None = None
        self._table: ScoreTable | None = None

    def add_candidates(self, found: Pairs) -> None:
        self.candidates = self.candidates.plus(found)
        self._alone = self._table = None

    def learn(self, learnt: Learnt) -> None:
        self.scorer = self.scorer.after(learnt)
        self._alone = self._table = None

    def search_documents(self, sources: Ints, targets: Ints) -> None:
        """Look for the partners of the documents that hold these rows."""
        if self.context:
            self.context.search(self.scorer, sources, targets)
            self._table = None

    def limit_to(self, sources: Ints) -> None:
        """Give context only to the documents that hold these rows, which alone have been searched for."""
        self._sources, self._table = sources, None

    def ask_encoder(self, share: float) -> None:
        """Until that share of its budget is spent. The pairs that it finds become candidates."""
        assert self.encoder
        self.encoder.ask(self.table(), share)
        self.add_candidates(self.encoder.neighbours.pairs)

    def alone(self) -> Judgement:
        """By the words alone, which is far cheaper than the whole table."""
        if self._alone is None:
            self._alone = self.scorer.judge(self.candidates.originals, self._proposed())
        return self._alone

    def table(self) -> ScoreTable:
        """The scorer may leave hopeless candidates out of it."""
        if self._table is None:
            self._table = self._run(self.alone(), self._context_stage())
        return self._table

    def table_with(self, required: Pairs, *, in_context: bool) -> ScoreTable:
        """A table that has a row for each of these pairs of originals."""
        required = Pairs.join([required, self._proposed()])
        rivals = [self.candidates.originals] if self.scorer.uses_rivals else []
        words = self.scorer.judge(Pairs.join([required, *rivals]).distinct(), required)
        return self._run(words, self._context_stage() if in_context else None)

    def search_area(self) -> SearchArea | None:
        """Where context would look."""
        if not self.context:
            return None
        alone = self.alone().scored
        return self.context.search_area(
            self.scorer, alone, self.candidates.as_found(alone.pairs), self._sources
        )

    def _proposed(self) -> Pairs:
        """By the encoder. They need a row, however hopeless their words are."""
        return self.encoder.neighbours.pairs if self.encoder else Pairs.of([], [])

    def _context_stage(self) -> ContextStage | None:
        if not self.context or not (area := self.search_area()):
            return None
        return ContextStage(self.context, self.context.judge(area), self.candidates, self.alone())

    def _run(self, words: Judgement, context: ContextStage | None) -> ScoreTable:
        return run_stages(
            stages_of(
                self.scorer, self.candidates, words, context, self.encoder, self._plugin, self._literals
            )
        )
