"""A collection on the cluster. Its documents index is the truth; its sentences index follows from that."""

import json
import uuid
from collections.abc import Collection, Iterator

from miner.index.cluster.blobs import ClusterBlobs
from miner.index.cluster.connection import Action, any_of
from miner.index.cluster.indices import Indices
from miner.index.cluster.locks import Lock
from miner.index.items import Change, Item
from miner.index.published import sentence_fields
from miner.text.words import versions
from miner.text.words.tokens import index_text

DOCUMENTS_A_PAGE = 500
_JOURNAL = "journal"


class ClusterItems:
    """There are no transactions, so the order of writes is what makes a kill harmless.

    New sentences go in before their item: until that follows, no scan shows them. Changes that replace
    something are first written to a journal, which the next writer replays.
    """

    def __init__(self, indices: Indices, name: str, language: str, lock: Lock, blobs: ClusterBlobs) -> None:
        self._indices, self._connection = indices, indices.connection
        self._name, self._language, self._lock, self._blobs = name, language, lock, blobs
        self._documents, self._sentences = indices.name("documents", name), indices.name("sentences", name)
        self._changed, self._serial, self._has_removed = False, 0, False

    def create(self) -> None:
        mark = self._indices.mark("documents", self._name)
        if not mark:
            # What a killed `drop` may have left.
            self._blobs.delete([_JOURNAL])
            self._indices.delete("sentences", self._name, self._lock)
            self._indices.ensure("sentences", self._name)
            notes = {"language": self._language, "revision": uuid.uuid4().hex}
            self._indices.ensure("documents", self._name, **notes, tokenisers=versions.current())
            return
        self._changed, self._serial = mark.get("changing", False), mark.get("serial", 0)
        self._has_removed = mark.get("has_removed", False)
        if "serial" not in mark:
            self._indices.add_fields(self._documents, "documents", "serial")
        if journal := self._blobs.get(_JOURNAL):
            rows = json.loads(journal)
            self.apply([Change(old and Item.from_json(old), Item.from_json(new)) for old, new in rows])

    def find(self, keys: list[int]) -> Iterator[Item]:
        return map(Item.from_json, self._connection.get(self._documents, keys))

    def documents_with(self, contents: Collection[str], *, duplicate: bool) -> Iterator[Item]:
        for query in any_of("content", contents, duplicate=duplicate):
            found = self._connection.scan(self._documents, query, Item._fields, DOCUMENTS_A_PAGE)
            yield from map(Item.from_json, found)

    def has_removed(self) -> bool:
        return self._has_removed

    def apply(self, changes: list[Change]) -> None:
        if not self._has_removed and any(new.removed for _, new in changes):
            self._indices.add_fields(self._documents, "documents", "removed")
            self._indices.update_mark("documents", self._name, self._lock, has_removed=True)
            self._has_removed = True
        if not self._changed:
            self._changed = True
            self._revise(changing=True)
        replaces = any(change.old for change in changes)
        if replaces:
            rows = [(old and old.to_json(), new.to_json()) for old, new in changes]
            self._blobs.put(_JOURNAL, json.dumps(rows).encode())
            self._remove([key for change in changes for key in change.removed_keys()])
        sentences, items = [], []
        for old, new in changes:
            # Overwriting leaves a deleted copy in BM25's statistics, so it is done only for what differs.
            verb = "index" if old and old.url != new.url else "create"
            words = []
            for key, sentence in new.sentences():
                words.append(index_text(sentence.text))
                fields = sentence_fields(sentence) | {"words": words[-1]}
                sentences.append(Action(verb, self._sentences, key, fields))
            derived = {"sentence_count": len(words), "words": " ".join(words) if new.is_document else None}
            derived["serial"] = self._serial + 1
            items.append(
                Action("index" if old else "create", self._documents, new.key, new.to_json() | derived)
            )
        self._lock.bulk(sentences)
        self._lock.bulk(items)
        self._serial += 1
        self._revise(changing=True)
        if replaces:
            self._blobs.delete([_JOURNAL])

    def finish(self) -> None:
        """A killed `add` may have left items under the next serial, which no run would ask for."""
        if self._changed:
            self._serial += 1
            self._connection.refresh(f"{self._sentences},{self._documents}")
            self._revise(changing=False)

    def _revise(self, *, changing: bool) -> None:
        notes = {"revision": uuid.uuid4().hex, "changing": changing, "serial": self._serial}
        self._indices.update_mark("documents", self._name, self._lock, **notes)

    def _remove(self, keys: list[int]) -> None:
        self._lock.bulk(Action("delete", self._sentences, key) for key in keys)
        for index in self._indices.existing("pairs", "traces"):
            for side in ("source", "target"):
                for query in any_of(f"{side}.key", keys, **{f"{side}.collection": self._name}):
                    self._lock.delete_matching(index, query)
