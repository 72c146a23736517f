"""The records that pass between readers, stores and writers."""

import datetime
from typing import NamedTuple


class Record(NamedTuple):
    """One entry of an input file: a document to split, or a sentence to take as it is."""

    id: str
    text: str
    is_document: bool = False
    date: datetime.date | None = None
    url: str | None = None
    # False when `id` is only a line number, which means nothing outside its file.
    has_own_id: bool = True
    # The text as the file has it, if its lines were joined.
    wrapped_text: str | None = None
    # The record as it was read, if its text was then mended or converted from Zawgyi.
    as_read: "Record | None" = None


class Sentence(NamedTuple):
    id: str
    text: str
    document: str | None = None
    date: datetime.date | None = None
    url: str | None = None


class Pair(NamedTuple):
    """Two sentences that translate each other, and the scorer's confidence."""

    score: float
    source: Sentence
    target: Sentence


class Withdrawn(Pair):
    """Among the changes that `since` asks for: a pair that stood then, and stands no longer."""


def change_of(pair: Pair) -> str:
    return "withdrawn" if isinstance(pair, Withdrawn) else "added"
