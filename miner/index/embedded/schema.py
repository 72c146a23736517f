"""The tables of a store, as the steps that lead from each format version to the next."""

import datetime
import json
import sqlite3
import zlib
from collections.abc import Iterator

from miner.text.basics import UNDATED
from miner.text.words import versions

_VERSION_1 = """
CREATE TABLE collections (name TEXT PRIMARY KEY, language TEXT NOT NULL, revision TEXT NOT NULL);
CREATE TABLE items (
    collection TEXT NOT NULL REFERENCES collections ON DELETE CASCADE, key INTEGER NOT NULL,
    document_content TEXT, duplicate INTEGER NOT NULL, sentence_count INTEGER NOT NULL,
    item BLOB NOT NULL, entries BLOB NOT NULL, PRIMARY KEY (collection, key));
CREATE INDEX documents ON items (collection, document_content, duplicate) WHERE document_content NOT NULL;
CREATE TABLE runs (key INTEGER PRIMARY KEY, source TEXT, target TEXT, settings TEXT);
CREATE TABLE blobs (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, name TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name));
CREATE TABLE pairs (
    key INTEGER PRIMARY KEY, source TEXT, target TEXT, source_key INTEGER, target_key INTEGER, json TEXT);
CREATE TABLE traces (
    key INTEGER PRIMARY KEY, source TEXT, target TEXT, source_key INTEGER, target_key INTEGER, json TEXT);
CREATE INDEX pair_sources ON pairs (source_key);
CREATE INDEX pair_targets ON pairs (target_key);
CREATE INDEX trace_sources ON traces (source_key);
CREATE INDEX trace_targets ON traces (target_key)
"""
_VERSION_2 = f"ALTER TABLE collections ADD COLUMN tokenisers TEXT NOT NULL DEFAULT '{versions.FIRST}'"
_VERSION_3 = """
ALTER TABLE collections ADD COLUMN serial INTEGER NOT NULL DEFAULT 0;
ALTER TABLE collections ADD COLUMN documents INTEGER NOT NULL DEFAULT 0;
ALTER TABLE collections ADD COLUMN sentences INTEGER NOT NULL DEFAULT 0;
UPDATE collections SET (documents, sentences) = (
    SELECT count(document_content), coalesce(sum(sentence_count), 0)
    FROM items WHERE collection = name AND NOT duplicate);
ALTER TABLE items ADD COLUMN serial INTEGER NOT NULL DEFAULT 0;
ALTER TABLE items ADD COLUMN day INTEGER NOT NULL DEFAULT 0;
UPDATE items SET day = day_of(item);
CREATE INDEX item_days ON items (collection, day, key, serial, sentence_count);
CREATE INDEX item_serials ON items (collection, serial, day, key, sentence_count);
CREATE TABLE sentences (
    collection TEXT NOT NULL REFERENCES collections ON DELETE CASCADE, key INTEGER NOT NULL,
    item INTEGER NOT NULL, PRIMARY KEY (collection, key)) WITHOUT ROWID;
INSERT INTO sentences SELECT collection, value, items.key FROM items, json_each(sentence_keys_of(entries));
ALTER TABLE runs ADD COLUMN publishes INTEGER NOT NULL DEFAULT 0;
CREATE TABLE candidates (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, key INTEGER NOT NULL, status INTEGER NOT NULL,
    score REAL NOT NULL, changed INTEGER NOT NULL, text BLOB NOT NULL, details BLOB NOT NULL,
    PRIMARY KEY (run, key));
CREATE INDEX best_candidates ON candidates (run, status, score DESC, key);
CREATE INDEX changed_candidates ON candidates (run, changed);
CREATE TABLE handles (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, handle INTEGER NOT NULL,
    candidate INTEGER NOT NULL, PRIMARY KEY (run, handle, candidate)) WITHOUT ROWID
"""
_VERSION_4 = "ALTER TABLE collections ADD COLUMN has_removed INTEGER NOT NULL DEFAULT 0"
_STEPS = _VERSION_1, _VERSION_2, _VERSION_3, _VERSION_4


def upgrade(connection: sqlite3.Connection, version: int) -> None:
    """From `version`, which is 0 for an empty file, within the caller's transaction."""
    connection.create_function("day_of", 1, _day_of)
    connection.create_function("sentence_keys_of", 1, _sentence_keys_of)
    for statement in _statements(version):
        connection.execute(statement)
    connection.execute(f"PRAGMA user_version = {len(_STEPS)}")


def sealed(data: bytes) -> bytes:
    """With a checksum in front: SQLite notices damage to its structure, but not to what it holds."""
    return zlib.crc32(data).to_bytes(4) + data


def unsealed(stored: bytes) -> bytes:
    if not isinstance(stored, bytes) or stored[:4] != zlib.crc32(data := stored[4:]).to_bytes(4):
        raise sqlite3.DatabaseError("a checksum does not match")
    return data


def sealed_text(text: str) -> bytes:
    return sealed(text.encode(errors="surrogatepass"))


def unsealed_text(stored: bytes) -> str:
    return unsealed(stored).decode(errors="surrogatepass")


def _statements(version: int) -> Iterator[str]:
    return (statement for step in _STEPS[version:] for statement in step.split(";"))


def _day_of(item: bytes) -> int:
    date = json.loads(unsealed_text(item))["date"]
    return datetime.date.fromisoformat(date).toordinal() if date else UNDATED


def _sentence_keys_of(entries: bytes) -> str:
    return json.dumps([key for key, _, _ in json.loads(unsealed_text(entries))])
