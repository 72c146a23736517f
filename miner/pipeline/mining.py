"""A mining run, from two sides to selected pairs."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from miner.arrays import Bools, Floats, Groups, Ints, Pairs
from miner.context.judge import Context
from miner.context.sections import Sections
from miner.encoder.dictionary import with_dictionary
from miner.encoder.embeddings import Embeddings, Spent
from miner.encoder.models import Encoder
from miner.errors import MinerError
from miner.formats.languages import unload_detector
from miner.formats.options import ReadOptions
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.index.protocol import Store
from miner.langid.sides import Foreign, foreign_rows
from miner.lexicon.loading import load_lexicon
from miner.lexicon.orientation import Sides
from miner.lexicon.table import Lexicon
from miner.lexicon.training.seeds import read_seed
from miner.pipeline.candidates import CandidateFinder, Candidates
from miner.pipeline.feedback import learn
from miner.pipeline.scores.cascade import Cascade
from miner.pipeline.scores.encoder import EncoderStage
from miner.pipeline.scores.table import ScoreTable
from miner.pipeline.selection import LOWEST_PROBABILITY, count_for_precision
from miner.pipeline.self_training import SelfTraining
from miner.pipeline.sides import LoadedSide, PreparedSide, load_side
from miner.records import Pair, Sentence
from miner.retrieval.documents.pairing import within_window
from miner.scoring.base import Archive, ScoredGroups, Scorer, Task
from miner.scoring.registry import scorer_class
from miner.settings import Settings
from miner.text.corpus import Corpus, SpooledText
from miner.text.joining import sentence_of

_LARGE = 100_000
_EMBEDDED_SHARE, _EMBEDDED_SHARE_OF_GIVEN = 0.05, 0.25


class EarlierPairs(NamedTuple):
    """Pairs that a stored run has found, which its lexicon starts from.

    One whose source row `searches_again` must earn its place again, and so teaches only at the start.
    """

    groups: Groups
    scores: Floats
    searches_again: Bools


class Mining:
    """Two sides, ready to mine. With `archive`, they are a slice of two larger collections."""

    def __init__(
        self,
        source: LoadedSide,
        target: LoadedSide,
        settings: Settings,
        options: ReadOptions,
        store: Store,
        stack: ExitStack,
        lexicon: Lexicon | None = None,
        archive: Archive | None = None,
        earlier: EarlierPairs | None = None,
    ) -> None:
        check_precision(settings)
        for loaded in (source, target) if settings.unit == "document" else ():
            if len(loaded.corpus) and not loaded.corpus.document_ids:
                raise MinerError(
                    f"--unit document needs documents, and {loaded.name} holds single sentences only. "
                    "Give a folder of articles, or JSON Lines with `id` and `text`."
                )
        self.settings = settings
        corpora = source.corpus, target.corpus
        is_trusted = settings.keep_junk or (source.is_sorted and target.is_sorted)
        foreign = list(map(Foreign.none, corpora)) if is_trusted else foreign_rows(*corpora)
        if sum(map(len, corpora)) > _LARGE:
            unload_detector()
        self.source = PreparedSide(source, target.corpus, foreign[0], store, settings, stack)
        self.target = PreparedSide(target, source.corpus, foreign[1], store, settings, stack)
        self.sides, self.corpora = (self.source, self.target), corpora
        self.languages = source.corpus.language, target.corpus.language

        def seed() -> tuple[Corpus, Corpus]:
            return read_seed(settings.seed, self.languages, options, Sides.of_corpora(*corpora))

        originals = self.source.original, self.target.original
        given = Pairs(*originals).distinct() if len(source.scores) else Pairs.of([], [])
        known = load_lexicon(settings, *corpora, options) if lexicon is None else lexicon
        self.task = Task(*corpora, known, settings, seed if settings.seed else None, options, given, archive)
        self._in_flight = store.searches_per_worker
        self.encoder = Encoder(settings.encoder, settings.workers) if settings.encoder else None
        if lexicon is None:
            self.task = replace(self.task, lexicon=self.with_dictionary(known))
        self.finder = CandidateFinder(self.source, self.target, self._in_flight)
        self.cascade, self.training = self._start(earlier)

    def with_dictionary(self, lexicon: Lexicon) -> Lexicon:
        """From the encoder, if there is one."""
        return with_dictionary(lexicon, self.encoder, self.corpora, self._pairs_at_first_sight)

    def _pairs_at_first_sight(self, lexicon: Lexicon) -> float:
        scorer = scorer_class(self.settings.scorer)(replace(self.task, lexicon=lexicon))
        candidates = Candidates((self.source.original, self.target.original), self.task.given)
        finder = CandidateFinder(self.source, self.target, self._in_flight)
        cascade = Cascade(scorer, candidates, None, self.source.rows)
        return SelfTraining(cascade, finder, ScoredGroups.join([])).trial()

    def _start(self, earlier: EarlierPairs | None) -> tuple[Cascade, SelfTraining]:
        task, (source, target) = self.task, self.sides
        candidates = Candidates((source.original, target.original), Pairs.of([], []))
        learnt, known = None, ScoredGroups.join([])
        if earlier:
            known = ScoredGroups(candidates.originals_of(earlier.groups), earlier.scores)
            learnt, known = learn(task, known), known.take(~earlier.searches_again[known.groups.source[:, 0]])
        scorer = scorer_class(self.settings.scorer)(task, learnt)
        context = None
        if self.settings.uses_context:
            sections = (
                Sections(side.side, side.original, self.settings, side.loaded.markup) for side in self.sides
            )
            context = Context(task, next(sections), next(sections), self.finder.is_copy)
        cascade = Cascade(scorer, candidates, context, source.rows, self._encoder_stage())
        return cascade, SelfTraining(cascade, self.finder, known)

    def _encoder_stage(self) -> EncoderStage | None:
        if not self.encoder:
            return None
        share = _EMBEDDED_SHARE_OF_GIVEN if self.task.given.size else _EMBEDDED_SHARE
        embeddings = Embeddings(self.encoder, self.corpora, self.settings.encoder_budget, share)
        source, target = (np.unique(side.original[side.rows]) for side in self.sides)
        return EncoderStage(embeddings, self.task, (source, target), self._could_be_found)

    def _could_be_found(self, pairs: Pairs) -> Bools:
        settings = self.settings
        source, target = (corpus.days[rows] for corpus, rows in zip(self.corpora, pairs, strict=True))
        allowed = within_window(source, target, settings.window) & (settings.search != "documents")
        return allowed if settings.keep_junk else allowed & ~self.finder.is_copy(pairs)

    def run(self, gold: Sequence[tuple[str, str]] = ()) -> None:
        self.finder.watched = self._rows_of(gold)
        self.training.run()

    @property
    def scorer(self) -> Scorer:
        return self.cascade.scorer

    @property
    def candidates(self) -> Candidates:
        return self.cascade.candidates

    @property
    def embedded(self) -> Spent | None:
        return self.cascade.encoder.embeddings.spent if self.cascade.encoder else None

    @cached_property
    def table(self) -> ScoreTable:
        """The result of the run, to be asked for once that is over."""
        if self.scorer.uses_rivals and self.settings.wants_runners_up:
            # The scorer would leave most of them out.
            return self.cascade.table_with(self.candidates.originals, in_context=True)
        return self.cascade.table()

    @property
    def threshold(self) -> float:
        if self.settings.precision:
            return float(self.selected.scores.min(initial=1))
        return self.scorer.threshold if self.settings.threshold is None else self.settings.threshold

    @cached_property
    def selected(self) -> ScoreTable:
        """The pairs, best first. A document goes by its first row."""
        settings = self.settings
        if not settings.precision:
            return self._select(self.threshold, settings.select, settings.n_best)
        chosen = self._select(LOWEST_PROBABILITY, settings.select, settings.n_best)
        return chosen.take(slice(count_for_precision(chosen.scores, settings.precision)))

    @cached_property
    def all_partners(self) -> ScoreTable:
        """Pairs that share no sentence, at any score, to show what other thresholds would give."""
        return self._select(-np.inf, "greedy")

    def selected_with(self, source: int) -> ScoreTable:
        """The selected pairs that hold this source row, or a copy of it."""
        return self.selected.take(
            (self.selected.originals.source == self.source.original[source]).any(axis=1)
        )

    def scored_alone(self, pairs: Pairs) -> ScoreTable:
        """Any pairs of rows, in their own order: among the run's candidates, but without context."""
        originals = self.candidates.originals_of(pairs)
        table = self.cascade.table_with(originals, in_context=False)
        return table.take(table.originals.firsts().find(originals))

    def _select(self, threshold: float, method: str, n_best: int | None = None) -> ScoreTable:
        select = self.table.select_documents if self.settings.unit == "document" else self.table.select
        return select(threshold, method, n_best)

    def pairs(self, scored: ScoredGroups | ScoreTable) -> Iterator[Pair]:
        """They keep only the text alive, not the run or its vocabularies."""
        text_of = _document_of if self.settings.unit == "document" else sentence_of
        sources = map(partial(text_of, self.source.corpus.spooled), scored.groups.source)
        targets = map(partial(text_of, self.target.corpus.spooled), scored.groups.target)
        return map(Pair, scored.scores.tolist(), sources, targets)

    def _rows_of(self, gold: Sequence[tuple[str, str]]) -> Pairs:
        """Joined sentences go by their first."""
        if not gold or self.settings.unit == "document":
            return Pairs.of([], [])
        sides = []
        for corpus, names in zip(
            (self.source.corpus, self.target.corpus), zip(*gold, strict=True), strict=True
        ):
            whole, first = corpus.find([*names, *(name.partition("+")[0] for name in names)]).reshape(2, -1)
            sides.append(np.where(whole >= 0, whole, first))
        pairs = Pairs.of(*sides)
        return pairs.take((pairs.source >= 0) & (pairs.target >= 0)).distinct()


def _document_of(text: SpooledText, rows: Ints) -> Sentence:
    sentence = sentence_of(text, rows)
    return sentence._replace(id=str(sentence.document))


def check_precision(settings: Settings) -> None:
    if settings.precision and not scorer_class(settings.scorer).calibrated:
        raise MinerError(
            f"--precision needs probabilities, and {settings.scorer} gives none. Use --threshold."
        )


@contextmanager
def open_mining(
    source: str | Path,
    target: str | Path,
    settings: Settings,
    options: ReadOptions,
    store_options: StoreOptions,
) -> Iterator[Mining]:
    """Load both sides whole."""
    with ExitStack() as stack:
        store = stack.enter_context(open_store(store_options))
        sides = (
            load_side(source, True, store, settings, options),
            load_side(target, False, store, settings, options),
        )
        yield Mining(*sides, settings, options, store, stack)


@contextmanager
def mining_in_memory(
    source: LoadedSide,
    target: LoadedSide,
    settings: Settings,
    options: ReadOptions,
    lexicon: Lexicon | None = None,
    archive: Archive | None = None,
    earlier: EarlierPairs | None = None,
) -> Iterator[Mining]:
    """For sides that are already loaded, on temporary embedded indexes."""
    with ExitStack() as stack:
        store = stack.enter_context(open_store(StoreOptions()))
        yield Mining(source, target, settings, options, store, stack, lexicon, archive, earlier)
