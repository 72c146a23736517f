"""A collection's items and a run's blobs, as rows."""

import json
import sqlite3
import uuid
from collections.abc import Collection, Iterable, Iterator

from miner.index.embedded.database import Database
from miner.index.embedded.schema import sealed, sealed_text, unsealed, unsealed_text
from miner.index.items import Change, IndexedText, Item, day_of
from miner.index.protocol import EVERY, Scope
from miner.text.words import versions

_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def read_item(stored: bytes) -> Item:
    return Item.from_json(json.loads(unsealed_text(stored)))


def read_entries(stored: bytes) -> list[IndexedText]:
    """An item's sentences, ready to index. They are kept, since the index is made later, if ever."""
    return list(map(IndexedText._make, json.loads(unsealed(stored).decode())))


def stored_entries(entries: list[IndexedText]) -> bytes:
    return sealed(_to_json(entries).encode())


def revise(tables: sqlite3.Connection, name: str) -> None:
    tables.execute("UPDATE collections SET revision = ? WHERE name = ?", (uuid.uuid4().hex, name))


def _row(collection: str, item: Item, entries: list[IndexedText]) -> tuple[object, ...]:
    return (
        collection,
        item.key,
        item.content if item.is_document or item.removed else None,
        item.duplicate,
        len(entries),
        sealed_text(_to_json(item.to_json())),
        stored_entries(entries),
        day_of(item.date),
    )


def _growth(changes: list[Change]) -> tuple[int, int]:
    """In documents and in sentences that are in sight."""
    signed = [(sign, item) for change in changes for sign, item in zip((-1, 1), change, strict=True)]
    shown = [(sign, item) for sign, item in signed if item and not item.duplicate]
    return sum(sign * item.is_document for sign, item in shown), sum(
        sign * len(item.text) for sign, item in shown
    )


def within(name: str, scope: Scope, *, counting: bool = False) -> tuple[str, tuple[object, ...]]:
    """The FROM clause of a scope, and its values. SQLite cannot know which range is the narrow one."""
    index = "item_serials" if scope.serials[0] else "item_days" if counting or scope.days != EVERY else None
    ranges = "serial BETWEEN ? AND ? AND day BETWEEN ? AND ? AND key BETWEEN ? AND ?"
    clause = f"FROM items INDEXED BY {index or 'sqlite_autoindex_items_1'} WHERE collection = ? AND {ranges}"
    return clause, (name, *scope.serials, *scope.days, *scope.keys)


class EmbeddedItems:
    def __init__(self, database: Database, name: str, language: str) -> None:
        self._database, self._name, self._language = database, name, language

    def create(self) -> None:
        with self._database.writing() as tables:
            row = (self._name, self._language, uuid.uuid4().hex, versions.current())
            tables.execute("INSERT OR IGNORE INTO collections VALUES (?, ?, ?, ?, 0, 0, 0, 0)", row)

    def find(self, keys: list[int]) -> Iterator[Item]:
        return self._items("key", keys)

    def documents_with(self, contents: Collection[str], *, duplicate: bool) -> Iterator[Item]:
        return self._items(f"duplicate = {duplicate:d} AND document_content", list(contents))

    def has_removed(self) -> bool:
        with self._database.reading() as tables:
            query = "SELECT 1 FROM collections WHERE name = ? AND has_removed"
            return tables.execute(query, (self._name,)).fetchone() is not None

    def _items(self, column: str, values: list[int] | list[str]) -> Iterator[Item]:
        with self._database.reading() as tables:
            query = f"SELECT item FROM items WHERE collection = ? AND {column} = ?"
            for value in values:
                for (stored,) in tables.execute(query, (self._name, value)):
                    yield read_item(stored)

    def apply(self, changes: list[Change]) -> None:
        rows, sentences = [], []
        for _, item in changes:
            entries, key = item.entries(), item.key
            rows.append(_row(self._name, item, entries))
            sentences += [(self._name, entry.key, key) for entry in entries]
        removed = [(self._name, key) for change in changes for key in change.removed_keys()]
        with self._database.writing() as tables:
            ((serial,),) = tables.execute(
                "UPDATE collections SET serial = serial + 1, documents = documents + ?,"
                " sentences = sentences + ?, has_removed = has_removed OR ? WHERE name = ? RETURNING serial",
                (*_growth(changes), any(item.removed for _, item in changes), self._name),
            )
            tables.executemany(
                f"INSERT OR REPLACE INTO items VALUES (?, ?, ?, ?, ?, ?, ?, {serial}, ?)", rows
            )
            tables.executemany("DELETE FROM sentences WHERE collection = ? AND key = ?", removed)
            tables.executemany("INSERT OR IGNORE INTO sentences VALUES (?, ?, ?)", sentences)
            for table in ("pairs", "traces"):
                for side in ("source", "target"):
                    tables.executemany(f"DELETE FROM {table} WHERE {side} = ? AND {side}_key = ?", removed)
            for side in ("source", "target") if removed else ():
                tables.execute(
                    f"DELETE FROM pairs WHERE {side} = ? AND {side}_key IS NULL AND EXISTS (SELECT 1"
                    f" FROM json_each(pairs.json, '$.{side}.key')"
                    " WHERE value IN (SELECT value FROM json_each(?)))",
                    (self._name, _to_json([key for _, key in removed])),
                )
            revise(tables, self._name)


class EmbeddedBlobs:
    def __init__(self, database: Database, run: int) -> None:
        self._database, self._run = database, run

    def get(self, name: str) -> bytes | None:
        with self._database.reading() as tables:
            row = tables.execute(
                "SELECT data FROM blobs WHERE run = ? AND name = ?", (self._run, name)
            ).fetchone()
            return unsealed(row[0]) if row else None

    def put(self, name: str, data: bytes) -> None:
        with self._database.writing() as tables:
            tables.execute("INSERT OR REPLACE INTO blobs VALUES (?, ?, ?)", (self._run, name, sealed(data)))

    def add(self, name: str, data: bytes) -> bytes:
        with self._database.writing() as tables:
            row = self._run, name, sealed(data)
            is_first = tables.execute("INSERT OR IGNORE INTO blobs VALUES (?, ?, ?)", row).rowcount
        return data if is_first else self.get(name) or b""

    def names(self) -> list[str]:
        with self._database.reading() as tables:
            return sorted(
                name for (name,) in tables.execute("SELECT name FROM blobs WHERE run = ?", (self._run,))
            )

    def delete(self, names: Iterable[str]) -> None:
        rows = [(self._run, name) for name in names]
        with self._database.writing() as tables:
            tables.executemany("DELETE FROM blobs WHERE run = ? AND name = ?", rows)
