"""A mining run, from two sides to selected pairs."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from miner import progress
from miner.arrays import Ints, Pairs
from miner.errors import MinerError
from miner.formats.options import ReadOptions
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.index.protocol import Blobs, Run, Store
from miner.lexicon.loading import given_lexicon, with_compounds_of
from miner.lexicon.orientation import Sides
from miner.lexicon.seeds import read_seed
from miner.lexicon.table import Lexicon
from miner.pipeline.candidates import Finder, Part
from miner.pipeline.rounds import Rounds
from miner.pipeline.selection import LOWEST_PROBABILITY, expected_precision, select
from miner.pipeline.sides import Loaded, PreparedSide, collection_name, load_side
from miner.pipeline.standing import Standing
from miner.pipeline.state import NoBlobs, State, settings_digest
from miner.pipeline.written import Written
from miner.records import Pair, Sentence
from miner.scoring.base import ScoredGroups, Task
from miner.scoring.registry import scorer_class
from miner.settings import Settings
from miner.text.corpus import Corpus
from miner.text.joining import sentence_of


class Mining:
    """Two sides, ready to mine. `stored` names the run in the store, if it is remembered."""

    def __init__(
        self,
        source: Loaded,
        target: Loaded,
        settings: Settings,
        options: ReadOptions,
        store: Store,
        stack: ExitStack,
        stored: tuple[Run, Blobs] | None = None,
        lexicon: Lexicon | None = None,
    ) -> None:
        if settings.precision and not scorer_class(settings.scorer).calibrated:
            raise MinerError(
                f"--precision needs probabilities, and {settings.scorer} gives none. Use --threshold."
            )
        for loaded in (source, target) if settings.unit == "document" else ():
            if len(loaded.corpus) and not loaded.corpus.document_ids:
                raise MinerError(
                    f"--unit document needs documents, and {loaded.name} holds single sentences only. "
                    "Give a folder of articles, or JSON Lines with `id` and `text`."
                )
        self.settings, self.store = settings, store
        self.stored = stored[0] if stored else None
        self.source = PreparedSide(source, target.corpus, store, settings, stack)
        self.target = PreparedSide(target, source.corpus, store, settings, stack)
        self.state = State(stored[1] if stored else NoBlobs(), self.source, self.target)
        corpora = source.corpus, target.corpus
        self.languages = source.corpus.language, target.corpus.language
        load = partial(given_lexicon, settings, *corpora, options)

        def seed() -> tuple[Corpus, Corpus]:
            return read_seed(settings.seed, self.languages, options, Sides.of_corpora(*corpora))

        if lexicon is None:
            lexicon = with_compounds_of(self.state.lexicon(load) if stored else load(), *corpora)
        originals = self.source.screened.original, self.target.screened.original
        given = Pairs(*originals).distinct() if len(source.scores) else Pairs.of([], [])
        self.task = Task(*corpora, lexicon, settings, seed if settings.seed else None, options, given)
        self.finder = Finder(self.source, self.target, self.state, store.searches_per_worker)
        self.rounds = Rounds(scorer_class(settings.scorer)(self.task), self.finder)

    def run(self, part: Part | None = None, gold: Sequence[tuple[str, str]] = ()) -> None:
        self.finder.watched = self._rows_of(gold)
        self.rounds.run(None if self.state.starts_over else self.state.previous, part)

    @property
    def standing(self) -> Standing:
        return self.rounds.standing

    @property
    def threshold(self) -> float:
        settings = self.settings
        if settings.precision:
            return float(self.selected.scores.min(initial=1))
        return self.standing.scorer.threshold if settings.threshold is None else settings.threshold

    @cached_property
    def selected(self) -> ScoredGroups:
        """The pairs, best first. A document goes by its first row."""
        settings = self.settings
        if not settings.precision:
            return self.select(self.threshold)
        chosen = self.select(LOWEST_PROBABILITY)
        return chosen.take(expected_precision(chosen.scores) >= settings.precision)

    def select(self, threshold: float) -> ScoredGroups:
        standing, settings, verdict = self.standing, self.settings, self.standing.verdict
        if settings.unit == "document":
            return ScoredGroups.of(
                select(self.standing.documents, threshold, settings.select, settings.n_best)
            )
        if standing.scorer.uses_rivals and settings.wants_runners_up:
            # The runners-up are wanted too, and the scorer left most of them out.
            candidates = standing.originals(standing.candidates).distinct()
            verdict = standing.with_context(standing.scorer.judge(candidates, candidates))
        return standing.choose(verdict, threshold, settings.select, settings.n_best)

    @cached_property
    def all_partners(self) -> ScoredGroups:
        """Pairs that share no sentence, at any score, to show what other thresholds would give."""
        if self.settings.unit == "document":
            return ScoredGroups.of(select(self.standing.documents, -np.inf, "greedy"))
        return self.standing.choose(self.standing.verdict, -np.inf, "greedy")

    @cached_property
    def additions(self) -> ScoredGroups:
        """The selected pairs whose text no earlier run has written."""
        return self.selected.take(self._written.is_new())

    def pairs(self, scored: ScoredGroups) -> Iterator[Pair]:
        sources = map(partial(self._text_of, self.source.corpus), scored.groups.source)
        targets = map(partial(self._text_of, self.target.corpus), scored.groups.target)
        return map(Pair, scored.scores.tolist(), sources, targets)

    def remember(self) -> None:
        """Call once the output is safe, so that a killed `--new` run does not lose its additions."""
        if self.stored:
            standing, written = self.standing, self._written.so_far()
            documents = standing.context.proposed_rows() if standing.context else None
            self.state.commit(
                standing.worth_remembering(), standing.scorer.learnt, standing.verdict, documents, written
            )

    def _text_of(self, corpus: Corpus, rows: Ints) -> Sentence:
        sentence = sentence_of(corpus, rows)
        return sentence._replace(id=str(sentence.document)) if self.settings.unit == "document" else sentence

    @cached_property
    def _written(self) -> Written:
        before = self.state.previous.written if self.state.previous else np.zeros(0, np.int64)
        return Written(before, (self.source, self.target), self.selected.groups)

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


def remembered_names(source: str | Path, target: str | Path, settings: Settings) -> tuple[str, str] | None:
    """The two collections, if the run is one that the store remembers."""
    left, right = collection_name(source), collection_name(target)
    return (left, right) if left and right and settings.unit == "sentence" else None


@contextmanager
def open_mining(
    source: str | Path,
    target: str | Path,
    settings: Settings,
    options: ReadOptions,
    store_options: StoreOptions,
    *,
    shared: bool = False,
) -> Iterator[Mining]:
    """Load both sides. A run over two collections is remembered, and `shared` by those who only help."""
    names = remembered_names(source, target, settings)
    with ExitStack() as stack:
        store = stack.enter_context(open_store(store_options))
        sides = (
            load_side(source, True, store, settings, options),
            load_side(target, False, store, settings, options),
        )
        stored = None
        if names:
            run = Run(*names, settings_digest(settings))
            earlier = [other for other in store.runs() if other[:2] == run[:2]]
            if earlier and run not in earlier:
                progress.note("The settings have changed since the last run; starting a new run.")
            stored = run, stack.enter_context(store.state(run, exclusive=not shared))
        yield Mining(*sides, settings, options, store, stack, stored)


@contextmanager
def mining_in_memory(
    source: Loaded, target: Loaded, settings: Settings, options: ReadOptions, lexicon: Lexicon | None = None
) -> Iterator[Mining]:
    """For sides that are already loaded, on temporary embedded indexes."""
    with ExitStack() as stack:
        store = stack.enter_context(open_store(StoreOptions()))
        yield Mining(source, target, settings, options, store, stack, lexicon=lexicon)
