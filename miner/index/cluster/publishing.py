"""The pairs and traces that a run publishes on the cluster, for people to inspect."""

import datetime
from collections.abc import Iterable, Iterator

from miner.index.cluster.connection import Action, Json, matching
from miner.index.cluster.indices import Indices
from miner.index.cluster.locks import Lock
from miner.index.cluster.pair_dates import ensure_pairs, pair_dates
from miner.index.items import key_of_parts
from miner.index.locking import lock_name
from miner.index.protocol import MinedPair, Run, Trace
from miner.index.published import pair_fields, trace_fields


def publish(
    indices: Indices, lock: Lock, run: Run, pairs: Iterable[MinedPair], withdrawn: Iterable[int] | None
) -> None:
    index, now = ensure_pairs(indices, lock), datetime.datetime.now(datetime.UTC)
    state, publisher = indices.name("state"), _publisher_key(run)
    if withdrawn is None:
        # Until all is written, the pairs are nobody's.
        lock.bulk([Action("delete", state, publisher)])
        stale = {each["key"] for each in indices.connection.scan(index, between(run), ())}
    else:
        stale = set(withdrawn)

    def actions() -> Iterator[Action]:
        for pair in pairs:
            fields = pair_fields(run, pair)
            stale.discard(fields["key"])
            # A key that follows from the fields says that they are the same, and then the time stays too.
            verb = "create" if pair.key is None else "index"
            yield Action(verb, index, fields["key"], _with_keys_as_text(fields) | pair_dates(fields, now))

    lock.bulk(actions())
    lock.bulk(Action("delete", index, key) for key in stale)
    indices.connection.refresh(index)
    if withdrawn is None:
        lock.bulk([Action("index", state, publisher, {"kind": "publisher", "owner": lock_name(run)})])


def publishes(indices: Indices, run: Run) -> bool:
    """Not if someone has deleted the pairs index, so that it is filled again."""
    if len(indices.existing("state", "pairs")) < 2:
        return False
    found = indices.connection.get(indices.name("state"), [_publisher_key(run)])
    return bool(found) and found[0]["owner"] == lock_name(run)


def publish_traces(indices: Indices, lock: Lock, run: Run, traces: Iterable[Trace]) -> None:
    index = indices.ensure("traces")
    indices.add_fields(index, "traces", "backward")
    published = (_with_keys_as_text(trace_fields(run, trace)) for trace in traces)
    lock.bulk(Action("index", index, fields["key"], fields) for fields in published)
    indices.connection.refresh(index)


def unpublish(indices: Indices, lock: Lock, run: Run) -> None:
    for index in indices.existing("traces"):
        for direction in run, run._replace(source=run.target, target=run.source):
            lock.delete_matching(index, between(direction))
    lock.delete_matching(indices.name("pairs"), between(run))


def between(run: Run) -> Json:
    """The query for what is published of its two collections."""
    return matching(**{"source.collection": run.source, "target.collection": run.target})


def _with_keys_as_text(fields: Json) -> Json:
    """A browser would round them, as it would the document's own key."""

    def as_text(side: Json) -> Json:
        key = side["key"]
        return side | {"key": list(map(str, key)) if isinstance(key, list) else str(key)}

    return fields | {name: as_text(fields[name]) for name in ("source", "target") if "key" in fields[name]}


def _publisher_key(run: Run) -> int:
    """Of the document that names the run whose pairs are published."""
    return key_of_parts("publisher", run.source, run.target)
