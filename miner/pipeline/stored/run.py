"""One update of a stored run: plan, mine the slices, take in what they found, and commit."""

import datetime
import shlex
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from functools import cached_property
from hashlib import blake2b

import numpy as np

from miner import progress
from miner.arrays import Ints
from miner.errors import MinerError
from miner.formats.options import ReadOptions
from miner.formats.sources.inputs import shown_name
from miner.index.ledger import Candidate, Status
from miner.index.locking import name_of
from miner.index.protocol import Blobs, Run, Store
from miner.options import flag_name
from miner.pipeline.interrupts import collect_garbage, keeping_interrupts
from miner.pipeline.mining import check_precision
from miner.pipeline.reporting.counts import RunCounts
from miner.pipeline.reporting.signature import short_fingerprint
from miner.pipeline.selection import LOWEST_PROBABILITY, threshold_for
from miner.pipeline.sides import collections_named
from miner.pipeline.stored import changes
from miner.pipeline.stored.jobs import Mined, mined_slice
from miner.pipeline.stored.pipes import PIPED
from miner.pipeline.stored.plan import Plan, plan_all, plan_update
from miner.pipeline.stored.run_lexicon import RunLexicon
from miner.pipeline.stored.selection import StoredSelection, partners
from miner.pipeline.stored.slice_results import SLICE_RESULT, SliceResult
from miner.pipeline.stored.slices import Searching, Slicer
from miner.pipeline.stored.state import (
    CHOOSING,
    STATE,
    VERSION,
    RunState,
    SelectionRule,
    Update,
    read,
    without_choices,
)
from miner.pipeline.stored.traces import publish_traces
from miner.pipeline.stored.vectors import VECTORS
from miner.pipeline.stored.workers import Workers
from miner.records import Pair
from miner.scoring.registry import scorer_class
from miner.settings import PLUGIN_OPTIONS, Settings
from miner.text.words import versions

# The fingerprints of what was written before the run had a ledger.
INHERITED = "inherited"
# It is there from the first `--part` of an update until the update is committed.
PARTS = "parts"


class StoredRun:
    """Each step can be repeated, and the state is saved after it, so a killed update goes on where it was."""

    def __init__(
        self,
        store: Store,
        run: Run,
        blobs: Blobs,
        settings: Settings,
        reading: ReadOptions,
        workers: Workers | None = None,
        searching: Searching | None = None,
    ) -> None:
        check_precision(settings)
        self.store, self.run, self.blobs, self.settings = store, run, blobs, settings
        self.collections = collections_named(store, run.source, run.target)
        self.ledger, self.workers = store.ledger(run), workers
        data = blobs.get(STATE)
        self.state = read(RunState, data) if data is not None else RunState(options=_options(settings))
        self.run_lexicon = RunLexicon(blobs, self.ledger, self.state, settings)
        self.slicer = Slicer(
            store,
            self.collections,
            _for_mining(settings),
            reading,
            self.run_lexicon,
            searching or Searching(),
            blobs,
        )
        # What this process has mined or taken in, and how many slices it found ready.
        self.counts, self.resumed = RunCounts(), 0
        # The queries that ran in memory, and those that the store answered.
        self.queries = np.zeros(2, np.int64)
        self.plans: list[Plan] = []

    def mine_share(self, number: int, total: int, refresh: bool) -> tuple[int, int]:
        """For a worker, which may hold the state shared. Gives its slices, and how many there are."""
        if not refresh and not self._is_behind():
            return 0, 0
        self.blobs.add(PARTS, b"")
        self._check_other_workers()
        plan = self._plan(refresh)
        share = range(len(plan.slices))[number - 1 :: total]
        self._mine(plan, share)
        return len(share), len(plan.slices)

    def update(self, refresh: bool) -> None:
        """Until `commit`, the same update is still under way."""
        # A plan that was left unfinished comes first, and may lack what was added since.
        while refresh or self._is_behind():
            plan = self._plan(refresh)
            refresh = refresh and not plan.covers_all
            self._take_in(plan, self._mine(plan, range(len(plan.slices))))
        self._select()

    def commit(self) -> None:
        """Call once the output is safe, so that a killed `--new` run does not lose its additions."""
        state = self.state
        if state.unfinished is not None:
            self.run_lexicon.learn()
            now = datetime.datetime.now(datetime.UTC)
            state.updates.append(Update(now, state.unfinished, *self.turnover, self.ledger.totals()[0]))
            state.unfinished = None
            self.save()
        needed = {STATE, INHERITED, PIPED, *self.run_lexicon.blob_names}
        others = (name for name in self.blobs.names() if name not in needed)
        self.blobs.delete([name for name in others if not name.startswith(VECTORS)])
        if self.settings.window is None and any(plan.is_large for plan in self.plans):
            # The next day will ask the store's indexes, and should not pay for all this text.
            with suppress(MinerError):
                for collection in self.collections:
                    self.store.index(collection.name, "sentences")

    def trace_all(self) -> None:
        """Mines all the text again, only to publish its searches."""
        plan = plan_all(self.store, self.collections, self.settings.window, is_refresh=False)
        self.slicer.prepare()
        with progress.silence():
            for _, mined in self._results(plan, range(len(plan.slices)), None):
                self._note_searches(read(SliceResult, mined.result))

    def start_from(self, candidates: list[Candidate]) -> None:
        """Make an earlier result the first update."""
        self._start_changing(cut := self._cut(provisional=True))
        self.selection(cut).take_in(candidates, {}, self.state.threshold, is_refresh=False)
        self._select()
        self.commit()

    def additions(self) -> Iterator[Pair]:
        return changes.never_written(self.ledger, self.state.update, self.inherited)

    @property
    def threshold(self) -> float:
        return self.state.cut.threshold if self.state.cut else self.state.threshold

    def save(self) -> None:
        self.state.version = VERSION
        self.blobs.put(STATE, self.state.to_bytes())

    def selection(self, cut: SelectionRule) -> StoredSelection:
        return StoredSelection(self.run, self.ledger, cut, self.settings.window, self.state.update)

    @cached_property
    def turnover(self) -> tuple[int, int]:
        """The pairs that this update added, and those that it withdrew."""
        update = self.state.update
        turned = [each.is_selected for each in self.ledger.changed_after(update - 1) if update in each.turns]
        return sum(turned), len(turned) - sum(turned)

    @cached_property
    def inherited(self) -> Ints:
        return np.frombuffer(self.blobs.get(INHERITED) or b"", "<i8")

    def _check_other_workers(self) -> None:
        """A worker that would start a run while another run waits for its parts has a wrong option."""
        if has_begun(self.store, self.run):
            return
        for other in self.store.runs():
            if other != self.run and other[:2] == self.run[:2] and self.store.peek(other, PARTS) is not None:
                raise MinerError(
                    f"Other workers are mining run {name_of(other)}, which has other settings, or another "
                    "seed or lexicon. Give every worker the same. If you do want a second run, first finish "
                    f"that one without --part, or delete it with `miner runs drop {name_of(other)}`."
                )

    def _is_behind(self) -> bool:
        state = self.state
        has_news = any(
            first <= each.serial for first, each in zip(state.unmined, self.collections, strict=True)
        )
        is_planned = f"plan-{state.plans}" in self.blobs.names()
        return has_news or is_planned or any(state.again) or state.tokeniser != versions.current()

    def _plan(self, refresh: bool) -> Plan:
        name = f"plan-{self.state.plans}"
        if (data := self.blobs.get(name)) is not None:
            return read(Plan, data)
        if self.settings.search == "documents":
            for each in self.collections:
                if each.sentences and not each.documents:
                    raise MinerError(
                        f"--search documents needs documents, and @{each.name} holds single sentences only. "
                        "Add whole articles, or use --search sentences."
                    )
        self.slicer.prepare()
        plan = plan_update(
            self.store, self.collections, self.ledger, self.state, self.settings.window, refresh
        )
        return read(Plan, self.blobs.add(name, plan.to_bytes()))

    def _mine(self, plan: Plan, numbers: Sequence[int]) -> list[str]:
        """Gives the names that the results of all slices have, once they are stored."""
        digest = blake2b(plan.to_bytes(), digest_size=6).hexdigest()
        names = [f"{SLICE_RESULT}{self.state.plans}-{digest}-{number}" for number in range(len(plan.slices))]
        done = set(self.blobs.names())
        waiting = [number for number in numbers if names[number] not in done]
        self.resumed += len(numbers) - len(waiting)
        if not waiting:
            return names
        self.slicer.prepare()
        # With little to go on, the first slice finds the pairs that all others start from.
        pilot = names[0] if self.run_lexicon.needs_training_pairs and len(names) > 1 else None
        first = [0] if pilot and pilot not in done else []
        others = [number for number in waiting if number not in first]
        with progress.steps("Mining", [plan.slices[number].size for number in first + others]) as step:
            for group, given in (first, None), (others, pilot):
                with closing(self._results(plan, group, given)) as results:
                    for _ in group:
                        with step(), keeping_interrupts():
                            number, mined = next(results)
                            for name, data in (*mined.vectors.items(), (names[number], mined.result)):
                                self.blobs.add(name, data)
        return names

    def _results(
        self, plan: Plan, numbers: Sequence[int], pilot: str | None
    ) -> Generator[tuple[int, Mined], None, None]:
        """Each slice's number and result, in any order."""
        if self.workers:
            yield from self.workers.mine(self.slicer, self.run, self.state, plan, numbers, pilot)
            return
        pilots_result = (self.blobs.get(pilot) or b"") if pilot else None
        for number in numbers:
            if number:
                # A corpus and its terms refer to each other, and would pile up from slice to slice.
                collect_garbage()
            yield number, mined_slice(self.slicer, plan, number, pilots_result)

    def _result(self, name: str) -> SliceResult:
        return read(SliceResult, self.blobs.get(name) or b"")

    def _take_in(self, plan: Plan, names: list[str]) -> None:
        state = self.state
        if not state.threshold:
            state.threshold = self._result(names[0]).threshold
        cut = state.cut if state.cut and self.settings.precision else self._cut(provisional=True)
        self._start_changing(cut)
        selection, gone = self.selection(cut), dict(plan.gone)
        selection.withdraw(each for each in self.ledger.holding(set(gone.values())) if each.key in gone)
        floors = [] if plan.covers_all else [state.floor]
        for result in map(self._result, names):
            found = result.candidates(state.plans)
            selection.take_in(found, result.rivals, state.threshold, is_refresh=plan.is_refresh)
            self.counts.add(result.counts)
            self._note_searches(result)
            floors.append(result.floor)
        if plan.is_refresh:
            selection.withdraw(
                each for each in self.ledger.candidates(Status.RUNNER_UP) if each.plan < state.plans
            )
        if state.tokeniser != versions.current():
            state.tokeniser, state.taught = versions.current(), (0, 0, 0)
            state.fingerprint = short_fingerprint(self.run_lexicon.given())
        source, target = (last + 1 for _, last in plan.serials)
        state.unmined, state.again, state.floor = (source, target), ([], []), max(floors)
        state.plans, state.unfinished = state.plans + 1, (state.unfinished or 0) + plan.size
        self.plans.append(plan)
        self.save()

    def _note_searches(self, result: SliceResult) -> None:
        self.queries += result.queries
        publish_traces(self.store, self.run, result.searches)

    def _select(self) -> None:
        state = self.state
        if (cut := self._cut()) != state.cut:
            self._start_changing(cut)
            self.selection(cut).select_all()
            state.cut = cut
        if state.unfinished is not None or not self.store.publishes(self.run):
            changes.publish(self.store, self.run, self.ledger, state.update)

    def _start_changing(self, cut: SelectionRule) -> None:
        state = self.state
        if not state.updates and state.unfinished is None:
            # What a killed `runs drop` may have left.
            self.ledger.clear()
            state.cut = cut
        state.cut, state.unfinished = cut if cut == state.cut else None, state.unfinished or 0
        self.save()

    def _cut(self, *, provisional: bool = False) -> SelectionRule:
        settings = self.settings
        threshold = self.state.threshold if settings.threshold is None else settings.threshold
        if settings.precision and not provisional:
            ranked = partners(self.ledger, one_to_one=not settings.wants_runners_up)
            threshold = threshold_for(
                np.fromiter((each.score for each in ranked), np.float64), settings.precision
            )
        return SelectionRule(threshold, settings.select, settings.n_best)


def has_begun(store: Store, run: Run) -> bool:
    return any(store.peek(run, name) is not None for name in (STATE, "plan-0"))


def _for_mining(settings: Settings) -> Settings:
    """What is mined does not depend on what is to be written, unless that lies below all that is usual."""
    threshold = settings.threshold
    if threshold is not None and (
        threshold < LOWEST_PROBABILITY or not scorer_class(settings.scorer).calibrated
    ):
        return settings
    return without_choices(settings)


def _options(settings: Settings) -> str:
    words = []
    for name, value in settings.model_dump(exclude={"workers", *CHOOSING}, exclude_defaults=True).items():
        for each in value if isinstance(value, tuple) else [value]:
            # A plugin's option may hold a key.
            shown = f"{each.partition('=')[0]}=..." if name in PLUGIN_OPTIONS else shown_name(str(each))
            words += [flag_name(name)] if each is True else [flag_name(name), shown]
    return shlex.join(words)
