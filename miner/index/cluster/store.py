"""The store on an Elasticsearch or OpenSearch cluster."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import partial

from miner.errors import MinerError
from miner.index.adding.records import add_records, remove_items
from miner.index.adding.reindexing import outdated, reindex
from miner.index.checks import FORMAT_VERSION, check_language, check_name, no_collection
from miner.index.cluster import full_disk, publishing
from miner.index.cluster.blobs import ClusterBlobs
from miner.index.cluster.connection import Action, Connection, Json, matching
from miner.index.cluster.indices import Indices
from miner.index.cluster.items import DOCUMENTS_A_PAGE, ClusterItems
from miner.index.cluster.ledger import ClusterLedger
from miner.index.cluster.locks import Lock
from miner.index.cluster.purging import purge
from miner.index.cluster.rebuilding import has_sentences, make_ready
from miner.index.cluster.refusals import Refused
from miner.index.cluster.scopes import query_of, sentences_by_day
from miner.index.cluster.search import ClusterIndex
from miner.index.cluster.temporary import remove_abandoned, temporary_index
from miner.index.cluster.terms import ClusterTerms
from miner.index.items import IndexedText, Item, key_of_parts
from miner.index.locking import lock_name
from miner.index.options import StoreOptions
from miner.index.protocol import Added, Blobs, Collection, Index, MinedPair, Run, Scope, Trace, Unit
from miner.index.published import sentence_from
from miner.kernels import ordered_map, pages
from miner.records import Record, Sentence
from miner.text.words import versions


class ClusterStore:
    """Implements `protocol.Store`."""

    # One request is on the server while the answer to another is being read.
    searches_per_worker = 2
    is_remote = True

    def __init__(self, options: StoreOptions) -> None:
        self._connection = Connection(options)
        self.place = self._connection.place
        self._indices = Indices(self._connection, options)
        self._run_locks: dict[Run, Lock] = {}
        remove_abandoned(self._indices)
        # What this login cannot do now is left to a later command.
        with suppress(MinerError):
            for name in full_disk.unfinished_drops(self._indices):
                if not full_disk.blocked_indices(self._indices):
                    self._finish_drop(name)

    def add(
        self,
        name: str,
        language: str,
        records: Iterable[Record],
        *,
        replace: bool = False,
        restore: bool = False,
    ) -> Added:
        check_name(name)
        if name in full_disk.unfinished_drops(self._indices):
            self._finish_drop(name)
        with self._locked(name) as (lock, blobs):
            if mark := self._indices.mark("documents", name):
                check_language(name, mark["language"], language)
            make_ready(self._indices, name, lock)
            reindex(name, ClusterTerms(self._indices, name, lock))
            item_store = ClusterItems(self._indices, name, language, lock, blobs)
            added = add_records(item_store, language, records, replace=replace, restore=restore)
            item_store.finish()
            return added

    def remove(self, name: str, keys: Iterable[int]) -> None:
        self._documents_index(name)
        with self._locked(name) as (lock, blobs):
            if not (mark := self._indices.mark("documents", name)):
                raise no_collection(name, self.place)
            make_ready(self._indices, name, lock)
            item_store = ClusterItems(self._indices, name, mark["language"], lock, blobs)
            item_store.create()
            remove_items(item_store, keys)
            item_store.finish()

    def purge(self, name: str, removed: Sequence[Item]) -> None:
        with self._locked(name) as (lock, blobs):
            purge(self._indices, lock, name, removed)
            # What a killed writer left of its journal.
            blobs.delete([])

    def collections(self) -> list[Collection]:
        marks = self._indices.marks("documents", "*")
        start = len(self._indices.name("documents")) + 1
        return [
            Collection(
                index[start:], mark["language"], *self._counts(index), mark["revision"], mark.get("serial", 0)
            )
            for index, mark in sorted(marks.items())
        ]

    def drop(self, name: str) -> None:
        self._documents_index(name)
        if blocked := full_disk.blocked_indices(self._indices):
            if not self._connection.is_opensearch:
                full_disk.begin_drop(self._indices, name, blocked)
                return
            # It can be rebuilt, and the space that it frees may lift the block while the lock is retried.
            self._indices.delete("sentences", name)
        with self._locked(name) as (lock, blobs):
            self._delete_runs_and_pairs(name, lock, blobs)
            self._indices.delete_collection(name, lock)

    def scan(self, name: str) -> Iterator[tuple[int, Sentence]]:
        return (keyed for item in self.items(name, Scope()) for keyed in item.sentences())

    def items(self, name: str, scope: Scope) -> Iterator[Item]:
        index = self._documents_index(name)
        self._connection.refresh(index)
        has_documents = self._connection.search(
            index, {"size": 1, "query": matching(is_document=True), "track_total_hits": False}
        )
        page = DOCUMENTS_A_PAGE if has_documents.get("hits", {}).get("hits") else 5000
        yield from map(Item.from_json, self._connection.scan(index, query_of(scope), Item._fields, page))

    def census(self, name: str, scope: Scope) -> dict[int, int]:
        return dict(sentences_by_day(self._connection, self._documents_index(name), scope))

    def find_items(self, name: str, keys: Sequence[int]) -> Iterator[Item]:
        for page in pages(keys, DOCUMENTS_A_PAGE):
            yield from map(Item.from_json, self._connection.get(self._indices.name("documents", name), page))

    def find_sentences(self, name: str, keys: Sequence[int]) -> Iterator[tuple[int, Sentence]]:
        index = self._indices.name("sentences", name)
        for found in ordered_map(partial(self._connection.get, index), pages(keys, 2000), workers=2):
            yield from ((fields["key"], sentence_from(fields)) for fields in found)

    def index(self, name: str, unit: Unit) -> Index:
        self._documents_index(name)
        if not has_sentences(self._indices, name):
            with self._locked(name, patient=True) as (lock, _):
                make_ready(self._indices, name, lock)
        self._update_terms(name)
        self._connection.refresh(self._indices.name(unit, name))
        return ClusterIndex(self._connection, self._indices.name(unit, name))

    def temporary_index(self, entries: Iterable[IndexedText]) -> AbstractContextManager[Index]:
        return temporary_index(self._indices, entries)

    def runs(self) -> list[Run]:
        return sorted(
            Run(*json.loads(fields["run"]))
            for index in self._indices.existing("state")
            for fields in self._connection.scan(index, matching(kind="run"), ["run"])
        )

    @contextmanager
    def state(self, run: Run, *, exclusive: bool) -> Iterator[Blobs]:
        with self._locked(run, exclusive=exclusive) as (lock, blobs):
            for name in run.source, run.target:
                self._keep_older_miners_out(name)
            fields = {"kind": "run", "owner": lock_name(run), "run": json.dumps(run)}
            lock.bulk([Action("create", self._indices.name("state"), key_of_parts(*run), fields)])
            self._run_locks[run] = lock
            try:
                yield blobs
            finally:
                self._run_locks.pop(run, None)

    def peek(self, run: Run, name: str) -> bytes | None:
        return self.state_to_read(run).get(name) if self._indices.existing("state") else None

    def state_to_read(self, run: Run) -> Blobs:
        return ClusterBlobs(self._connection, self._indices.name("state"), run)

    def ledger(self, run: Run) -> ClusterLedger:
        return ClusterLedger(self._indices, key_of_parts(*run), self._run_locks.get(run))

    def drop_run(self, run: Run) -> None:
        with self._locked(run) as (lock, blobs):
            self._delete_run(run, lock, blobs)

    def publish(self, run: Run, pairs: Iterable[MinedPair], withdrawn: Iterable[int] | None = None) -> None:
        with self._lock_of(run) as lock:
            publishing.publish(self._indices, lock, run, pairs, withdrawn)

    def publishes(self, run: Run) -> bool:
        return publishing.publishes(self._indices, run)

    def published(self, run: Run) -> Iterator[Json]:
        for index in self._indices.existing("pairs"):
            yield from self._connection.scan(index, publishing.between(run), ["*"])

    def publish_traces(self, run: Run, traces: Iterable[Trace]) -> None:
        with self._lock_of(run) as lock:
            publishing.publish_traces(self._indices, lock, run, traces)

    def close(self) -> None:
        self._connection.close()

    def _keep_older_miners_out(self, name: str) -> None:
        """They would add items without a serial, which a stored run never sees."""
        if (mark := self._indices.mark("documents", name)) and mark["format"] < FORMAT_VERSION:
            with self._locked(name, patient=True) as (lock, _):
                self._indices.update_mark("documents", name, lock)

    def _delete_run(self, run: Run, lock: Lock, blobs: ClusterBlobs) -> None:
        """In an order that lets a killed drop be repeated, and leaves no head without its candidates."""
        if self.publishes(run):
            publishing.unpublish(self._indices, lock, run)
        blobs.delete(blobs.names())
        ClusterLedger(self._indices, key_of_parts(*run), lock).clear()
        lock.delete_matching(self._indices.name("state"), matching(owner=lock_name(run)))

    def _finish_drop(self, name: str) -> None:
        with self._locked(name) as (lock, blobs):
            # If the collection is there, the drop was killed early, or an older miner has made it anew.
            if not self._indices.mark("documents", name):
                self._delete_runs_and_pairs(name, lock, blobs)
            full_disk.end_drop(self._indices, name)

    def _delete_runs_and_pairs(self, name: str, lock: Lock, blobs: ClusterBlobs) -> None:
        """With the collection's own lock and blobs."""
        with ExitStack() as locks:
            held = {run: locks.enter_context(self._locked(run)) for run in self.runs() if name in run[:2]}
            either = [matching(**{f"{side}.collection": name}) for side in ("source", "target")]
            for index in self._indices.existing("pairs", "traces"):
                lock.delete_matching(index, {"bool": {"should": either}})
            for run, own in held.items():
                self._delete_run(run, *own)
            blobs.delete(blobs.names())
            lock.delete_matching(self._indices.name("state"), matching(owner=lock_name(name)))

    def _update_terms(self, name: str) -> None:
        """A login that may only read can still search a collection in which no term would change."""
        terms = ClusterTerms(self._indices, name)
        if not (made_by := outdated(name, terms)):
            return
        try:
            with self._locked(name, patient=True) as (lock, _):
                make_ready(self._indices, name, lock)
                reindex(name, ClusterTerms(self._indices, name, lock))
        except Refused as error:
            if error.status != 403:
                raise
            if any(terms.stale_sentences(versions.may_differ(made_by))):
                if error.is_block:
                    raise
                raise MinerError(
                    f"Collection {name!r} was indexed with another tokeniser, and this login may not update"
                    " it. Run the command once with a login that may write its indices."
                ) from None

    @contextmanager
    def _locked(
        self, subject: str | Run, *, exclusive: bool = True, patient: bool = False
    ) -> Iterator[tuple[Lock, ClusterBlobs]]:
        index, name = self._indices.ensure("state"), lock_name(subject)
        with Lock(self._connection, index, name, exclusive=exclusive).held(patient=patient) as lock:
            yield lock, ClusterBlobs(self._connection, index, subject, lock)

    @contextmanager
    def _lock_of(self, run: Run) -> Iterator[Lock]:
        """The one under which the caller holds the run's state, or else a new one."""
        if run in self._run_locks:
            yield self._run_locks[run]
        else:
            with self._locked(run) as (lock, _):
                yield lock

    def _documents_index(self, name: str) -> str:
        check_name(name)
        if not self._indices.mark("documents", name):
            raise no_collection(name, self.place)
        return self._indices.name("documents", name)

    def _counts(self, index: str) -> tuple[int, int]:
        """Of the documents and the sentences in sight."""
        sums: Json = {
            "documents": {"filter": matching(is_document=True, duplicate=False)},
            "sentences": {"sum": {"field": "sentence_count"}},
        }
        found = self._connection.search(index, {"size": 0, "aggs": sums})["aggregations"]
        return found["documents"]["doc_count"], int(found["sentences"]["value"])
