"""The lines of a bitext, each under the key by which its pivot sentence is matched."""

import json
import re
import string
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import regex

from miner.records import Pair
from miner.text.numbers.signs import with_lasting_marks

_ASCII_IGNORED = bytes(range(33)) + bytes(set(string.punctuation.encode()) - set(b"$%+<=>|~"))
# Modifier symbols are ignored because ` and ´ often stand for an apostrophe.
_OTHER_IGNORED = regex.compile(r"[[\p{P}\p{Z}\p{Cc}\p{Cf}\p{Sk}]--\p{ASCII}]+", regex.V1)
_DIGIT = re.compile(r"\d")


class Row(NamedTuple):
    """The key of a pivot sentence, and its translation."""

    key: bytes
    id: str
    text: str
    score: float


# The rows of each bitext whose pivot sentences spell the same text.
Rung = tuple[list[Row], list[Row]]


def loose_key(text: str) -> bytes:
    """A text without spacing, case and punctuation, unless that changes a number."""
    if _DIGIT.search(text):
        text = with_lasting_marks(text)
    if text.isascii():
        return text.encode().translate(None, _ASCII_IGNORED).lower()
    folded = unicodedata.normalize("NFKC", _OTHER_IGNORED.sub("", text)).casefold()
    return folded.encode().translate(None, _ASCII_IGNORED)


def exact_key(text: str) -> bytes:
    """A text with the space that would join it to the next line."""
    return text.encode() + b" "


def rows_of(pairs: Iterable[Pair], pivot_side: int, exact: bool) -> Iterator[Row]:
    key = exact_key if exact else loose_key
    for score, source, target in pairs:
        pivot, other = (target, source) if pivot_side else (source, target)
        yield Row(key(pivot.text), other.id, other.text, score)


def dump_rows(rows: Iterable[Row]) -> str:
    return json.dumps([(key.decode(), *rest) for key, *rest in rows], ensure_ascii=False)


def load_rows(dumped: str) -> list[Row]:
    return [Row(key.encode(), *rest) for key, *rest in json.loads(dumped)]
