"""The limits and refusals that both engines share."""

import random
import re
import time
from collections.abc import Callable

from miner import progress
from miner.errors import MinerError
from miner.formats.languages import is_same
from miner.index.protocol import Run

# Of the embedded store and of the indices on a cluster. From 2, a collection names its tokeniser; from 3,
# its items have serial numbers.
FORMAT_VERSION = 3
# Elasticsearch promises 1,024 clauses a query. Both engines keep the first terms, so that they agree.
MAX_QUERY_TERMS = 1000
LOCK_WAIT_SECONDS = 60.0


def check_name(name: str) -> None:
    """A collection's name must also do as part of an index's and of a folder's."""
    if not re.fullmatch(r"[a-z0-9][a-z0-9_.-]{0,99}", name):
        raise MinerError(
            f"{name!r} cannot name a collection. Use small letters and digits, with _ . or - between."
        )


def check_language(name: str, stored: str, given: str) -> None:
    if not is_same(stored, given):
        raise MinerError(
            f"Collection {name!r} is in {stored}, not {given}. Check --lang, or add to another collection."
        )


def check_format(what: str, version: int) -> None:
    if version > FORMAT_VERSION:
        raise MinerError(
            f"{what} has the newer format version {version}; this miner reads {FORMAT_VERSION}."
            " Upgrade miner."
        )


def no_collection(name: str, place: str) -> MinerError:
    return MinerError(f"There is no collection {name!r} in {place}. `miner index list` shows what there is.")


def lock_name(subject: str | Run) -> str:
    """How a collection or a run is called, by its lock and in messages."""
    if isinstance(subject, Run):
        return f"the run of @{subject.source} and @{subject.target} ({subject.settings})"
    return f"collection {subject!r}"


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
