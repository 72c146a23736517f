"""The store in a folder."""

import json
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any

from miner.index.adding import add_records
from miner.index.checks import check_language, check_name, lock_name, no_collection, with_its_runs
from miner.index.embedded.database import Database
from miner.index.embedded.saved import saved_index
from miner.index.embedded.search import TantivyIndex, build_index
from miner.index.embedded.tables import EmbeddedBlobs, EmbeddedShelf, read_entries, read_item
from miner.index.embedded.terms import EmbeddedTerms
from miner.index.items import key_of_parts
from miner.index.protocol import Added, Blobs, Collection, Entry, Index, MinedPair, Run, Trace, Unit
from miner.index.published import pair_fields, trace_fields
from miner.index.reindexing import outdated, reindex
from miner.records import Record, Sentence

_ITEMS = "FROM items WHERE collection = ? AND sentence_count > 0"


class EmbeddedStore:
    """Implements `protocol.Store`."""

    searches_per_worker = 1

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._database = Database(folder)

    def add(self, name: str, language: str, records: Iterable[Record]) -> Added:
        check_name(name)
        with self._database.lock(lock_name(name)):
            with self._database.reading() as tables:
                for (stored,) in tables.execute("SELECT language FROM collections WHERE name = ?", (name,)):
                    check_language(name, stored, language)
            reindex(name, EmbeddedTerms(self._database, name))
            return add_records(EmbeddedShelf(self._database, name, language), language, records)

    def collections(self) -> list[Collection]:
        with self._database.reading() as tables:
            rows = tables.execute(
                "SELECT name, language, count(document_content), coalesce(sum(sentence_count), 0), revision"
                " FROM collections LEFT JOIN items ON collection = name AND NOT duplicate"
                " GROUP BY name ORDER BY name"
            )
            return [Collection(*row) for row in rows]

    def drop(self, name: str) -> None:
        with self._database.reading() as tables:
            self._revision(tables, name)
        with ExitStack() as locks:
            for subject in with_its_runs(name, self.runs()):
                locks.enter_context(self._database.lock(lock_name(subject)))
            shutil.rmtree(self._folder / "indexes" / name, ignore_errors=True)
            with self._database.writing() as tables:
                tables.execute("DELETE FROM collections WHERE name = ?", (name,))
                for table in ("runs", "pairs", "traces"):
                    tables.execute(f"DELETE FROM {table} WHERE ? IN (source, target)", (name,))

    def scan(self, name: str) -> Iterator[tuple[int, Sentence]]:
        with self._database.reading() as tables:
            self._revision(tables, name)
            for (stored,) in tables.execute(f"SELECT item {_ITEMS} ORDER BY key", (name,)):
                yield from read_item(stored).sentences()

    def index(self, name: str, unit: Unit) -> Index:
        with self._database.reading() as tables:
            self._revision(tables, name)
        if outdated(name, terms := EmbeddedTerms(self._database, name)):
            with self._database.lock(lock_name(name), patient=True):
                reindex(name, terms)
        # The snapshot is taken under the lock, so an index is never replaced by an older one.
        lock = self._database.lock(f"the {unit} index of {name!r}", patient=True)
        with lock, self._database.reading() as tables:
            folder = self._folder / "indexes" / name / unit
            return saved_index(folder, self._revision(tables, name), _entries(tables, name, unit))

    def temporary_index(self, entries: Iterable[Entry]) -> AbstractContextManager[Index]:
        return nullcontext(TantivyIndex(build_index(entries)))

    def runs(self) -> list[Run]:
        with self._database.reading() as tables:
            return sorted(Run(*row) for row in tables.execute("SELECT source, target, settings FROM runs"))

    @contextmanager
    def state(self, run: Run, *, exclusive: bool) -> Iterator[Blobs]:
        with self._database.lock(lock_name(run), exclusive=exclusive):
            with self._database.writing() as tables:
                tables.execute("INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?)", (key_of_parts(*run), *run))
            yield EmbeddedBlobs(self._database, key_of_parts(*run))

    def publish(self, run: Run, pairs: Iterable[MinedPair]) -> None:
        self._publish("pairs", run, (pair_fields(run, pair) for pair in pairs), replace=True)

    def publish_traces(self, run: Run, traces: Iterable[Trace]) -> None:
        self._publish("traces", run, (trace_fields(run, trace) for trace in traces), replace=False)

    def close(self) -> None:
        """Nothing stays open between calls."""

    def _publish(self, table: str, run: Run, published: Iterable[dict[str, Any]], *, replace: bool) -> None:
        sides = (run.source, run.target)
        rows = (
            (
                fields["key"],
                *sides,
                _one_key(fields["source"]),
                _one_key(fields["target"]),
                json.dumps(fields),
            )
            for fields in published
        )
        with self._database.writing(begin=False) as tables:
            # Producing the rows may take long, and a temporary table keeps no other writer waiting.
            tables.execute(f"CREATE TEMP TABLE staged AS SELECT * FROM {table} LIMIT 0")
            tables.execute("BEGIN")
            tables.executemany("INSERT INTO staged VALUES (?, ?, ?, ?, ?, ?)", rows)
            tables.execute("COMMIT")
            tables.execute("BEGIN IMMEDIATE")
            if replace:
                tables.execute(f"DELETE FROM {table} WHERE source = ? AND target = ?", sides)
            tables.execute(f"INSERT OR REPLACE INTO {table} SELECT * FROM staged")

    def _revision(self, tables: sqlite3.Connection, name: str) -> str:
        check_name(name)
        for (revision,) in tables.execute("SELECT revision FROM collections WHERE name = ?", (name,)):
            return str(revision)
        raise no_collection(name, str(self._folder))


def _one_key(side: dict[str, Any]) -> int | None:
    """A joined side has several, which only its JSON lists."""
    key = side.get("key")
    return key if isinstance(key, int) else None


def _entries(tables: sqlite3.Connection, name: str, unit: Unit) -> Iterator[Entry]:
    which = "AND document_content NOT NULL" if unit == "documents" else ""
    for key, stored in tables.execute(f"SELECT key, entries {_ITEMS} {which} ORDER BY key", (name,)):
        entries = read_entries(stored)
        if unit == "documents":
            yield Entry(key, " ".join(entry.words for entry in entries if entry.words), entries[0].day)
        else:
            yield from entries
