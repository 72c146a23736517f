"""The indexed words of a collection in the embedded store."""

from collections.abc import Callable

from miner import progress
from miner.index.embedded.database import Database
from miner.index.embedded.tables import read_item, revise, stored_entries

_ITEMS_A_PAGE = 1000


class EmbeddedTerms:
    """Implements `reindexing.IndexedWords`."""

    def __init__(self, database: Database, name: str) -> None:
        self._database, self._name = database, name

    def made_by(self) -> str | None:
        with self._database.reading() as tables:
            row = tables.execute(
                "SELECT tokenisers FROM collections WHERE name = ?", (self._name,)
            ).fetchone()
        return None if row is None else str(row[0])

    def record(self, made_by: str) -> None:
        with self._database.writing() as tables:
            tables.execute("UPDATE collections SET tokenisers = ? WHERE name = ?", (made_by, self._name))

    def rewrite(self, is_stale: Callable[[str], bool]) -> None:
        """A page at a time, so that writers to other collections never wait long."""
        last = -1
        with progress.bar("Indexing again") as advance:
            while page := self._page(after=last):
                with_items = ((read_item(item), entries) for _, item, entries in page)
                rows = [
                    (fresh, self._name, item.key)
                    for item, entries in with_items
                    if is_stale("\n".join(item.text)) and (fresh := stored_entries(item.entries())) != entries
                ]
                if rows:
                    self._replace(rows)
                last = page[-1][0]
                advance(len(page))

    def _page(self, after: int) -> list[tuple[int, bytes, bytes]]:
        with self._database.reading() as tables:
            query = "SELECT key, item, entries FROM items WHERE collection = ? AND key > ? ORDER BY key"
            return tables.execute(query, (self._name, after)).fetchmany(_ITEMS_A_PAGE)

    def _replace(self, rows: list[tuple[bytes, str, int]]) -> None:
        with self._database.writing() as tables:
            tables.executemany("UPDATE items SET entries = ? WHERE collection = ? AND key = ?", rows)
            revise(tables, self._name)
