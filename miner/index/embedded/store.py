"""The store in a folder."""

import json
import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any, get_args

from miner.index.adding.records import add_records, remove_items
from miner.index.adding.reindexing import outdated, reindex
from miner.index.checks import check_language, check_name, no_collection
from miner.index.embedded.database import Database
from miner.index.embedded.ledger import EmbeddedLedger
from miner.index.embedded.purging import purge
from miner.index.embedded.saved import saved_index
from miner.index.embedded.tables import EmbeddedBlobs, EmbeddedItems, read_item, within
from miner.index.embedded.terms import EmbeddedTerms
from miner.index.items import IndexedText, Item, key_of_parts
from miner.index.ledger import Ledger
from miner.index.locking import lock_name
from miner.index.protocol import Added, Blobs, Collection, Index, MinedPair, Run, Scope, Trace, Unit
from miner.index.published import pair_fields, trace_fields
from miner.records import Record, Sentence

_GIVEN_KEYS = "SELECT value FROM json_each(?2)"


class EmbeddedStore:
    """Implements `protocol.Store`."""

    searches_per_worker = 1
    is_remote = False

    def __init__(self, folder: Path) -> None:
        self._folder, self.place = folder, str(folder)
        self._database = Database(folder)

    def add(
        self,
        name: str,
        language: str,
        records: Iterable[Record],
        *,
        replace: bool = False,
        restore: bool = False,
    ) -> Added:
        check_name(name)
        with self._database.lock(lock_name(name)):
            with self._database.reading() as tables:
                for (stored,) in tables.execute("SELECT language FROM collections WHERE name = ?", (name,)):
                    check_language(name, stored, language)
            reindex(name, EmbeddedTerms(self._database, name))
            item_store = EmbeddedItems(self._database, name, language)
            return add_records(item_store, language, records, replace=replace, restore=restore)

    def remove(self, name: str, keys: Iterable[int]) -> None:
        with self._database.reading() as tables:
            language = self._language(tables, name)
        with self._database.lock(lock_name(name)):
            remove_items(EmbeddedItems(self._database, name, language), keys)

    def purge(self, name: str, removed: Sequence[Item]) -> None:
        with self._database.writing() as tables:
            purge(tables, name, removed)
        # A search index keeps the words of what it has deleted. It is built again when it is needed.
        for unit in get_args(Unit):
            with self._index_lock(name, unit):
                if (folder := self._folder / "indexes" / name / unit).exists():
                    shutil.rmtree(folder)
        self._database.compact()

    def collections(self) -> list[Collection]:
        with self._database.reading() as tables:
            rows = tables.execute(
                "SELECT name, language, documents, sentences, revision, serial FROM collections ORDER BY name"
            )
            return [Collection(*row) for row in rows]

    def drop(self, name: str) -> None:
        with self._database.reading() as tables:
            self._language(tables, name)
        with ExitStack() as locks:
            subjects: list[str | Run] = [name, *(run for run in self.runs() if name in run[:2])]
            for subject in subjects:
                locks.enter_context(self._database.lock(lock_name(subject)))
            shutil.rmtree(self._folder / "indexes" / name, ignore_errors=True)
            with self._database.writing() as tables:
                tables.execute("DELETE FROM collections WHERE name = ?", (name,))
                for table in ("runs", "pairs", "traces"):
                    tables.execute(f"DELETE FROM {table} WHERE ? IN (source, target)", (name,))

    def scan(self, name: str) -> Iterator[tuple[int, Sentence]]:
        return (keyed for item in self.items(name, Scope()) for keyed in item.sentences())

    def items(self, name: str, scope: Scope) -> Iterator[Item]:
        clause, values = within(name, scope)
        with self._database.reading() as tables:
            self._language(tables, name)
            for (stored,) in tables.execute(f"SELECT item {clause} ORDER BY key", values):
                yield read_item(stored)

    def census(self, name: str, scope: Scope) -> dict[int, int]:
        clause, values = within(name, scope, counting=True)
        with self._database.reading() as tables:
            query = f"SELECT day, sum(sentence_count) AS size {clause} GROUP BY day HAVING size"
            return dict(tables.execute(query, values))

    def find_items(self, name: str, keys: Sequence[int]) -> Iterator[Item]:
        return self._items_among(name, _GIVEN_KEYS, keys)

    def find_sentences(self, name: str, keys: Sequence[int]) -> Iterator[tuple[int, Sentence]]:
        holders, wanted = (
            f"SELECT item FROM sentences WHERE collection = ?1 AND key IN ({_GIVEN_KEYS})",
            set(keys),
        )
        found = (keyed for item in self._items_among(name, holders, keys) for keyed in item.sentences())
        return (keyed for keyed in found if keyed[0] in wanted)

    def index(self, name: str, unit: Unit) -> Index:
        with self._database.reading() as tables:
            self._language(tables, name)
        if outdated(name, terms := EmbeddedTerms(self._database, name)):
            with self._database.lock(lock_name(name), patient=True):
                reindex(name, terms)
        # The snapshot is taken under the lock, so an index is never replaced by an older one.
        with self._index_lock(name, unit), self._database.reading() as tables:
            return saved_index(self._folder / "indexes" / name / unit, tables, name, unit)

    def temporary_index(self, entries: Iterable[IndexedText]) -> AbstractContextManager[Index]:
        from miner.index.embedded.postings import Postings

        return nullcontext(Postings.of(entries))

    def runs(self) -> list[Run]:
        with self._database.reading() as tables:
            return sorted(Run(*row) for row in tables.execute("SELECT source, target, settings FROM runs"))

    @contextmanager
    def state(self, run: Run, *, exclusive: bool) -> Iterator[Blobs]:
        with self._database.lock(lock_name(run), exclusive=exclusive):
            with self._database.writing() as tables:
                tables.execute(
                    "INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?, 0)", (key_of_parts(*run), *run)
                )
            yield EmbeddedBlobs(self._database, key_of_parts(*run))

    def peek(self, run: Run, name: str) -> bytes | None:
        return self.state_to_read(run).get(name)

    def state_to_read(self, run: Run) -> Blobs:
        return EmbeddedBlobs(self._database, key_of_parts(*run))

    def ledger(self, run: Run) -> Ledger:
        return EmbeddedLedger(self._database, key_of_parts(*run))

    def drop_run(self, run: Run) -> None:
        with self._database.lock(lock_name(run)):
            publishes = self.publishes(run)
            with self._database.writing() as tables:
                if publishes:
                    tables.execute("DELETE FROM pairs WHERE source = ? AND target = ?", run[:2])
                    either_way = "(source, target) IN (VALUES (?1, ?2), (?2, ?1))"
                    tables.execute(f"DELETE FROM traces WHERE {either_way}", run[:2])
                tables.execute("DELETE FROM runs WHERE key = ?", (key_of_parts(*run),))

    def publish(self, run: Run, pairs: Iterable[MinedPair], withdrawn: Iterable[int] | None = None) -> None:
        gone = None if withdrawn is None else [(key,) for key in withdrawn]
        with self._publishing("pairs", (pair_fields(run, pair) for pair in pairs)) as tables:
            if gone is None:
                tables.execute("DELETE FROM pairs WHERE source = ? AND target = ?", run[:2])
                tables.execute(
                    "UPDATE runs SET publishes = (settings = ?3) WHERE source = ?1 AND target = ?2", run
                )
            else:
                tables.executemany("DELETE FROM pairs WHERE key = ?", gone)

    def publishes(self, run: Run) -> bool:
        with self._database.reading() as tables:
            query = "SELECT 1 FROM runs WHERE key = ? AND publishes"
            return tables.execute(query, (key_of_parts(*run),)).fetchone() is not None

    def published(self, run: Run) -> Iterator[dict[str, Any]]:
        with self._database.reading() as tables:
            for (text,) in tables.execute("SELECT json FROM pairs WHERE source = ? AND target = ?", run[:2]):
                yield json.loads(text)

    def publish_traces(self, run: Run, traces: Iterable[Trace]) -> None:
        with self._publishing("traces", (trace_fields(run, trace) for trace in traces)):
            pass

    def close(self) -> None:
        """Nothing stays open between calls."""

    @contextmanager
    def _publishing(self, table: str, published: Iterable[dict[str, Any]]) -> Iterator[sqlite3.Connection]:
        """Gives the transaction just before the rows go in, for deleting others."""
        rows = (
            (
                fields["key"],
                fields["source"]["collection"],
                fields["target"]["collection"],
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
            yield tables
            tables.execute(f"INSERT OR REPLACE INTO {table} SELECT * FROM staged")

    def _index_lock(self, name: str, unit: Unit) -> AbstractContextManager[None]:
        return self._database.lock(f"the {unit} index of {name!r}", patient=True)

    def _items_among(self, name: str, selection: str, keys: Sequence[int]) -> Iterator[Item]:
        query = f"SELECT item FROM items WHERE collection = ?1 AND key IN ({selection})"
        with self._database.reading() as tables:
            for (stored,) in tables.execute(query, (name, json.dumps(list(keys)))):
                yield read_item(stored)

    def _language(self, tables: sqlite3.Connection, name: str) -> str:
        """Fails if there is no such collection."""
        check_name(name)
        for (language,) in tables.execute("SELECT language FROM collections WHERE name = ?", (name,)):
            return str(language)
        raise no_collection(name, self.place)


def _one_key(side: dict[str, Any]) -> int | None:
    """A joined side has several, which only its JSON lists."""
    key = side.get("key")
    return key if isinstance(key, int) else None
