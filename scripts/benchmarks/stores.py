"""Throwaway stores on either engine."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from miner.index.options import StoreOptions

from elasticsearch_server import Server, own_prefix


@contextmanager
def empty_store(server: Server | None) -> Iterator[StoreOptions]:
    if server is None:
        with tempfile.TemporaryDirectory() as folder:
            yield StoreOptions(store=folder)
    else:
        with server.client() as client, own_prefix(client) as prefix:
            yield StoreOptions(es=server.urls, es_prefix=prefix)


def flags(store: StoreOptions) -> list[str]:
    if not store.es:
        return [f"--store={store.store}"]
    return [*(f"--es={url.get_secret_value()}" for url in store.es), f"--es-prefix={store.es_prefix}"]
