"""Sends slices to Dask, or to any executor. The process that holds the run plans, and stores the results."""

import socket
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from miner import progress
from miner.errors import MinerError
from miner.index.options import StoreOptions
from miner.index.protocol import Run
from miner.options import Options
from miner.pipeline.stored import jobs
from miner.pipeline.stored.plan import Plan
from miner.pipeline.stored.slices import Slicer
from miner.pipeline.stored.state import RunState

Group = TypeVar("Group", bound=Options)

CONNECT_SECONDS = 15.0


@dataclass(frozen=True)
class Workers:
    executor: Executor
    store: StoreOptions

    def mine(
        self, slicer: Slicer, run: Run, state: RunState, plan: Plan, numbers: Sequence[int], pilot: str | None
    ) -> Iterator[tuple[int, bytes]]:
        """Each slice's number and result, as soon as it is finished."""
        job = jobs.Job(
            jobs.build(),
            socket.gethostname(),
            _with_absolute_paths(self.store),
            run,
            slicer.collections,
            _with_absolute_paths(slicer.settings),
            slicer.reading,
            slicer.searching,
            state,
            plan,
            pilot,
        )
        waiting = {}
        try:
            for number in numbers:
                waiting[self.executor.submit(jobs.work, job, number)] = number
            for future in as_completed(waiting):
                yield waiting.pop(future), future.result()
        except MinerError:
            raise
        except Exception as error:
            cause = " ".join(f"{type(error).__name__} {error}".split())[:300].rstrip(".")
            raise MinerError(
                f"The workers could not mine a slice: {cause}. Check that they and their scheduler run, with "
                "this miner and enough memory. Finished slices are kept, so then run the command again."
            ) from error
        finally:
            for future in waiting:
                future.cancel()


@contextmanager
def open_workers(given: object, store: StoreOptions) -> Iterator[Workers | None]:
    """From a scheduler's address, a Dask client or an executor. What the caller made stays open."""
    with ExitStack() as stack:
        if isinstance(given, str):
            given = stack.enter_context(_client(given))
        if given is None or isinstance(given, Executor):
            yield None if given is None else Workers(given, store)
        else:
            yield Workers(_executor_of(given), store)


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise MinerError("--dask needs an extra. In miner's folder, run: pip install '.[dask]'") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise MinerError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://127.0.0.1:8786."
        ) from None


def _executor_of(client: Any) -> Executor:
    """A worker that joins later checks its own version, with its first slice."""
    try:
        builds = client.run(jobs.build)
    except (ImportError, AttributeError):
        builds = {"": "no miner, or an older one"}
    for build in builds.values():
        jobs.check_build(jobs.build(), build)
    if not builds:
        progress.note("The Dask scheduler has no workers yet. Slices will wait for them.")
    # Not pure, or Dask would hand out an earlier result for the same arguments.
    executor: Executor = client.get_executor(pure=False)
    return executor


def _with_absolute_paths(options: Group) -> Group:
    """A worker has a working folder of its own."""

    def absolute(value: object) -> object:
        if isinstance(value, tuple):
            return tuple(map(absolute, value))
        return value.absolute() if isinstance(value, Path) else value

    return options.model_copy(update={name: absolute(value) for name, value in options})
