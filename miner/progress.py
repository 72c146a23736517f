"""Notes and progress bars. The library is silent until the command line calls `show`."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_log = logging.getLogger("miner")


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, since a live progress bar replaces sys.stderr.
        print(record.getMessage(), file=sys.stderr)


_handler = _StandardError()


def show() -> None:
    _log.addHandler(_handler)
    _log.setLevel(logging.INFO)


def note(message: str) -> None:
    """Tell the user of a decision or a result, on standard error or through the `miner` logger."""
    _log.info(message)


@contextmanager
def silence() -> Iterator[None]:
    """Hold back the notes of a run that is only a step in something larger."""
    was_disabled, _log.disabled = _log.disabled, True
    try:
        yield
    finally:
        _log.disabled = was_disabled


@cache
def _bars() -> "Progress":
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)


@contextmanager
def bar(description: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, nothing elsewhere. Yields the function that advances it."""
    if _handler not in _log.handlers or not sys.stderr.isatty():
        yield lambda _: None
        return
    bars = _bars()
    task = bars.add_task(description, total=total)
    bars.start()
    try:
        yield lambda steps: bars.advance(task, steps)
    finally:
        bars.remove_task(task)
        if not bars.tasks:
            bars.stop()
