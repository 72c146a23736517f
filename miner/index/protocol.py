"""What a search engine must offer. The embedded engine and Elasticsearch both implement this."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from miner.arrays import Floats, Ints
from miner.index.items import IndexedText, Item
from miner.index.ledger import Ledger, Query
from miner.records import Pair, Record, Sentence

Unit = Literal["sentences", "documents"]

EVERY = 0, 2**63 - 1


class Queries(NamedTuple):
    """Weighted BM25 queries. Query `q` holds the stems `vocabulary[t]` for `t` in
    `terms[offsets[q] : offsets[q + 1]]`, heaviest first; the engine multiplies each weight by idf.

    With a `window`, a hit is dated at most that many days from `days[q]`. UNDATED on either side passes.
    """

    vocabulary: Sequence[str]
    offsets: Ints
    terms: Ints
    weights: Floats
    days: Ints
    window: int | None = None


class Hits(NamedTuple):
    """Sorted by query, then by falling score, then by key."""

    queries: Ints
    keys: Ints
    scores: Floats


class Index(Protocol):
    def search(self, queries: Queries, limit: int) -> Hits:
        """The `limit` best hits of each query, or an error: never a partial result. Thread-safe."""


class Blobs(Protocol):
    """A run's state: named byte strings, each written whole or not at all."""

    def get(self, name: str) -> bytes | None: ...

    def put(self, name: str, data: bytes) -> None:
        """Only for whoever holds the state exclusively, as is `delete`."""

    def add(self, name: str, data: bytes) -> bytes:
        """Store it unless the name is taken, and give what is stored. The first writer wins."""

    def names(self) -> list[str]: ...

    def delete(self, names: Iterable[str]) -> None: ...


@dataclass(frozen=True)
class Collection:
    name: str
    language: str
    documents: int
    sentences: int
    # Changes when the content does, and differs for a collection that was dropped and made again.
    revision: str
    # Of the last batch of records that changed it. Each item has that of the batch that wrote it.
    serial: int


class Scope(NamedTuple):
    """The items of a collection that lie in all three ranges, ends included. UNDATED is a day too."""

    serials: tuple[int, int] = EVERY
    days: tuple[int, int] = EVERY
    keys: tuple[int, int] = EVERY


@dataclass
class Added:
    """What became of the records given to `Store.add`."""

    new: int = 0
    changed: int = 0
    unchanged: int = 0
    duplicates: int = 0
    sentences: int = 0
    # Left out, because they had been removed.
    removed: int = 0


class Run(NamedTuple):
    """Two collections, and a digest of the settings with which they are mined."""

    source: str
    target: str
    settings: str


class MinedPair(NamedTuple):
    pair: Pair
    # "source word=target word" for each link.
    matched_words: list[str]
    # The sentences of each side, if either is joined. The pair goes when any of them does.
    parts: tuple[Sequence[Sentence], Sequence[Sentence]] = (), ()
    # What it was first published under, and when. Else its key follows from its fields.
    key: int | None = None
    mined_at: str | None = None
    query: Query | None = None


class Trace(NamedTuple):
    """The query and the ranked hits of the sentence `source`. Going `backward`, that is a target sentence."""

    source: Sentence
    terms: list[tuple[str, float]]
    hits: list[tuple[Sentence, float]]
    backward: bool = False


class Store(Protocol):
    """Collections, their indexes and the state of runs over them."""

    # Its folder or address, for messages.
    place: str
    # Searches worth keeping in flight for each worker thread.
    searches_per_worker: int
    # If not, a corpus in memory is indexed from its own arrays, and needs no `temporary_index`.
    is_remote: bool

    def add(
        self,
        name: str,
        language: str,
        records: Iterable[Record],
        *,
        replace: bool = False,
        restore: bool = False,
    ) -> Added:
        """Split, store and index records, creating the collection if need be.

        Raises `ReusedIds` before many records give way to unrelated text, unless told to `replace`.
        Leaves out the ids and texts that were removed, unless told to `restore` them.
        """

    def remove(self, name: str, keys: Iterable[int]) -> None:
        """Take the text out of these items. `keys` is read while no other process can add."""

    def purge(self, name: str, removed: Sequence[Item]) -> None:
        """Take these items out of the published pairs, rivals and traces, and out of the engine's files."""

    def collections(self) -> list[Collection]: ...

    def drop(self, name: str) -> None:
        """Delete a collection, and the runs and pairs that involve it."""

    def scan(self, name: str) -> Iterator[tuple[int, Sentence]]:
        """Every sentence with its key, each document's together and in order.

        A key is a 63-bit hash that changes with the sentence's id, text or date. Keys and order depend
        on the content alone: not on the engine, nor on the order of adding.
        """

    def items(self, name: str, scope: Scope) -> Iterator[Item]:
        """By key, those out of sight too. The time goes by the size of the scope, not of the collection."""

    def census(self, name: str, scope: Scope) -> dict[int, int]:
        """How many sentences each day of the scope has, if it has any."""

    def find_items(self, name: str, keys: Sequence[int]) -> Iterator[Item]:
        """Those that exist, in no set order."""

    def find_sentences(self, name: str, keys: Sequence[int]) -> Iterator[tuple[int, Sentence]]:
        """Those that exist, with their keys, in no set order."""

    def index(self, name: str, unit: Unit) -> Index:
        """A collection's index. The key of a document is `text.corpus.text_key(its id)`.

        Terms that another tokeniser made are replaced first, here and in `add`.
        """

    def temporary_index(self, entries: Iterable[IndexedText]) -> AbstractContextManager[Index]:
        """An index for this run only, which leaves nothing behind."""

    def runs(self) -> list[Run]: ...

    def state(self, run: Run, *, exclusive: bool) -> AbstractContextManager[Blobs]:
        """A run's state. Those who share it, such as `--part` workers, may only `add` to it."""

    def peek(self, run: Run, name: str) -> bytes | None:
        """One blob of a run's state, without waiting for whoever holds it."""

    def state_to_read(self, run: Run) -> Blobs:
        """For a worker of the process that holds the state. It takes no lock."""

    def ledger(self, run: Run) -> Ledger:
        """To write to it, ask for it while holding the run's state exclusively."""

    def drop_run(self, run: Run) -> None:
        """Delete its state and its ledger, and the published pairs if they are its own."""

    def publish(self, run: Run, pairs: Iterable[MinedPair], withdrawn: Iterable[int] | None = None) -> None:
        """Make these the current pairs of the run's two collections, for people to inspect.

        With `withdrawn`, the keys of those that go, all others stay.
        """

    def publishes(self, run: Run) -> bool:
        """Whether the published pairs of its two collections are this run's."""

    def published(self, run: Run) -> Iterator[dict[str, Any]]:
        """The published pairs of its two collections, as `published.pair_fields` gave them."""

    def publish_traces(self, run: Run, traces: Iterable[Trace]) -> None: ...

    def close(self) -> None: ...
