"""The little that a stored run remembers besides its candidates, and the name that it goes by."""

import datetime
import json
from hashlib import blake2b
from typing import NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from miner.errors import MinerError
from miner.index.protocol import Run
from miner.pipeline.reporting.signature import content_digest
from miner.settings import Settings

VERSION = 5
STATE = "head"
STORED_RUN = "The stored run"
# These only choose among the candidates, so one run serves them all.
CHOOSING = frozenset({"threshold", "precision", "select", "n_best"})


class Versioned(BaseModel):
    version: int = VERSION

    def to_bytes(self) -> bytes:
        # Not pydantic's own JSON, which cannot hold a lone surrogate.
        return json.dumps(self.model_dump(by_alias=True), default=str).encode()


Stored = TypeVar("Stored", bound=Versioned)


def check_version(version: int) -> None:
    if version > VERSION:
        raise MinerError(
            f"{STORED_RUN} has format version {version}; this miner reads up to {VERSION}. Upgrade it."
        )


def damaged() -> MinerError:
    return MinerError(f"{STORED_RUN} is damaged. Restore the store, or start again with `miner runs drop`.")


def read(kind: type[Stored], data: bytes) -> Stored:
    try:
        values = json.loads(data)
        check_version(values["version"])
        return kind.model_validate(values)
    except (ValidationError, ValueError, KeyError, TypeError):
        raise damaged() from None


class SelectionRule(NamedTuple):
    """How pairs are selected among the candidates."""

    threshold: float
    method: str
    n_best: int | None

    @property
    def is_one_to_one(self) -> bool:
        return not self.n_best and self.method != "none"


class Update(NamedTuple):
    """One finished `miner mine` that changed something. They count from 1."""

    time: datetime.datetime
    sentences: int
    added: int
    withdrawn: int
    pairs: int


class RunState(Versioned):
    """It is written whole, after the candidates, so a killed run finds the work that it has to repeat."""

    options: str = ""
    # Of the given lexicon.
    fingerprint: str = "none"
    tokeniser: str = ""
    # For each side, the first serial that is not mined yet, and earlier items that are to be mined again.
    unmined: tuple[int, int] = 0, 0
    again: tuple[list[int], list[int]] = [], []
    plans: int = 0
    updates: list[Update] = []
    # The sentences that an unfinished update has mined, if there is one.
    unfinished: int | None = None
    # The scorer's own threshold, and the score down to which all candidates were kept.
    threshold: float = 0
    floor: float = 0
    # What the selected pairs were selected by; None while that is being changed.
    cut: SelectionRule | None = None
    # The update after which the lexicon last learnt, the pairs that stood then, and all that it learnt from.
    taught: tuple[int, int, int] = 0, 0, 0

    @property
    def update(self) -> int:
        """The number of the one under way."""
        return len(self.updates) + 1


def without_choices(settings: Settings) -> Settings:
    return settings.model_copy(update={name: Settings.model_fields[name].default for name in CHOOSING})


def run_of(source: str, target: str, settings: Settings, left_out: frozenset[str] = CHOOSING) -> Run:
    """Files count by their content, so a moved seed is the same run and an edited one is not."""
    values = settings.model_dump(exclude={"workers", *left_out}, exclude_defaults=True)
    text = json.dumps(values, sort_keys=True, default=content_digest)
    return Run(source, target, blake2b(text.encode(), digest_size=6).hexdigest())
