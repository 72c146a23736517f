"""Search indexes on disk. They are derived data: one that is stale or damaged is simply built again.

Building afresh for each revision costs about as much as the scan that every run does anyway. It leaves no
deleted sentences in BM25's statistics, so hits never depend on a collection's history.
"""

import shutil
import zlib
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import tantivy

from miner.errors import MinerError
from miner.index.embedded.search import TantivyIndex, build_index
from miner.index.protocol import Entry


def saved_index(folder: Path, revision: str, entries: Iterable[Entry]) -> TantivyIndex:
    """`entries` is only read if `folder` lacks a sound index of this revision. The caller holds a lock."""
    seal = folder / ".seal"
    try:
        if not seal.exists() or seal.read_bytes() != _seal(folder, revision):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            build_index(entries, folder)
            seal.write_bytes(_seal(folder, revision))
        return TantivyIndex(tantivy.Index.open(str(folder)))
    except ValueError as error:  # How tantivy reports any failure, a full disk among them.
        shutil.rmtree(folder, ignore_errors=True)
        cause = str(error).splitlines()[0]
        raise MinerError(f"{folder}: the index cannot be written: {cause}. Check the free space.") from None


def _seal(folder: Path, revision: str) -> bytes:
    checksum = 0
    for path in sorted(folder.glob("[!.]*")):
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                checksum = zlib.crc32(block, checksum)
    return f"{revision} {checksum} {version('tantivy')}".encode()
