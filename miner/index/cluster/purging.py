"""Deletes what the cluster still shows of removed items, in any version that they have had."""

from collections.abc import Iterator, Sequence

from miner.index.cluster.connection import Action, Json, any_of
from miner.index.cluster.indices import Indices
from miner.index.cluster.locks import Lock
from miner.index.items import Item
from miner.index.published import other_rivals

# For each index: where it has a sentence, and the field that names that sentence's collection.
_PLACES = {
    "pairs": {"source": "source.collection", "target": "target.collection"},
    "traces": {"source": "source.collection", "hits": "target.collection"},
}


def purge(indices: Indices, lock: Lock, name: str, removed: Sequence[Item]) -> None:
    for kind in "pairs", "traces":
        for index in indices.existing(kind):
            for place, collection in _PLACES[kind].items():
                for query in _naming(removed, f"{place}.", **{collection: name}):
                    lock.delete_matching(index, query)
    ids = {item.id for item in removed}
    for index in indices.existing("pairs"):
        wanted = "source.collection", "target.collection", "query.side", "rivals"
        for query in _naming(removed, "rivals."):
            lock.bulk(
                Action("update", index, pair["key"], {"rivals": other_rivals(pair, name, ids)})
                for pair in indices.connection.scan(index, query, wanted)
            )
        indices.connection.refresh(index)


def _naming(items: Sequence[Item], path: str, **others: object) -> Iterator[Json]:
    yield from any_of(f"{path}document", [item.id for item in items if item.is_document], **others)
    yield from any_of(f"{path}id", [item.id for item in items if not item.is_document], **others)
