"""Keeps a Ctrl-C from being lost."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    """Python drops an exception that is raised while a finaliser runs. An interrupt is raised again here."""
    dropped: list[BaseException] = []
    usual = sys.unraisablehook

    def hook(event: "sys.UnraisableHookArgs") -> None:
        if isinstance(event.exc_value, KeyboardInterrupt | SystemExit):
            dropped.append(event.exc_value)
        else:
            usual(event)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual
    if dropped:
        raise dropped[0]


def collect_garbage() -> None:
    with keeping_interrupts():
        gc.collect()
