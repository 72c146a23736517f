"""Compiled kernels, and the threads that run them."""

import ctypes
import operator
import os
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from itertools import islice
from typing import Any, TypeVar, cast

from miner import progress
from miner.cache import VARIABLE, kernel_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")


def kernel(function: Function) -> Function:
    """Compile on first call and cache on disk. Kernels release the GIL, so plain threads use all cores."""
    numba, folder = _numba(), _folder()
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if isinstance(folder, OSError):
        return cast(Function, numba.njit(**options)(function))
    # Numba reads this setting here and now. The kernels of a program that imports miner keep their own.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def _folder() -> str | OSError:
    import numpy

    try:
        return str(kernel_folder(_numba().__version__, numpy.__version__))
    except OSError as error:
        return error


def _note_compiling() -> None:
    if isinstance(fault := _folder(), OSError):
        progress.note(
            f"Warning: {fault.filename}: {fault.strerror}, so every run compiles what it needs again. "
            f"Set {VARIABLE} to a folder that can be written."
        )
    else:
        progress.note("Compiling what this work needs for the first time; the next such run skips that.")


def subkernel(function: Function) -> Function:
    """A part of kernels that neither makes nor returns an array. Called from Python, it is not compiled.

    It counts no references to the arrays that it is given, which can cost more than all its arithmetic.
    """
    register = _numba().extending.register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)
    return cast(Function, register(function))


@cache
def _numba() -> Any:
    """Not at the top, since commands that run no kernel use this module's threads too."""
    import numba
    from numba.core import event

    event.register("numba:compile", _listener(_note_compiling))
    return numba


def keeps_kernels() -> bool:
    return not isinstance(_folder(), OSError)


def on_first_compile(action: Callable[[], None]) -> AbstractContextManager[Any]:
    return cast(
        AbstractContextManager[Any], _numba().core.event.install_listener("numba:compile", _listener(action))
    )


def _listener(action: Callable[[], None]) -> Any:
    from numba.core import event

    once = cache(action)

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            once()

        def on_end(self, _: object) -> None:
            pass

    return Listener()


def worker_count(workers: int | None) -> int:
    if workers:
        return workers
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def batches(total: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]


def pages(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    stream = iter(items)
    while page := list(islice(stream, size)):
        yield page


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int | None
) -> Generator[Result, None, None]:
    """`map` on threads. Results keep their order, and only a few wait in memory."""
    count = worker_count(workers)
    if count == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(count)
    waiting: deque[Future[Result]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > 2 * count:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def together(
    workers: int | None, one: Callable[[], Item], other: Callable[[], Result]
) -> tuple[Item, Result]:
    """The results of two unlike jobs. While one runs Python, the other can run a kernel."""
    results: list[Any] = list(ordered_map(operator.call, (one, other), workers))
    return results[0], results[1]


def return_free_memory() -> None:
    """glibc keeps what a thread has freed for that thread alone, where later threads may never use it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
