"""The running text of a wiki page: no templates, tables, references, pictures, headings or lists."""

import re
from collections.abc import Collection
from typing import NamedTuple

from miner.formats.readers.markup import wiki_holes
from miner.formats.readers.markup.wiki_brackets import without_brackets
from miner.formats.readers.markup.wiki_tags import TooDeep, unescaped, without_tags
from miner.formats.readers.markup.wiki_templates import APOSTROPHE

_HEADING = re.compile(r"\n=[^\n]*=[ \t]*+(?![^\n])")
# All text passes through these, and a search is quickest for a pattern that starts with plain characters.
_STYLE = re.compile(r"''(?:'''|'?(?!'))")
_SWITCH = re.compile(r"__[^\W_]+(?:_[^\W_]+)*__")
# Chinese and Serbian give a word in several scripts: -{zh-hans:X;zh-hant:Y}-
_VARIANTS = re.compile(r"-\{(?:([A-Za-z-])\|)?(?:\s*[a-z-]{2,10}:([^;{}]*);?[^{}]*|([^{}]*))\}-")
_SPACES = re.compile("  +")
_NOT_PROSE = (*"*#:;|!=", "----")
_TAG = re.compile(r"</?[a-z]+[ >/]")
# What is left of brackets that held a pronunciation or the like.
_HOLLOW = re.compile(
    r" ?[(（][ ,;，；]*+[)）]|(?<=[(（])[ ,;，；]++|(?<![ ,;])[ ,;]++(?=[)）])| (?=[,.](?: |$))"
)
_MAY_BE_HOLLOW = re.compile(r"[(（,.)）](?:(?<=[(（])[ ,;，；)）]|(?<=[ ,;][,.)）]))")


class Prose(NamedTuple):
    """`text` has a paragraph a line. `left_out` has the sentences that have a hole, which shows as "[…]"."""

    text: str
    left_out: list[str]


def prose_of(wikitext: str, hidden_namespaces: Collection[str], language: str = "und") -> Prose:
    """No text if the markup is broken beyond use."""
    hidden = {"file", "image", "category", *map(str.casefold, hidden_namespaces)} - {""}
    try:
        shown = without_brackets(without_tags(wikitext), hidden, language)
    except TooDeep:
        return Prose("", [])
    shown = unescaped(_HEADING.sub("\n\n", shown))
    paragraphs, left_out = [], []
    for paragraph in _paragraphs(shown):
        if wiki_holes.has_hole(paragraph):
            paragraph, lost = wiki_holes.whole_sentences(
                _tidied(wiki_holes.without_asides(paragraph)), language
            )
            left_out += lost
        paragraphs.append(_tidied(paragraph))
    return Prose("\n".join(filter(None, paragraphs)), left_out)


def _paragraphs(shown: str) -> list[str]:
    """Only an empty line ends one."""
    text = _SWITCH.sub("", _STYLE.sub("", wiki_holes.without_blocks(shown)))
    text = _VARIANTS.sub(_first_variant, text).replace(APOSTROPHE, "'").replace("\t", " ")
    lines = map(str.strip, text.split("\n"))
    prose = "\n".join(line if line and _is_prose(line) else "" for line in lines)
    return [_SPACES.sub(" ", paragraph.replace("\n", " ")) for paragraph in prose.split("\n\n") if paragraph]


def _is_prose(line: str) -> bool:
    if line.startswith(_NOT_PROSE) or "{{" in line or "}}" in line or "[[" in line or "]]" in line:
        return False
    return not _TAG.search(line)


def _tidied(paragraph: str) -> str:
    return (_HOLLOW.sub("", paragraph) if _MAY_BE_HOLLOW.search(paragraph) else paragraph).strip()


def _first_variant(match: re.Match[str]) -> str:
    return "" if match[1] in ("H", "T", "-") else match[2] or match[3] or ""
