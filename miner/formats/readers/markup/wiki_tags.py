"""The comments, HTML tags and tables of a wiki page, replaced by the text that they show."""

import html
import re
from html.entities import html5

from miner.formats.readers.markup import wiki_values
from miner.formats.readers.markup.wiki_holes import HOLE
from miner.formats.readers.markup.wiki_templates import APOSTROPHE

_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
# Most of a page's markup is in these, so they have a pattern of their own.
_REFERENCE = re.compile(r"<ref\b[^<>]*+(?:(?<=/)>|>(?:[^<]++|<(?!ref\b|/ref\s*>))*+</ref\s*>)", re.IGNORECASE)
_TABLE_EDGE = re.compile(r"\n(?:[: \t]*+\{\||[ \t]*+\|\}(?!\}))")
_TAG = re.compile(r"<(/?)([a-zA-Z][a-zA-Z0-9]*+)(?=[\s/>])[^<>]*+>")
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[a-zA-Z0-9]++);")
_AS_TEXT = {ord(sign): f"&#{ord(sign)};" for sign in "[]{}|="} | {ord("'"): APOSTROPHE}

_HIDDEN = (
    "ref references table gallery imagemap timeline graph pre templatedata templatestyles inputbox "
    "categorytree mapframe indicator includeonly ul ol dl h1 h2 h3 h4 h5 h6"
)
# A reader sees these, perhaps inside a sentence, but they are not text.
_FORMULAS = "math chem ce hiero score syntaxhighlight source maplink phonos"
_BLOCKS = "br p div blockquote center hr li dt dd"
_INLINE = (
    "a abbr b bdi bdo big cite code data del dfn em font i ins kbd mark noinclude onlyinclude poem q rb rp "
    "rt ruby s samp section small span strike strong sub time tt u var wbr"
)
# What stands in the place of a whole element, and in the place of each tag of the others.
_REPLACED = dict.fromkeys(_HIDDEN.split(), "") | dict.fromkeys(_FORMULAS.split(), HOLE)
_EDGES = dict.fromkeys(_BLOCKS.split(), "\n\n") | dict.fromkeys(_INLINE.split(), "")
_ENCLOSING = {*_REPLACED, "nowiki", "sup"}
# Each level copies all that it holds, so a limit keeps the time linear.
MOST_OPEN = 200


class TooDeep(Exception):
    """More is opened than any real page leaves open."""


def without_tags(wikitext: str) -> str:
    """A tag that is unknown or never closed stays as it is."""
    text = _without_tables(_REFERENCE.sub("", _COMMENT.sub("", wikitext)))
    pieces: list[str] = []
    opened: list[tuple[str, int]] = []
    position = 0
    for tag in _TAG.finditer(text):
        pieces.append(text[position : tag.start()])
        name, position = tag[2].lower(), tag.end()
        if name not in _ENCLOSING:
            pieces.append(_EDGES.get(name, tag[0]))
        elif tag[0].endswith("/>"):
            pieces.append(_element(name, ""))
        elif not tag[1]:
            opened.append((name, len(pieces)))
            pieces.append(tag[0])
            if len(opened) > MOST_OPEN:
                raise TooDeep
        elif (start := close(opened, name)) is not None:
            pieces[start:] = [_element(name, "".join(pieces[start + 1 :]))]
        else:
            pieces.append(tag[0])
    return "".join([*pieces, text[position:]])


def close(opened: list[tuple[str, int]], name: str) -> int | None:
    """Where the innermost `name` starts, if one is open. What was left open inside it is given up."""
    for depth in range(len(opened) - 1, -1, -1):
        if opened[depth][0] == name:
            start = opened[depth][1]
            del opened[depth:]
            return start
    return None


def unescaped(text: str) -> str:
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(entity: re.Match[str]) -> str:
    return html.unescape(entity[0]) if entity[0][1] == "#" else html5.get(entity[0][1:], entity[0])


def _element(name: str, content: str) -> str:
    if name == "nowiki":
        return content.translate(_AS_TEXT)
    if name == "sup":
        power = unescaped(content)
        return raised if (raised := wiki_values.raised(power)) != power else content
    return _REPLACED[name]


def _without_tables(text: str) -> str:
    """By their edges alone, since templates often open or close rows."""
    text = f"\n{text}"
    kept, depth, position = [], 0, 0
    for edge in _TABLE_EDGE.finditer(text):
        if edge[0].endswith("{|"):
            if not depth:
                kept.append(text[position : edge.start() + 1])
                position = edge.end()
            depth += 1
        elif depth:
            depth, position = depth - 1, edge.end()
    # Where a template closes the last table, its rows still show by how they start.
    return "\n".join([*kept, "|" + text[position:].replace("{|", "|") if depth else text[position:]])
