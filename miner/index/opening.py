"""Chooses the engine. Only the chosen one is imported."""

from contextlib import AbstractContextManager, closing

from miner.index.options import StoreOptions
from miner.index.protocol import Store


def open_store(options: StoreOptions) -> AbstractContextManager[Store]:
    """Nothing is created until something is stored."""
    if options.es:
        from miner.index.cluster.store import ClusterStore

        return closing(ClusterStore(options))
    from miner.index.embedded.store import EmbeddedStore

    return closing(EmbeddedStore(options.store))
