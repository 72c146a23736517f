"""What a stored run keeps of each pair that it found, under keys that outlast the run."""

import datetime
import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from miner.index.items import item_key, key_of_parts, sentence_key
from miner.records import Pair, Sentence
from miner.text.sentences.splitting import joined_sentence

Parts = tuple[Sequence[Sentence], Sequence[Sentence]]

_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
_KEY_BITS = 2**63 - 1


class Status(IntEnum):
    # A sentence has changed, or a refresh did not find the pair again. It stays for `--since`.
    GONE = 0
    RUNNER_UP = 1
    SELECTED = 2


def handle(side: int, key: int) -> int:
    """An item's key or the hash of a text, told apart from the same one on the other side."""
    return (key & _KEY_BITS) ^ side


def rival_handle(side: int, item: int) -> int:
    """For the candidates that show a sentence of this item among their rivals."""
    return handle(side, ~item)


class Rival(NamedTuple):
    """Another hit of a pair's query, with the start of its text and its BM25 score."""

    id: str
    document: str | None
    text: str
    score: float

    @property
    def item(self) -> int:
        return item_key(Sentence(self.id, self.text, self.document))


class Query(NamedTuple):
    """A search by one `side` of a pair. `score` is the other side's, if that was among the first hits."""

    side: int
    terms: str
    score: float | None
    rivals: list[Rival]


@dataclass(eq=False)
class Candidate:
    """`parts` are the sentences of each side. `text_hashes` are of their words, `fingerprints` of the pair.

    It was found by the run's `plan` of that number, last written by its update `changed`, and selected,
    withdrawn, selected again and so on by those in `turns`. `alone` and `documents` are for the report.
    """

    score: float
    parts: Parts
    text_hashes: Sequence[Sequence[int]]
    fingerprints: Sequence[int]
    links: Sequence[tuple[int, int, float]] = ()
    matched_words: Sequence[str] = ()
    alone: float | None = None
    documents: float | None = None
    # (feature, value, added) for what counted most in its score.
    reasons: Sequence[tuple[str, float, float]] = ()
    is_gone: bool = False
    plan: int = 0
    changed: int = 0
    turns: list[int] = field(default_factory=list)
    published_key: int | None = None
    mined_at: str | None = None
    # Once its text is erased: the keys that its sentences had.
    erased_keys: list[list[int]] | None = None
    query: Query | None = None

    @cached_property
    def sentence_keys(self) -> list[list[int]]:
        return self.erased_keys or [list(map(sentence_key, side)) for side in self.parts]

    @cached_property
    def key(self) -> int:
        return key_of_parts(*self.sentence_keys)

    @cached_property
    def items(self) -> list[int]:
        """The key of the record that each side comes from."""
        return [item_key(side[0]) for side in self.parts]

    @cached_property
    def text_keys(self) -> list[int]:
        """The handles of its texts. Candidates that share one compete."""
        return [handle(side, text_hash) for side, own in enumerate(self.text_hashes) for text_hash in own]

    @property
    def handles(self) -> set[int]:
        """All that it can be looked up by."""
        query = self.query
        return {
            *([rival_handle(1 - query.side, each.item) for each in query.rivals] if query else ()),
            *self.text_keys,
            *map(handle, (0, 1), self.items),
            *(handle(0, each) for each in self.fingerprints),
        }

    @property
    def pair(self) -> Pair:
        sides = map(joined_sentence, self.parts)
        return Pair(self.score, *(map(_ids_alone, sides) if self.erased_keys else sides))

    @property
    def is_selected(self) -> bool:
        return len(self.turns) % 2 == 1

    @property
    def status(self) -> Status:
        return Status.SELECTED if self.is_selected else Status.GONE if self.is_gone else Status.RUNNER_UP

    def was_selected(self, update: int) -> bool:
        return sum(turn <= update for turn in self.turns) % 2 == 1

    def erase(self) -> None:
        """Keep the ids, scores and history, and no word of either side."""
        self.erased_keys = self.sentence_keys
        self.parts = list(map(_ids_alone, self.parts[0])), list(map(_ids_alone, self.parts[1]))
        self.links, self.matched_words, self.reasons, self.query = (), (), (), None

    def to_json(self) -> tuple[str, str]:
        """The text apart from the rest, since writing all pairs needs only that."""
        text = [list(map(_values, side)) for side in self.parts]
        return _to_json(text), _to_json({key: getattr(self, name) for key, name in _DETAILS.items()})

    @classmethod
    def from_json(cls, score: float, text: str, details: str) -> "Candidate":
        values = {_DETAILS[key]: value for key, value in json.loads(details).items()}
        if query := values.get("query"):
            values["query"] = Query(query[0], query[1], query[2], list(map(Rival._make, query[3])))
        return cls(score, _parts(text), **values)


# By their keys in the store.
_DETAILS = {"wordings": "text_hashes", "marks": "fingerprints"} | {
    each.name: each.name for each in fields(Candidate)[4:]
}


def pair_from_json(score: float, text: str) -> Pair:
    return Pair(score, *map(joined_sentence, _parts(text)))


def _parts(text: str) -> Parts:
    source, target = json.loads(text)
    return list(map(_sentence, source)), list(map(_sentence, target))


def _ids_alone(sentence: Sentence) -> Sentence:
    return Sentence(sentence.id, "", sentence.document)


def _values(sentence: Sentence) -> list[Any]:
    name, text, document, date, url = sentence
    return [name, text, document, date and date.toordinal(), url]


def _sentence(values: list[Any]) -> Sentence:
    name, text, document, day, url = values
    return Sentence(name, text, document, day and datetime.date.fromordinal(day), url)


class Ledger(Protocol):
    """One run's candidates. Ties in any order go by key."""

    def write(self, candidates: Iterable[Candidate]) -> None:
        """Add or replace them. If this is cut short, each is either as it was or as it is given."""

    def clear(self) -> None: ...

    def holding(self, handles: Collection[int]) -> list[Candidate]:
        """Those with any of these handles, each once."""

    def candidates(self, least: Status) -> Iterator[Candidate]:
        """Best first. The ledger may be written to meanwhile, as long as no score changes."""

    def changed_after(self, update: int) -> Iterator[Candidate]:
        """Best first."""

    def pairs(self) -> Iterator[Pair]:
        """The selected ones, best first."""

    def totals(self) -> tuple[int, float]:
        """How many are selected, and the sum of their scores."""
