"""Removes records from a collection, and their text from every run over it.

Removed items keep their ids, dates and URLs. So a removal that was killed finds them again, and goes on.
"""

import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from miner.errors import MinerError
from miner.index.items import Item
from miner.index.ledger import Ledger, handle, rival_handle
from miner.index.protocol import Run, Scope, Store
from miner.kernels import pages
from miner.pipeline.stored.slice_results import SLICE_RESULT
from miner.text.basics import text_key

_PAGE = 5000


@dataclass(frozen=True)
class Unwanted:
    """The records that meet all the conditions that are given."""

    ids: Sequence[str] = ()
    url_prefix: str | None = None
    before: datetime.date | None = None

    def __post_init__(self) -> None:
        if self.url_prefix == "":
            raise MinerError("--url is empty, and would match every URL. Give the start of a URL.")
        if not (self.ids or self.url_prefix or self.before):
            raise MinerError("Say what to remove: give ids, --url PREFIX or --before DATE.")


class Removal(NamedTuple):
    """Counts of what still has its text. `copies` have the same text as one of the `records`."""

    records: int
    copies: int
    sentences: int


def remove(store: Store, name: str, unwanted: Unwanted, approve: Callable[[Removal], None]) -> Removal:
    """If `approve` raises an error, nothing changes. The next update of a run withdraws the pairs."""
    items: list[Item] = []
    removal = Removal(0, 0, 0)

    def keys() -> Iterator[int]:
        nonlocal removal
        removal = _choose(store, name, unwanted, items)
        if removal.records or removal.copies:
            approve(removal)
        yield from (item.key for item in items)

    store.remove(name, keys())
    if items:
        # Only now: a run that has read the text is listed by this time, and its lock makes this wait for it.
        for run in store.runs():
            if name in run[:2]:
                _erase_in(store, run, name, items)
        store.purge(name, items)
    return removal


def _choose(store: Store, name: str, unwanted: Unwanted, chosen: list[Item]) -> Removal:
    """Adds the items to `chosen`, without their text."""
    named = {item.key: item.content for item in _matching(store, name, unwanted)}
    if unwanted.url_prefix and not named:
        raise MinerError(
            f"No record of @{name} matches --url {unwanted.url_prefix}. Give the start of a URL as it is "
            "stored, with its http:// or https://."
        )
    contents, is_takedown = set(named.values()), bool(unwanted.ids or unwanted.url_prefix)
    records = copies = sentences = 0
    for item in store.items(name, Scope()) if named else ():
        # A sentence that has grown too old may stand in a newer record too, which stays.
        if item.key in named or (item.content in contents and (is_takedown or item.duplicate)):
            chosen.append(item.without_text())
            records += not item.removed and item.key in named
            copies += not item.removed and item.key not in named
            sentences += 0 if item.duplicate else len(item.text)
    return Removal(records, copies, sentences)


def _matching(store: Store, name: str, unwanted: Unwanted) -> Iterator[Item]:
    prefix, before = unwanted.url_prefix, unwanted.before
    items = store.items(name, Scope(days=(1, before.toordinal())) if before else Scope())
    if unwanted.ids:
        found = list(store.find_items(name, list(map(text_key, set(unwanted.ids)))))
        if missing := set(unwanted.ids) - {item.id for item in found}:
            raise MinerError(
                f"@{name} has no record {min(missing)!r}, so nothing was removed. For a sentence of a "
                "document, give the document's id, which is the part before the last colon."
            )
        items = iter(found)
    for item in items:
        is_old = not before or (item.date is not None and item.date < before)
        if is_old and (item.url or "").startswith(prefix or ""):
            yield item


def _erase_in(store: Store, run: Run, name: str, items: Sequence[Item]) -> None:
    sides = [side for side in (0, 1) if run[side] == name]
    with store.state(run, exclusive=True) as blobs:
        # The slices of an unfinished update are mined again.
        blobs.delete([each for each in blobs.names() if each.startswith(SLICE_RESULT)])
        ledger = store.ledger(run)
        for page in pages(items, _PAGE):
            handles = [handle(side, item.key) for item in page for side in sides]
            readable = [each for each in ledger.holding(handles) if not each.erased_keys]
            for candidate in readable:
                candidate.erase()
            ledger.write(readable)
            for side in sides:
                _erase_rivals(ledger, side, {item.key for item in page})


def _erase_rivals(ledger: Ledger, side: int, items: set[int]) -> None:
    showing = ledger.holding([rival_handle(side, key) for key in items])
    for each in showing:
        if each.query:
            others = [rival for rival in each.query.rivals if rival.item not in items]
            each.query = each.query._replace(rivals=others)
    ledger.write(showing)
