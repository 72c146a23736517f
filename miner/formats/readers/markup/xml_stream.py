"""XML, read a block at a time. No entity is ever expanded and no DTD fetched."""

import re
from collections.abc import Iterator
from html.entities import html5
from itertools import chain
from typing import Generic, TypeVar
from xml.parsers import expat

from miner.formats.encodings.decoding import UNDECODABLE
from miner.formats.sources.limits import MAX_NESTING, MAX_RECORD
from miner.formats.sources.source import Source

Found = TypeVar("Found")

# XML forbids control characters, yet translation tools write them.
_FORBIDDEN = [*map(chr, {*range(0x20), 0xFFFE, 0xFFFF} - set(b"\t\n\r"))]
_FORBIDDEN_REFERENCE = re.compile(r"&#(?i:x0*(?:[0-8bcef]|1[0-9a-f])|0*(?:[0-8]|1[124-9]|2\d|3[01]));")
_OPEN_REFERENCE = re.compile(r"&#?\w*\Z")
# A noncharacter that, unlike UNDECODABLE, can pass through the parser.
_SPOILED = "\ufdef"


class XmlReader(Generic[Found]):
    """A subclass handles tags and text, and calls `hand_over` at the end of each record."""

    record_name = "the record"

    def __init__(self, source: Source) -> None:
        self.source = source
        self.open_tags: list[str] = []
        self._found: list[Found] = []
        self._record_size, self._is_spoiled = 0, False
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self.text
        self._expat.EntityDeclHandler = self._refuse_entity
        self._expat.SkippedEntityHandler = lambda name, _: self.text(html5.get(f"{name};", f"&{name};"))

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def text(self, text: str) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError

    @property
    def line(self) -> int:
        return self._expat.CurrentLineNumber

    def hand_over(self, record: Found, line: int, *texts: str) -> None:
        """Unless undecodable bytes have spoiled one of its `texts`."""
        if self._is_spoiled and any(_SPOILED in text for text in texts):
            self.source.bad_bytes(line)
        else:
            self._found.append(record)

    def restart_limit(self) -> None:
        """What came before no longer counts towards the size of a record."""
        self._record_size = 0

    def records(self) -> Iterator[Found]:
        blocks, fault, held = self.source.text_blocks(), None, ""
        # Editors leave blank lines above the declaration, where XML allows none.
        for block in chain([next(blocks).lstrip()], blocks, [None]):
            text, held = held + (block or ""), ""
            if block and (cut := _OPEN_REFERENCE.search(text[-12:])):
                text, held = text.removesuffix(cut[0]), cut[0]
            self._is_spoiled |= UNDECODABLE in text
            try:
                self._expat.Parse(_allowed(text).replace(UNDECODABLE, _SPOILED), block is None)
            except expat.ExpatError as error:
                fault = error.lineno, f"not well-formed XML ({expat.ErrorString(error.code)})"
            self._record_size += len(text)
            if self._record_size > MAX_RECORD:
                fault = self.line, f"{self.record_name} is longer than {MAX_RECORD:,} characters"
            yield from self._found
            self._found.clear()
            if fault:
                return self.source.broke_off(*fault, "Mend the file")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.open_tags.append(tag)
        if len(self.open_tags) > MAX_NESTING:
            raise self.source.error(self.line, f"nested more than {MAX_NESTING} deep", "Mend the file")
        self.start(tag, attributes)

    def _end(self, tag: str) -> None:
        self.open_tags.pop()
        self.end(tag)

    def _refuse_entity(self, name: str, *_: object) -> None:
        cause = f"declares the entity {name[:40]!r}, and entities are never expanded"
        raise self.source.error(self.line, cause, "Write the text out in full")


def _allowed(text: str) -> str:
    """Looking for each character by itself is far quicker than a pattern for all."""
    for character in _FORBIDDEN:
        text = text.replace(character, " ")
    return _FORBIDDEN_REFERENCE.sub(" ", text)
