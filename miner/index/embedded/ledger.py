"""A run's candidates, as rows."""

import json
from collections.abc import Collection, Iterable, Iterator

from miner.index.embedded.database import Database
from miner.index.embedded.schema import sealed_text, unsealed_text
from miner.index.ledger import Candidate, Status, pair_from_json
from miner.records import Pair

_BEST = "score DESC, key"


class EmbeddedLedger:
    """Implements `ledger.Ledger`."""

    def __init__(self, database: Database, run: int) -> None:
        self._database, self._run = database, run

    def write(self, candidates: Iterable[Candidate]) -> None:
        rows, handles = [], []
        for each in candidates:
            columns = self._run, each.key, each.status, each.score, each.changed
            rows.append((*columns, *map(sealed_text, each.to_json())))
            handles += [(self._run, handle, each.key) for handle in each.handles]
        if rows:
            with self._database.writing() as tables:
                tables.executemany("INSERT OR REPLACE INTO candidates VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
                tables.executemany("INSERT OR IGNORE INTO handles VALUES (?, ?, ?)", handles)

    def clear(self) -> None:
        with self._database.writing() as tables:
            for table in "candidates", "handles":
                tables.execute(f"DELETE FROM {table} WHERE run = ?", (self._run,))

    def holding(self, handles: Collection[int]) -> list[Candidate]:
        keys = "SELECT candidate FROM handles WHERE run = ?1 AND handle IN (SELECT value FROM json_each(?2))"
        return list(self._where(f"key IN ({keys})", json.dumps(list(handles)), "key"))

    def candidates(self, least: Status) -> Iterator[Candidate]:
        return self._where("status = ?2" if least == max(Status) else "status >= ?2", least, _BEST)

    def changed_after(self, update: int) -> Iterator[Candidate]:
        # The plus keeps SQLite from walking the whole run in the order of its scores.
        return self._where("changed > ?2", update, f"+{_BEST}")

    def pairs(self) -> Iterator[Pair]:
        query = f"SELECT score, text FROM candidates WHERE run = ? AND status = ? ORDER BY {_BEST}"
        with self._database.reading() as tables:
            for score, text in tables.execute(query, (self._run, Status.SELECTED)):
                yield pair_from_json(score, unsealed_text(text))

    def totals(self) -> tuple[int, float]:
        query = "SELECT count(*), total(score) FROM candidates WHERE run = ? AND status = ?"
        with self._database.reading() as tables:
            count, total = tables.execute(query, (self._run, Status.SELECTED)).fetchone()
        return count, total

    def _where(self, condition: str, value: object, order: str) -> Iterator[Candidate]:
        query = f"SELECT score, text, details FROM candidates WHERE run = ?1 AND {condition} ORDER BY {order}"
        with self._database.reading() as tables:
            for score, text, details in tables.execute(query, (self._run, value)):
                yield Candidate.from_json(score, unsealed_text(text), unsealed_text(details))
