"""How one process shows that it is alive, and another finds out that it is not."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from miner.errors import MinerError
from miner.text.basics import text_key


def _machine() -> str | None:
    """Equal for processes that see the same process ids. Host names are not: containers share them."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()
        return str(text_key(f"{boot} {Path('/proc/self/ns/pid').readlink()}"))
    except OSError:
        return None


def this_process() -> dict[str, Any]:
    return {"machine": _machine(), "pid": os.getpid()}


def has_ended(process: Mapping[str, Any]) -> bool:
    """True only if that is certain, which it can be for a process on this machine."""
    if not process["machine"] or process["machine"] != _machine():
        return False
    try:
        os.kill(process["pid"], 0)
    except ProcessLookupError:
        return True
    except PermissionError:
        pass
    return False


@contextmanager
def heartbeat(beat: Callable[[], None], seconds: float) -> Iterator[None]:
    """Call `beat` that often, on a thread. A failure is left for the work itself to run into."""
    stop = threading.Event()

    def run() -> None:
        while not stop.wait(seconds):
            with suppress(MinerError):
                beat()

    threading.Thread(target=run, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
