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
from miner.lexicon.loading import load_lexicon, with_compounds_of
from miner.lexicon.orientation import Sides
from miner.lexicon.seeds import read_seed
from miner.lexicon.table import Lexicon
from miner.pipeline.candidates import Finder, Part
from miner.pipeline.rounds import Rounds
from miner.pipeline.selection import LOWEST_PROBABILITY, expected_precision, select
from miner.pipeline.sides import Loaded, PreparedSide, collection_name, load_side
from miner.pipeline.state import NoBlobs, State, settings_digest
from miner.records import Pair
from miner.scoring.base import Scored, Task
from miner.scoring.registry import scorer_class
from miner.settings import Settings
from miner.text.corpus import Corpus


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
        self.settings, self.store = settings, store
        self.stored = stored[0] if stored else None
        self.source = PreparedSide(source, target.corpus, store, settings, stack)
        self.target = PreparedSide(target, source.corpus, store, settings, stack)
        self.state = State(stored[1] if stored else NoBlobs(), self.source, self.target)
        corpora = source.corpus, target.corpus
        self.languages = source.corpus.language, target.corpus.language
        load = partial(load_lexicon, settings, *corpora, options)

        def seed() -> tuple[Corpus, Corpus]:
            return read_seed(settings.seed, self.languages, options, Sides.of_corpora(*corpora))

        if lexicon is None:
            lexicon = with_compounds_of(self.state.lexicon(load), *corpora) if stored else load()
        self.task = Task(*corpora, lexicon, settings, seed if settings.seed else None, options)
        self.finder = Finder(self.source, self.target, self.state, store.searches_per_worker)
        self.rounds = Rounds(scorer_class(settings.scorer)(self.task), self.finder)

    def run(self, part: Part | None = None, gold: Sequence[tuple[str, str]] = ()) -> None:
        self.finder.watched = self._rows_of(gold)
        self.rounds.run(self.state.previous, part)

    @property
    def threshold(self) -> float:
        settings = self.settings
        if settings.precision:
            return float(self.selected.scores.min(initial=1))
        return self.rounds.scorer.threshold if settings.threshold is None else settings.threshold

    @cached_property
    def selected(self) -> Scored:
        """The pairs, best first."""
        settings = self.settings
        if not settings.precision:
            return self.select(self.threshold)
        chosen = self.select(LOWEST_PROBABILITY)
        return chosen.take(expected_precision(chosen.scores) >= settings.precision)

    def select(self, threshold: float) -> Scored:
        rounds, settings, scored = self.rounds, self.settings, self.rounds.scored
        if rounds.scorer.uses_rivals and settings.wants_runners_up:
            # The runners-up are wanted too, and the scorer left most of them out.
            candidates = rounds.originals(rounds.candidates).distinct()
            scored = rounds.scorer.judge(candidates, candidates)
        chosen = select(scored, threshold, settings.select, settings.n_best)
        return Scored(self.rounds.witnesses(chosen.pairs), chosen.scores)

    @cached_property
    def all_partners(self) -> Scored:
        """One-to-one pairs at any score, to show what other thresholds would give."""
        chosen = select(self.rounds.scored, -np.inf, "greedy")
        return Scored(self.rounds.witnesses(chosen.pairs), chosen.scores)

    @cached_property
    def additions(self) -> Scored:
        """The selected pairs whose text no earlier run has written."""
        return self.selected.take(~np.isin(self._wordings(), self._written_before()))

    def pairs(self, scored: Scored) -> Iterator[Pair]:
        sources = map(self.source.corpus.sentence, scored.pairs.source.tolist())
        targets = map(self.target.corpus.sentence, scored.pairs.target.tolist())
        return map(Pair, scored.scores.tolist(), sources, targets)

    def remember(self) -> None:
        """Call once the output is safe, so that a killed `--new` run does not lose its additions."""
        if self.stored:
            written = np.union1d(self._wordings(), self._written_before())
            self.state.commit(
                self.rounds.worth_remembering(), self.rounds.scorer.learnt, self.rounds.scored, written
            )

    def _written_before(self) -> Ints:
        return self.state.previous.written if self.state.previous else np.zeros(0, np.int64)

    def _wordings(self) -> Ints:
        pairs = self.selected.pairs
        return self.source.screened.wording[pairs.source] * 31 ^ self.target.screened.wording[pairs.target]

    def _rows_of(self, gold: Sequence[tuple[str, str]]) -> Pairs:
        if not gold:
            return Pairs.of([], [])
        sides = zip((self.source.corpus, self.target.corpus), zip(*gold, strict=True), strict=True)
        pairs = Pairs.of(*(corpus.find(names) for corpus, names in sides))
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
