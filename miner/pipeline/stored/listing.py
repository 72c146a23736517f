"""The stored runs, for people."""

from collections.abc import Iterator

from miner.errors import MinerError
from miner.index.locking import name_of
from miner.index.protocol import Run, Store
from miner.pipeline.stored.state import STATE, RunState, Update, read

Row = tuple[object, ...]


def runs_table(store: Store) -> Iterator[Row]:
    yield "run", "source", "target", "updates", "last", "pairs", "options"
    for run in store.runs():
        state = _state(store, run)
        last = (_time(state.updates[-1]), state.updates[-1].pairs) if state.updates else ("", "")
        yield name_of(run), run.source, run.target, len(state.updates), *last, state.options


def updates_table(store: Store, run: Run) -> Iterator[Row]:
    yield "update", *Update._fields
    for number, update in enumerate(_state(store, run).updates, 1):
        yield number, _time(update), *update[1:]


def run_named(store: Store, name: str) -> Run:
    for run in store.runs():
        if name_of(run) == name:
            return run
    raise MinerError(f"There is no run {name!r}. `miner runs list` shows what there is.")


def _state(store: Store, run: Run) -> RunState:
    """A run has none before its first slices are taken in, or while it is in an earlier format."""
    data = store.peek(run, STATE)
    return RunState(options="(not known until it is next mined)") if data is None else read(RunState, data)


def _time(update: Update) -> str:
    return update.time.astimezone().isoformat(timespec="seconds")
