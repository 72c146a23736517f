"""Decides what adding and removing records changes. Both engines share this, so they hold the same."""

from collections.abc import Collection, Iterable, Iterator
from typing import Protocol

from miner import progress
from miner.index.adding.earlier_readings import earlier_ids
from miner.index.adding.reused_ids import check_replacements
from miner.index.items import Change, Item, content_digest
from miner.index.protocol import Added
from miner.kernels import pages
from miner.records import Record
from miner.text.basics import text_key
from miner.text.sentences.overlong import OverlongTally
from miner.text.sentences.splitting import record_sentences

BATCH_RECORDS = 5000
BATCH_CHARACTERS = 2_000_000
_REMOVED_AT_ONCE = 1000


class ItemStore(Protocol):
    """One collection's items, for a writer that holds its lock."""

    def create(self) -> None:
        """Make the collection, unless it exists."""

    def find(self, keys: list[int]) -> Iterable[Item]: ...

    def documents_with(self, contents: Collection[str], *, duplicate: bool) -> Iterable[Item]:
        """Removed items count as duplicates, even those that were single sentences."""

    def has_removed(self) -> bool:
        """False only if no item has ever been removed."""

    def apply(self, changes: list[Change]) -> None:
        """Store the changes, such that repeating an interrupted `add` completes them."""


def add_records(
    item_store: ItemStore,
    language: str,
    records: Iterable[Record],
    *,
    replace: bool = False,
    restore: bool = False,
) -> Added:
    added, overlong, kept = Added(), OverlongTally(), 0
    with progress.bar("Adding") as advance:
        for number, batch in enumerate(_batches(records)):
            # Only now, so that a file which cannot be read leaves no empty collection behind.
            if not number:
                item_store.create()
            wanted = batch if restore else _not_removed(item_store, batch)
            added.removed += len(batch) - len(wanted)
            unseen = _not_stored_otherwise(item_store, wanted, restore)
            kept += len(wanted) - len(unseen)
            if changes := _changes(item_store, unseen, language, added, overlong, replace):
                item_store.apply(changes)
            advance(len(batch))
    added.unchanged += kept
    if kept:
        progress.note(
            f"{kept:,} documents are stored already, with other sentence ends, and stay so. "
            "To split them anew, add them to a new collection."
        )
    overlong.note(language)
    return added


def remove_items(item_store: ItemStore, keys: Iterable[int]) -> None:
    for page in pages(keys, _REMOVED_AT_ONCE):
        found = item_store.find(page)
        if changes := [Change(item, item.without_text()) for item in found if not item.removed]:
            item_store.apply(changes)


def _batches(records: Iterable[Record]) -> Iterator[list[Record]]:
    """At least one, even if it is empty."""
    batch: list[Record] = []
    characters = 0
    for record in records:
        batch.append(record)
        characters += len(record.text)
        if len(batch) >= BATCH_RECORDS or characters >= BATCH_CHARACTERS:
            yield batch
            batch, characters = [], 0
    yield batch


def _not_removed(item_store: ItemStore, batch: list[Record]) -> list[Record]:
    """A removed record is known by its id, and under any other id by its text."""
    if not item_store.has_removed():
        return batch
    contents = list(map(content_digest, batch))
    ids = list(map(_id_of, batch, contents))
    stored = {item.id: item for item in item_store.find(list(map(text_key, set(ids))))}
    gone = {item.content for item in item_store.documents_with(set(contents), duplicate=True) if item.removed}

    def is_removed(name: str, content: str) -> bool:
        if old := stored.get(name):
            return old.removed or (content in gone and content != old.content)
        return content in gone

    return [record for record, *own in zip(batch, ids, contents, strict=True) if not is_removed(*own)]


def _not_stored_otherwise(item_store: ItemStore, batch: list[Record], restore: bool) -> list[Record]:
    readings = [
        earlier_ids(record.as_read or record) if record.is_document and not record.has_own_id else []
        for record in batch
    ]
    keys = {text_key(name) for options in readings for ids in options for name in ids}
    found = item_store.find(list(keys)) if keys else ()
    stored = {item.id for item in found if not (restore and item.removed)}
    return [
        record
        for record, options in zip(batch, readings, strict=True)
        if not any(ids <= stored for ids in options)
    ]


def _changes(
    item_store: ItemStore,
    batch: list[Record],
    language: str,
    added: Added,
    overlong: OverlongTally,
    replace: bool,
) -> list[Change]:
    contents = list(map(content_digest, batch))
    ids = list(map(_id_of, batch, contents))
    stored = {item.id: item for item in item_store.find(list(map(text_key, set(ids))))}
    present = {name: item for name, item in stored.items() if not item.removed}
    fresh: dict[str, Item] = {}
    known, replaced = 0, []
    for record, name, content in zip(batch, ids, contents, strict=True):
        old = fresh.get(name) or present.get(name)
        known += bool(old and record.has_own_id)
        same = old and (old.content, old.date, old.url) == (content, record.date, record.url)
        # Under an id that is a digest, the content differs only if it was stored in Zawgyi.
        if old and (same or (not record.has_own_id and old.content == content)):
            repeats = old.duplicate or name in fresh or not same
            added.duplicates += repeats
            added.unchanged += not repeats
            continue
        sentences = record_sentences(record._replace(id=name), language)
        for sentence in sentences:
            overlong.check(sentence)
        sentence_ids, texts = [each.id for each in sentences], [each.text for each in sentences]
        added.changed += name in fresh
        fresh[name] = Item(name, record.is_document, content, record.date, record.url, sentence_ids, texts)
        if old and record.has_own_id:
            replaced.append((old, fresh[name]))
    if not replace:
        check_replacements(replaced, known)

    originals = _originals(item_store, fresh)
    changes = []
    for name, item in fresh.items():
        duplicate = item.is_document and originals.setdefault(item.content, name) != name
        changes.append(Change(stored.get(name), item._replace(duplicate=duplicate)))
        added.duplicates += duplicate
        added.changed += not duplicate and name in present
        added.new += not duplicate and name not in present
        added.sentences += 0 if duplicate else len(item.text)
    return changes + _promotions(item_store, changes, originals)


def _id_of(record: Record, content: str) -> str:
    if record.has_own_id:
        return record.id
    # By the text in the file, so that the id does not depend on whether or how it is converted.
    return content_digest(record.as_read) if record.as_read else content


def _originals(item_store: ItemStore, fresh: dict[str, Item]) -> dict[str, str]:
    """For each content among the fresh documents, the id that already shows it and will go on doing so."""
    contents = {item.content for item in fresh.values() if item.is_document}
    holders = item_store.documents_with(contents, duplicate=False) if contents else []
    return {item.content: item.id for item in holders if fresh.get(item.id, item).content == item.content}


def _promotions(item_store: ItemStore, changes: list[Change], originals: dict[str, str]) -> list[Change]:
    """When a document changes, one of its duplicates comes into sight, or their text would be lost."""
    vacated = {old.content for old, _ in changes if old and old.is_document and not old.duplicate}
    vacated -= originals.keys()
    changing = {new.id for _, new in changes}
    heirs: dict[str, Item] = {}
    for item in item_store.documents_with(vacated, duplicate=True) if vacated else []:
        if item.id not in changing and not item.removed:
            heirs[item.content] = min(item, heirs.get(item.content, item))
    return [Change(item, item._replace(duplicate=False)) for item in heirs.values()]
