"""TMX translation memories, read a unit at a time. No entity is ever expanded and no DTD fetched."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from html.entities import html5
from itertools import chain
from typing import NamedTuple
from xml.parsers import expat

from miner.formats.decoding import UNDECODABLE
from miner.formats.languages import Languages
from miner.formats.limits import MAX_NESTING, MAX_RECORD
from miner.formats.source import Source
from miner.text.language_codes import primary

# These hold the original file's markup, not text.
_NATIVE_CODE = ("bpt", "ept", "it", "ph", "ut")
# XML forbids control characters, yet translation tools write them.
_FORBIDDEN = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#x0*(?:[0-8bcef]|1[0-9a-f]);", re.IGNORECASE
)
# A noncharacter that, unlike UNDECODABLE, can pass through the parser.
_SPOILED = "\ufdef"


class Unit(NamedTuple):
    """`texts` are keyed by lower-case language tag, the source language first."""

    line: int
    id: str
    texts: dict[str, str]
    properties: dict[str, str]


class _Parser:
    def __init__(self, source: Source) -> None:
        self.units: list[Unit] = []
        self.expat = expat.ParserCreate()
        self.expat.buffer_text = True
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = self._end
        self.expat.CharacterDataHandler = self._text
        self.expat.EntityDeclHandler = self._refuse_entity
        self.expat.SkippedEntityHandler = self._undeclared_entity
        self._source = source
        self._open: list[str] = []
        self._unit = Unit(0, "", {}, {})
        self._source_language = self._language = self._property = ""
        self._pieces: list[str] | None = None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag)
        line = self.expat.CurrentLineNumber
        if len(self._open) > MAX_NESTING:
            raise self._source.error(line, f"nested more than {MAX_NESTING} deep", "Mend the file")
        if tag == "header":
            self._source_language = attributes.get("srclang", "").lower()
        elif tag == "tu":
            self._unit = Unit(line, attributes.get("tuid", ""), {}, {})
        elif tag == "tuv":
            self._language = (attributes.get("xml:lang") or attributes.get("lang", "")).lower()
        elif tag in ("seg", "prop"):
            self._pieces, self._property = [], attributes.get("type", "")

    def _text(self, text: str) -> None:
        if self._pieces is not None and not any(tag in _NATIVE_CODE for tag in self._open):
            self._pieces.append(text)

    def _end(self, tag: str) -> None:
        self._open.pop()
        unit = self._unit
        if tag in ("seg", "prop"):
            text, self._pieces = "".join(self._pieces or ()), None
            if tag == "seg":
                unit.texts.setdefault(self._language, re.sub(r"(?<![ \t])[ \t]*\n\s*", " ", text))
            else:
                unit.properties[self._property] = text
        elif tag == "tu":
            texts = sorted(unit.texts.items(), key=lambda item: item[0] != self._source_language)
            self.units.append(unit._replace(texts=dict(texts)))

    def _refuse_entity(self, name: str, *_: object) -> None:
        cause = f"declares the entity {name[:40]!r}, and entities are never expanded"
        raise self._source.error(self.expat.CurrentLineNumber, cause, "Write the text out in full")

    def _undeclared_entity(self, name: str, _: object) -> None:
        self._text(html5.get(f"{name};", f"&{name};"))


def tmx_units(source: Source) -> Iterator[Unit]:
    parser, pending, fault, is_spoiled = _Parser(source), 0, None, False
    blocks = source.text_blocks()
    # Editors leave blank lines above the declaration, where XML allows none.
    for block in chain([next(blocks).lstrip()], blocks, [None]):
        is_spoiled |= UNDECODABLE in (block or "")
        text = _FORBIDDEN.sub(" ", block or "").replace(UNDECODABLE, _SPOILED)
        try:
            parser.expat.Parse(text, block is None)
        except expat.ExpatError as error:
            fault = error.lineno, f"not well-formed XML ({expat.ErrorString(error.code)})"
        pending = (0 if parser.units else pending) + len(text)
        if pending > MAX_RECORD:
            fault = parser.expat.CurrentLineNumber, f"the unit is longer than {MAX_RECORD:,} characters"
        for unit in parser.units:
            if is_spoiled and any(_SPOILED in text for text in unit.texts.values()):
                source.bad_bytes(unit.line)
            else:
                yield unit
        parser.units.clear()
        if fault:
            return source.broke_off(*fault, "Mend the file")


def choose_tags(source: Source, sample: Sequence[Unit], wanted: Languages) -> tuple[str, str]:
    """The file's tags for the wanted languages; where none is wanted, its commonest."""
    counts = Counter(tag for unit in sample for tag in unit.texts)
    free = [tag for tag, _ in counts.most_common()]
    chosen = ["", ""]
    for side in sorted((0, 1), key=lambda side: (not wanted[side], (wanted[side] or "").lower() not in free)):
        language = (wanted[side] or "").lower().replace("_", "-")
        fitting = [tag for tag in free if not language or primary(tag) == primary(language)]
        if not fitting:
            found = ", ".join(repr(tag[:20]) for tag in list(counts)[:12])
            cause = f"no {language or 'second'} side; its languages are {found}"
            raise source.error(None, cause, "Check --src-lang and --tgt-lang")
        chosen[side] = language if language in fitting else fitting[0]
        free.remove(chosen[side])
    return chosen[0], chosen[1]


def text_in(unit: Unit, tag: str, other_tag: str) -> str:
    """The text under `tag`, or else in another variety of its language."""
    if tag in unit.texts:
        return unit.texts[tag]
    alike = (text for own, text in unit.texts.items() if own != other_tag and primary(own) == primary(tag))
    return next(alike, "")
