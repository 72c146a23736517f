"""Search indexes on disk. They are derived data: each catches up with its collection when it is opened,
and one that is damaged is built again.
"""

import json
import shutil
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import tantivy

from miner.errors import MinerError
from miner.index.embedded.search import TantivyIndex, empty_index, with_entries
from miner.index.embedded.tables import read_entries, within
from miner.index.items import IndexedText
from miner.index.protocol import EVERY, Scope, Unit


def saved_index(folder: Path, tables: sqlite3.Connection, name: str, unit: Unit) -> TantivyIndex:
    """The caller holds a lock."""
    query = "SELECT serial, revision, tokenisers FROM collections WHERE name = ?"
    serial, revision, tokenisers = tables.execute(query, (name,)).fetchone()
    seal, first = folder / ".seal", 0
    with suppress(OSError, ValueError, TypeError):
        indexed, indexed_revision, checks = json.loads(seal.read_bytes())
        if checks == _checks(folder, tokenisers) and (indexed < serial or indexed_revision == revision):
            first = indexed + 1
    try:
        if first <= serial:
            _catch_up(folder, tables, name, unit, first)
            seal.write_text(json.dumps([serial, revision, _checks(folder, tokenisers)]))
        return TantivyIndex(tantivy.Index.open(str(folder)))
    except ValueError as error:  # How tantivy reports any failure, a full disk among them.
        shutil.rmtree(folder, ignore_errors=True)
        cause = str(error).splitlines()[0]
        raise MinerError(f"{folder}: the index cannot be written: {cause}. Check the free space.") from None


def _catch_up(folder: Path, tables: sqlite3.Connection, name: str, unit: Unit, first: int) -> None:
    """With the items from serial `first` on."""
    clause, values = within(name, Scope(serials=(first, EVERY[1])))
    if first:
        index = tantivy.Index.open(str(folder))
    else:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        index = empty_index(folder)
    replaced = (key for (key,) in tables.execute(f"SELECT key {clause}", values)) if first else ()
    rows = tables.execute(f"SELECT key, document_content, entries {clause} AND sentence_count", values)
    with_entries(index, _entries(rows, unit), replaced)


def _entries(rows: sqlite3.Cursor, unit: Unit) -> Iterator[tuple[int, IndexedText]]:
    for key, content, stored in rows:
        if unit == "sentences":
            yield from ((key, entry) for entry in read_entries(stored))
        elif content:
            entries = read_entries(stored)
            yield (
                key,
                IndexedText(key, " ".join(entry.words for entry in entries if entry.words), entries[0].day),
            )


def _checks(folder: Path, tokenisers: str) -> str:
    checksum = 0
    for path in sorted(folder.glob("[!.]*")):
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                checksum = zlib.crc32(block, checksum)
    return f"{checksum} {tokenisers} {version('tantivy')}"
