"""Deletes what the store still shows of removed items, in any version that they have had."""

import json
import sqlite3
from collections.abc import Iterable

from miner.index.items import Item
from miner.index.published import other_rivals


def purge(tables: sqlite3.Connection, name: str, removed: Iterable[Item]) -> None:
    ids = {item.id for item in removed}
    values = name, json.dumps(list(ids))
    for table, side in ("pairs", "source"), ("pairs", "target"), ("traces", "source"):
        own = _is_removed(f"{table}.json", f"$.{side}")
        tables.execute(f"DELETE FROM {table} WHERE {side} = ?1 AND {own}", values)
    tables.execute(f"DELETE FROM traces WHERE target = ?1 AND {_lists_removed('traces', 'hits')}", values)
    showing = (
        f"SELECT key, json FROM pairs WHERE ?1 IN (source, target) AND {_lists_removed('pairs', 'rivals')}"
    )
    for key, text in tables.execute(showing, values).fetchall():
        fields = json.loads(text)
        fields["rivals"] = other_rivals(fields, name, ids)
        tables.execute("UPDATE pairs SET json = ? WHERE key = ?", (json.dumps(fields), key))


def _is_removed(fields: str, path: str) -> str:
    """The SQL condition for the sentence at this path in some JSON."""
    record = f"coalesce(json_extract({fields}, '{path}.document'), json_extract({fields}, '{path}.id'))"
    return f"{record} IN (SELECT value FROM json_each(?2))"


def _lists_removed(table: str, field: str) -> str:
    listed = f"json_each({table}.json, '$.{field}') AS listed"
    return f"EXISTS (SELECT 1 FROM {listed} WHERE {_is_removed('listed.value', '$')})"
