"""Indices for one run. Each names its process, so that those of killed runs can be removed."""

import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from miner.errors import MinerError
from miner.index.cluster.connection import BRIEF_SECONDS, Action
from miner.index.cluster.indices import Indices
from miner.index.cluster.liveness import has_ended, heartbeat, this_process
from miner.index.cluster.refusals import Refused
from miner.index.cluster.search import ClusterIndex, entry_fields
from miner.index.items import IndexedText
from miner.index.protocol import Index

RENEW_SECONDS = 120.0
# Far more than clocks differ between machines.
ABANDONED_SECONDS = 3600.0


@contextmanager
def temporary_index(indices: Indices, entries: Iterable[IndexedText]) -> Iterator[Index]:
    connection, suffix = indices.connection, uuid.uuid4().hex
    name = indices.name("temporary", suffix)

    def renew() -> None:
        indices.set_mark(name, None, renewed=time.time(), **this_process())

    try:
        indices.ensure("temporary", suffix, renewed=time.time(), **this_process())
        with heartbeat(renew, RENEW_SECONDS):
            # `create`, since a repeated `index` would leave a deleted copy in BM25's statistics.
            connection.bulk(Action("create", name, entry.key, entry_fields(entry)) for entry in entries)
            connection.refresh(name)
            # One segment is searched half again as fast.
            patient = connection.client.options(request_timeout=3600)
            connection.call(patient.indices.forcemerge, index=name, max_num_segments=1)
            connection.refresh(name)
            yield ClusterIndex(connection, name)
    finally:
        with suppress(MinerError):
            api = connection.client.options(request_timeout=15).indices
            connection.retry(lambda: api.delete(index=name, ignore_unavailable=True), BRIEF_SECONDS)


def remove_abandoned(indices: Indices) -> None:
    # A reader without the right to delete leaves them to the next writer.
    with suppress(Refused):
        for name, mark in indices.marks("temporary", "*").items():
            if has_ended(mark) or time.time() - mark["renewed"] > ABANDONED_SECONDS:
                indices.delete("temporary", name.rpartition("-")[2])
