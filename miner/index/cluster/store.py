"""The store on an Elasticsearch cluster."""

import datetime
import json
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress

from miner.errors import MinerError
from miner.index.adding import add_records
from miner.index.checks import check_language, check_name, lock_name, no_collection, with_its_runs
from miner.index.cluster import full_disk
from miner.index.cluster.blobs import ClusterBlobs
from miner.index.cluster.connection import Action, Connection, Json, any_of, matching
from miner.index.cluster.indices import Indices
from miner.index.cluster.locks import Lock
from miner.index.cluster.pair_dates import ensure_pairs, pair_dates
from miner.index.cluster.rebuilding import has_sentences, make_ready
from miner.index.cluster.refusals import Refused
from miner.index.cluster.search import ClusterIndex
from miner.index.cluster.shelf import DOCUMENTS_A_PAGE, ClusterShelf
from miner.index.cluster.temporary import remove_abandoned, temporary_index
from miner.index.cluster.terms import ClusterTerms
from miner.index.items import Entry, Item, key_of_parts
from miner.index.options import StoreOptions
from miner.index.protocol import Added, Blobs, Collection, Index, MinedPair, Run, Trace, Unit
from miner.index.published import pair_fields, trace_fields
from miner.index.reindexing import outdated, reindex
from miner.records import Record, Sentence
from miner.text import versions


class ClusterStore:
    """Implements `protocol.Store`."""

    # One request is on the server while the answer to another is being read.
    searches_per_worker = 2

    def __init__(self, options: StoreOptions) -> None:
        self._connection = Connection(options)
        self._indices = Indices(self._connection, options)
        remove_abandoned(self._indices)
        # What this login cannot do now is left to a later command.
        with suppress(MinerError):
            for name in full_disk.unfinished_drops(self._indices):
                if not full_disk.blocked_indices(self._indices):
                    self._finish_drop(name)

    def add(self, name: str, language: str, records: Iterable[Record]) -> Added:
        check_name(name)
        if name in full_disk.unfinished_drops(self._indices):
            self._finish_drop(name)
        with self._locked(name) as (lock, blobs):
            if mark := self._indices.mark("documents", name):
                check_language(name, mark["language"], language)
            make_ready(self._indices, name, lock)
            reindex(name, ClusterTerms(self._indices, name, lock))
            shelf = ClusterShelf(self._indices, name, language, lock, blobs)
            added = add_records(shelf, language, records)
            shelf.finish()
            return added

    def collections(self) -> list[Collection]:
        marks = self._indices.marks("documents", "*")
        start = len(self._indices.name("documents")) + 1
        return [
            Collection(index[start:], mark["language"], *self._counts(index), mark["revision"])
            for index, mark in sorted(marks.items())
        ]

    def drop(self, name: str) -> None:
        self._documents_index(name)
        if blocked := full_disk.blocked_indices(self._indices):
            full_disk.begin_drop(self._indices, name, blocked)
            return
        with self._locked(name) as (_, blobs):
            self._delete_runs_and_pairs(name, blobs)
            self._indices.delete_collection(name)

    def scan(self, name: str) -> Iterator[tuple[int, Sentence]]:
        index = self._documents_index(name)
        self._connection.refresh(index)
        documents, _ = self._counts(index)
        page = DOCUMENTS_A_PAGE if documents else 5000
        for fields in self._connection.scan(index, {"match_all": {}}, Item._fields, page):
            yield from Item.from_json(fields).sentences()

    def index(self, name: str, unit: Unit) -> Index:
        self._documents_index(name)
        if not has_sentences(self._indices, name):
            with self._locked(name, patient=True) as (lock, _):
                make_ready(self._indices, name, lock)
        self._update_terms(name)
        self._connection.refresh(self._indices.name(unit, name))
        return ClusterIndex(self._connection, self._indices.name(unit, name))

    def temporary_index(self, entries: Iterable[Entry]) -> AbstractContextManager[Index]:
        return temporary_index(self._indices, entries)

    def runs(self) -> list[Run]:
        return sorted(
            Run(*json.loads(fields["run"]))
            for index in self._indices.existing("state")
            for fields in self._connection.scan(index, matching(kind="run"), ["run"])
        )

    @contextmanager
    def state(self, run: Run, *, exclusive: bool) -> Iterator[Blobs]:
        with self._locked(run, exclusive=exclusive) as (_, blobs):
            fields = {"kind": "run", "owner": lock_name(run), "run": json.dumps(run)}
            self._connection.bulk([Action("create", self._indices.name("state"), key_of_parts(*run), fields)])
            yield blobs

    def publish(self, run: Run, pairs: Iterable[MinedPair]) -> None:
        """Writes only the difference, so `mined_at` says since when a pair has stood as it is."""
        index = ensure_pairs(self._indices)
        query = matching(**{"source.collection": run.source, "target.collection": run.target})
        stale = {fields["key"] for fields in self._connection.scan(index, query, ())}
        now = datetime.datetime.now(datetime.UTC)

        def additions() -> Iterator[Action]:
            for pair in pairs:
                fields = pair_fields(run, pair)
                if fields["key"] in stale:
                    stale.remove(fields["key"])
                    continue
                yield Action("create", index, fields["key"], fields | pair_dates(fields, now))

        self._connection.bulk(additions())
        self._connection.bulk(Action("delete", index, key) for key in stale)
        self._connection.refresh(index)

    def publish_traces(self, run: Run, traces: Iterable[Trace]) -> None:
        index = self._indices.ensure("traces")
        published = (trace_fields(run, trace) for trace in traces)
        self._connection.bulk(Action("index", index, fields["key"], fields) for fields in published)
        self._connection.refresh(index)

    def close(self) -> None:
        self._connection.close()

    def _finish_drop(self, name: str) -> None:
        with self._locked(name) as (_, blobs):
            # If the collection is there, the drop was killed early, or an older miner has made it anew.
            if not self._indices.mark("documents", name):
                self._delete_runs_and_pairs(name, blobs)
            full_disk.end_drop(self._indices, name)

    def _delete_runs_and_pairs(self, name: str, own_blobs: ClusterBlobs) -> None:
        """The caller holds the collection's lock."""
        subjects = with_its_runs(name, self.runs())
        with ExitStack() as locks:
            owners = [own_blobs, *(locks.enter_context(self._locked(run))[1] for run in subjects[1:])]
            # In an order that lets a killed drop be repeated.
            either = [matching(**{f"{side}.collection": name}) for side in ("source", "target")]
            for index in self._indices.existing("pairs", "traces"):
                self._connection.delete_matching(index, {"bool": {"should": either}})
            for blobs in owners:
                blobs.delete(blobs.names())
            for owned in any_of("owner", map(lock_name, subjects)):
                self._connection.delete_matching(self._indices.name("state"), owned)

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
            yield lock, ClusterBlobs(self._connection, index, name, lock)

    def _documents_index(self, name: str) -> str:
        check_name(name)
        if not self._indices.mark("documents", name):
            raise no_collection(name, f"Elasticsearch at {self._connection.place}")
        return self._indices.name("documents", name)

    def _counts(self, index: str) -> tuple[int, int]:
        """Of the documents and the sentences in sight."""
        sums: Json = {
            "documents": {"filter": matching(is_document=True, duplicate=False)},
            "sentences": {"sum": {"field": "sentence_count"}},
        }
        found = self._connection.search(index, {"size": 0, "aggs": sums})["aggregations"]
        return found["documents"]["doc_count"], int(found["sentences"]["value"])
