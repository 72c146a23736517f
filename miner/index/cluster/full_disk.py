"""Dropping a collection while the cluster's disk is past the flood stage.

Such a cluster deletes indices and changes aliases, but writes and deletes no document: not a lock, a run or
a pair. So the collection's indices go at once, and a hidden alias says whose runs and pairs are still to go.
OpenSearch does not change aliases either, so there the drop has to wait.
"""

from miner import progress
from miner.index.cluster.indices import Indices

_BLOCK = "index.blocks.read_only_allow_delete"


def blocked_indices(indices: Indices) -> list[str]:
    """Of those that all collections share."""
    if not (shared := indices.existing("state", "pairs", "traces", "candidates")):
        return []
    api = indices.connection.client.indices
    found = indices.connection.call(api.get_settings, index=shared, name=_BLOCK, flat_settings=True)
    return [index for index, entry in found.items() if entry["settings"].get(_BLOCK) == "true"]


def begin_drop(indices: Indices, name: str, blocked: list[str]) -> None:
    api = indices.connection.client.indices
    indices.connection.call(
        api.put_alias, index=blocked, name=_alias(indices, name), body={"is_hidden": True}
    )
    indices.delete_collection(name)
    progress.note(f"The cluster's disk is full. The runs and pairs of @{name} go once it takes writes again.")


def unfinished_drops(indices: Indices) -> set[str]:
    api = indices.connection.client.indices
    found = indices.connection.call(api.get_alias, name=_alias(indices, "*"), tolerate=(403, 404))
    return {alias.rpartition("@")[2] for entry in found.values() for alias in entry["aliases"]}


def end_drop(indices: Indices, name: str) -> None:
    api, alias = indices.connection.client.indices, _alias(indices, name)
    if holders := list(indices.connection.call(api.get_alias, name=alias, tolerate=(404,))):
        indices.connection.call(api.delete_alias, index=holders, name=alias, tolerate=(404,))


def _alias(indices: Indices, name: str) -> str:
    return f"{indices.name('state')}@dropped@{name}"
