"""Records as a store keeps them, and the keys by which it knows them."""

import datetime
import json
from collections.abc import Iterator, Mapping
from hashlib import blake2b
from typing import Any, NamedTuple

from miner.records import Record, Sentence
from miner.text.basics import UNDATED, text_key
from miner.text.words.tokens import index_text


class IndexedText(NamedTuple):
    """Something to index: `words` as `tokens.index_text` gives them, `day` an ordinal or UNDATED."""

    key: int
    words: str
    day: int


def day_of(date: datetime.date | None) -> int:
    return date.toordinal() if date else UNDATED


def sentence_key(sentence: Sentence) -> int:
    return text_key(f"{sentence.id}\0{sentence.document}\0{day_of(sentence.date)}\0{sentence.text}")


def item_key(sentence: Sentence) -> int:
    """Of the record that it comes from."""
    return text_key(sentence.id if sentence.document is None else sentence.document)


def key_of_parts(*parts: object) -> int:
    """The key of anything that JSON can write."""
    return text_key(json.dumps(parts, sort_keys=True))


def content_digest(record: Record) -> str:
    """Equal for texts that differ in spacing alone, unless that would change their sentences."""
    text = record.wrapped_text or record.text
    lines = filter(None, (" ".join(line.split()) for line in text.split("\n")))
    content = f"{record.is_document}\0" + "\n".join(lines)
    return blake2b(content.encode(errors="surrogatepass"), digest_size=10).hexdigest()


class Item(NamedTuple):
    """A document with its sentences, or a sentence that came alone.

    A `duplicate` repeats another document. It stays out of sight until that one changes.
    One that is `removed` has no text and never comes into sight. It keeps that text from being added again.
    """

    id: str
    is_document: bool
    content: str
    date: datetime.date | None
    url: str | None
    sentence_ids: list[str]
    text: list[str]
    duplicate: bool = False
    removed: bool = False

    @property
    def key(self) -> int:
        return text_key(self.id)

    def to_json(self) -> dict[str, Any]:
        fields = self._asdict() | {"date": self.date and self.date.isoformat()}
        if not self.removed:
            del fields["removed"]
        return fields

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> "Item":
        values = {name: fields[name] for name in cls._fields if name in fields}
        values["date"] = values["date"] and datetime.date.fromisoformat(values["date"])
        return cls(**values)

    def without_text(self) -> "Item":
        return self._replace(sentence_ids=[], text=[], duplicate=True, removed=True)

    def sentences(self) -> Iterator[tuple[int, Sentence]]:
        """Those in sight, with their keys."""
        if not self.duplicate:
            document = self.id if self.is_document else None
            for sentence_id, text in zip(self.sentence_ids, self.text, strict=True):
                sentence = Sentence(sentence_id, text, document, self.date, self.url)
                yield sentence_key(sentence), sentence

    def entries(self) -> list[IndexedText]:
        return [IndexedText(key, index_text(each.text), day_of(self.date)) for key, each in self.sentences()]


class Change(NamedTuple):
    old: Item | None
    new: Item

    def removed_keys(self) -> list[int]:
        """Of the sentences that go, and take their pairs with them."""
        if self.old is None:
            return []
        return sorted(dict(self.old.sentences()).keys() - dict(self.new.sentences()).keys())
