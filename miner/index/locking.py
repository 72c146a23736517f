"""What collections and runs are called, and waiting for their locks, on either engine."""

import random
import time
from collections.abc import Callable

from miner import progress
from miner.errors import MinerError
from miner.index.items import key_of_parts
from miner.index.protocol import Run

LOCK_WAIT_SECONDS = 60.0


def lock_name(subject: str | Run) -> str:
    """How a collection or a run is called, by its lock and in messages."""
    if isinstance(subject, Run):
        return f"the run of @{subject.source} and @{subject.target} ({subject.settings})"
    return f"collection {subject!r}"


def name_of(run: Run) -> str:
    """As `miner runs` shows it."""
    return f"{key_of_parts(*run):016x}"[-8:]


def wait_for_lock(name: str, acquire: Callable[[], bool], *, patient: bool = False) -> None:
    """Gives up after a while, unless `patient`: for when the holder does the very work that is needed."""
    if acquire():
        return
    progress.note(f"Waiting for another miner process, which is using {name}.")
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while patient or time.monotonic() < deadline:
        # At random, or two processes that stepped back for each other would meet again.
        time.sleep(random.uniform(0.1, 0.5))
        if acquire():
            return
    raise MinerError(f"Another miner process is using {name}. Try again when it has finished.")
