"""TMX translation memories, read a unit at a time."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import regex

from miner.formats.languages import Languages
from miner.formats.readers.markup.xml_stream import XmlReader
from miner.formats.sources.source import Source
from miner.text.language_codes import primary
from miner.text.sentences.wrapping import UNSPACED

# These hold the original file's markup, not text.
_NATIVE_CODE = ("bpt", "ept", "it", "ph", "ut")
_BREAKING_CODE = re.compile(r"</?(?:br|p|li|td)\b|\\(?:par|line|tab)\b", re.IGNORECASE)
# Marks where a placeholder stood. The parser lets no control character through.
_GAP = "\0"
_GAP_BETWEEN_WORDS = regex.compile(
    rf"(?<=[\w.,;:!?])(?<!{UNSPACED.pattern}){_GAP}++(?=\w)(?!{UNSPACED.pattern})"
)


class Unit(NamedTuple):
    """`texts` are keyed by lower-case language tag, the source language first."""

    line: int
    id: str
    texts: dict[str, str]
    properties: dict[str, str]


class _Memory(XmlReader[Unit]):
    record_name = "the unit"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._unit = Unit(0, "", {}, {})
        self._source_language = self._language = self._property = ""
        self._pieces: list[str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "header":
            self._source_language = attributes.get("srclang", "").lower()
        elif tag == "tu":
            self._unit = Unit(self.line, attributes.get("tuid", ""), {}, {})
        elif tag == "tuv":
            self._language = (attributes.get("xml:lang") or attributes.get("lang", "")).lower()
        elif tag in ("seg", "prop"):
            self._pieces, self._property = [], attributes.get("type", "")
        elif tag == "ph" and self._pieces is not None:
            self._pieces.append(_GAP)

    def text(self, text: str) -> None:
        if self._pieces is None:
            return
        if not any(tag in _NATIVE_CODE for tag in self.open_tags):
            self._pieces.append(text)
        elif _BREAKING_CODE.search(text):
            self._pieces.append(_GAP)

    def end(self, tag: str) -> None:
        unit = self._unit
        if tag in ("seg", "prop"):
            text, self._pieces = "".join(self._pieces or ()), None
            if _GAP in text:
                text = _GAP_BETWEEN_WORDS.sub(" ", text).replace(_GAP, "")
            if tag == "seg":
                unit.texts.setdefault(self._language, re.sub(r"(?<![ \t])[ \t]*\n\s*", " ", text))
            else:
                unit.properties[self._property] = text
        elif tag == "tu":
            texts = dict(sorted(unit.texts.items(), key=lambda item: item[0] != self._source_language))
            self.hand_over(unit._replace(texts=texts), unit.line, *texts.values())
            self.restart_limit()


def tmx_units(source: Source) -> Iterator[Unit]:
    return _Memory(source).records()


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
