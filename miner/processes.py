"""Spreads work in plain Python over processes, since threads would take turns at it.

`multiprocessing` would run the user's script again in each process, unless it has a `__main__` guard.
"""

import gc
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from itertools import starmap
from typing import IO, Any, TypeVar, cast

from miner.kernels import ordered_map, worker_count

Kept = TypeVar("Kept")
Result = TypeVar("Result")
# A text, and whatever else the function takes.
Arguments = tuple[Any, ...]

_CHUNK_CHARACTERS, _CHUNK_JOBS = 400_000, 2000
# Starting the processes would only slow down work that takes less.
_SECONDS_ALONE = 1.0
# The process that reads the input cannot keep more of them busy.
_MOST_PROCESSES = 8


def spread(
    function: Callable[..., Result], jobs: Iterable[tuple[Kept, Arguments]], workers: int | None
) -> Iterator[tuple[Kept, Result]]:
    """For each job in order, its first part and `function(*arguments)`. Only a few chunks wait in memory.

    The function must be importable, and have no side effects.
    """
    faults: list[Exception] = []
    chunks = _chunks(jobs, faults)
    count, seconds = min(worker_count(workers), _MOST_PROCESSES), 0.0
    for kept, arguments in chunks:
        start = time.thread_time()
        results = list(starmap(function, arguments))
        seconds += time.thread_time() - start
        yield from zip(kept, results, strict=True)
        if count > 1 and seconds >= _SECONDS_ALONE:
            break
    with closing(_Processes()) as processes:
        done = ordered_map(lambda chunk: (chunk[0], processes.run(function, chunk[1])), chunks, count)
        # Its threads must end before the processes that they use.
        with closing(done):
            for kept, results in done:
                yield from zip(kept, results, strict=True)
    if faults:
        raise faults[0]


def _chunks(
    jobs: Iterable[tuple[Kept, Arguments]], faults: list[Exception]
) -> Iterator[tuple[list[Kept], list[Arguments]]]:
    """A fault in the input waits its turn, so that what comes before it does not depend on the workers."""
    kept: list[Kept] = []
    arguments: list[Arguments] = []
    size = 0
    try:
        for own, given in jobs:
            kept.append(own)
            arguments.append(given)
            size += len(given[0])
            if size >= _CHUNK_CHARACTERS or len(kept) == _CHUNK_JOBS:
                yield kept, arguments
                kept, arguments, size = [], [], 0
    except Exception as fault:
        faults.append(fault)
    if kept:
        yield kept, arguments


class _Processes:
    """Each thread borrows one, which is started when none is idle."""

    def __init__(self) -> None:
        self._idle: list[subprocess.Popen[bytes]] = []
        self._stack = ExitStack()
        self._has_failed = False

    def run(self, function: Callable[..., Result], arguments: list[Arguments]) -> list[Result]:
        """Once a process has failed, this one does the work, and so meets any error of the function."""
        if not self._has_failed:
            try:
                process = self._borrow()
                _send((function, arguments), cast(IO[bytes], process.stdin))
                results: list[Result] = pickle.load(cast(IO[bytes], process.stdout))
            except (OSError, EOFError, pickle.UnpicklingError):
                self._has_failed = True
            else:
                self._idle.append(process)
                return results
        return list(starmap(function, arguments))

    def close(self) -> None:
        with suppress(OSError):  # The pipe to a dead process cannot be flushed.
            self._stack.close()

    def _borrow(self) -> subprocess.Popen[bytes]:
        with suppress(IndexError):
            return self._idle.pop()
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    """Until the pipe closes, which it does even if the other end is killed."""
    gc.set_threshold(200_000)
    with suppress(EOFError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            _send(list(starmap(function, arguments)), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
