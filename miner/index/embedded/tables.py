"""A collection's items and a run's blobs, as rows."""

import json
import sqlite3
import uuid
from collections.abc import Collection, Iterable, Iterator

from miner.index.embedded.database import Database, sealed, unsealed
from miner.index.items import Change, Item
from miner.index.protocol import Entry
from miner.text import versions

_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def read_item(stored: bytes) -> Item:
    return Item.from_json(json.loads(unsealed(stored).decode(errors="surrogatepass")))


def read_entries(stored: bytes) -> list[Entry]:
    """An item's sentences, ready to index. They are kept, since each revision gets a new index."""
    return list(map(Entry._make, json.loads(unsealed(stored).decode())))


def stored_entries(entries: list[Entry]) -> bytes:
    return sealed(_to_json(entries).encode())


def revise(tables: sqlite3.Connection, name: str) -> None:
    tables.execute("UPDATE collections SET revision = ? WHERE name = ?", (uuid.uuid4().hex, name))


def _row(collection: str, item: Item) -> tuple[object, ...]:
    entries = item.entries()
    return (
        collection,
        item.key,
        item.content if item.is_document else None,
        item.duplicate,
        len(entries),
        sealed(_to_json(item.to_json()).encode(errors="surrogatepass")),
        stored_entries(entries),
    )


class EmbeddedShelf:
    def __init__(self, database: Database, name: str, language: str) -> None:
        self._database, self._name, self._language = database, name, language

    def create(self) -> None:
        with self._database.writing() as tables:
            row = (self._name, self._language, uuid.uuid4().hex, versions.current())
            tables.execute("INSERT OR IGNORE INTO collections VALUES (?, ?, ?, ?)", row)

    def find(self, keys: list[int]) -> Iterator[Item]:
        return self._items("key", keys)

    def documents_with(self, contents: Collection[str], *, duplicate: bool) -> Iterator[Item]:
        return self._items(f"duplicate = {duplicate:d} AND document_content", list(contents))

    def _items(self, column: str, values: list[int] | list[str]) -> Iterator[Item]:
        with self._database.reading() as tables:
            query = f"SELECT item FROM items WHERE collection = ? AND {column} = ?"
            for value in values:
                for (stored,) in tables.execute(query, (self._name, value)):
                    yield read_item(stored)

    def apply(self, changes: list[Change]) -> None:
        rows = [_row(self._name, change.new) for change in changes]
        removed = [(self._name, key) for change in changes for key in change.removed_keys()]
        with self._database.writing() as tables:
            tables.executemany("INSERT OR REPLACE INTO items VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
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

    def names(self) -> list[str]:
        with self._database.reading() as tables:
            return sorted(
                name for (name,) in tables.execute("SELECT name FROM blobs WHERE run = ?", (self._run,))
            )

    def delete(self, names: Iterable[str]) -> None:
        rows = [(self._run, name) for name in names]
        with self._database.writing() as tables:
            tables.executemany("DELETE FROM blobs WHERE run = ? AND name = ?", rows)
