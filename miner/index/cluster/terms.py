"""The indexed words of a collection on the cluster."""

from collections.abc import Callable, Iterator

from miner import progress
from miner.index.cluster.connection import Action, Json, matching
from miner.index.cluster.indices import Indices
from miner.index.cluster.items import DOCUMENTS_A_PAGE
from miner.index.cluster.locks import Lock
from miner.index.items import Item
from miner.records import Sentence
from miner.text.words import versions
from miner.text.words.tokens import index_text


class ClusterTerms:
    """Implements `reindexing.IndexedWords`. Without a `lock` it only reads.

    The cluster does not give `words` back, so all that may differ is written.
    """

    def __init__(self, indices: Indices, name: str, lock: Lock | None = None) -> None:
        self._indices, self._connection, self._name, self._lock = indices, indices.connection, name, lock
        self._documents, self._sentences = indices.name("documents", name), indices.name("sentences", name)

    def made_by(self) -> str | None:
        mark = self._indices.mark("documents", self._name)
        return str(mark.get("tokenisers", versions.FIRST)) if mark else None

    def record(self, made_by: str) -> None:
        assert self._lock
        self._indices.update_mark("documents", self._name, self._lock, tokenisers=made_by)

    def rewrite(self, is_stale: Callable[[str], bool]) -> None:
        assert self._lock
        # Not from the items: a killed `add` leaves sentences without one, which its rerun does not rewrite.
        count = 0

        def sentences() -> Iterator[Action]:
            nonlocal count
            for fields in self.stale_sentences(is_stale):
                count += 1
                words = index_text(fields["text"])
                yield Action("index", self._sentences, fields["key"], fields | {"words": words})

        self._lock.bulk(sentences())
        if count:
            self._lock.bulk(self._documents_again(is_stale))
            self._connection.refresh(f"{self._sentences},{self._documents}")

    def stale_sentences(self, is_stale: Callable[[str], bool]) -> Iterator[Json]:
        every = self._connection.scan(self._sentences, {"match_all": {}}, Sentence._fields)
        with progress.bar("Checking the index") as advance:
            for fields in every:
                advance(1)
                if is_stale(fields["text"]):
                    yield fields

    def _documents_again(self, is_stale: Callable[[str], bool]) -> Iterator[Action]:
        query, wanted = (
            matching(is_document=True, duplicate=False),
            (*Item._fields, "sentence_count", "serial"),
        )
        for fields in self._connection.scan(self._documents, query, wanted, DOCUMENTS_A_PAGE):
            if any(map(is_stale, fields["text"])):
                words = " ".join(map(index_text, fields["text"]))
                yield Action("index", self._documents, fields["key"], fields | {"words": words})
