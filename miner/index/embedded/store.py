"""The store in a folder."""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from miner.index.embedded.search import EmbeddedIndex
from miner.index.protocol import Entry, Index


class EmbeddedStore:
    searches_per_worker = 1

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def temporary_index(self, entries: Iterable[Entry]) -> AbstractContextManager[Index]:
        return nullcontext(EmbeddedIndex(entries))

    def close(self) -> None:
        pass
