"""The running text of a wiki page: no templates, tables, references, pictures, headings or lists."""

import re
from collections.abc import Collection
from typing import Any

_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
# Most of a page's markup is in these, and the parser is far slower than a pattern.
_REFERENCE = re.compile(r"<ref\b[^<>]*+(?:(?<=/)>|>(?:[^<]++|<(?!/?ref\b))*+</ref\s*>)", re.IGNORECASE)
_TABLE_EDGE = re.compile(r"^[: \t]*\{\||^[ \t]*\|\}(?!\})", re.MULTILINE)
_OPENING = re.compile(r"\{\{|\[|<[a-zA-Z]")
_CLOSING = re.compile(r"\}\}|\]|</|/>|<[bB][rR]")
# The parser takes quadratic time in what is opened and never closed.
_MOST_UNCLOSED = 200
_HIDDEN_TAGS = re.compile(
    "ref|references|table|gallery|imagemap|timeline|graph|score|math|chem|ce|hiero|syntaxhighlight|source|pre"
    "|templatedata|templatestyles|inputbox|categorytree|mapframe|indicator|includeonly|ul|ol|dl|h[1-6]"
)
_BLOCK_TAGS = ("br", "p", "div", "blockquote", "center", "hr")
_MEDIA = re.compile(r"\.(?:jpe?g|png|svg|gif|tiff?|webp|og[gav]|webm|pdf|djvu|wav|mp3|flac)$", re.IGNORECASE)
_LANGUAGE_PREFIX = re.compile(r"[a-z]{2,3}(?:-[a-z]+)*|simple")
_STYLE = re.compile(r"'{5}|'{2,3}(?!')|__[^\W_]+(?:_[^\W_]+)*__")
# Chinese and Serbian give a word in several scripts: -{zh-hans:X;zh-hant:Y}-
_VARIANTS = re.compile(r"-\{(?:([A-Za-z-])\|)?(?:\s*[a-z-]{2,10}:([^;{}]*);?[^{}]*|([^{}]*))\}-")
_NOT_PROSE = re.compile(r"^[*#:;|!=]|^-{4}|\{\{|\}\}|\[\[|\]\]|</?[a-z]+[ >/]")
# What is left of brackets that held a pronunciation or the like.
_HOLLOW = re.compile(
    r" ?[(（][ ,;，；]*+[)）]|(?<=[(（])[ ,;，；]++|(?<![ ,;])[ ,;]++(?=[)）])| (?=[,.](?: |$))"
)


def prose_of(wikitext: str, hidden_namespaces: Collection[str]) -> str:
    """A paragraph a line. Nothing if the markup is broken beyond use."""
    import mwparserfromhell

    text = _without_tables(_REFERENCE.sub("", _COMMENT.sub("", wikitext)))
    if len(_OPENING.findall(text)) - len(_CLOSING.findall(text)) > _MOST_UNCLOSED:
        return ""
    hidden = {"file", "image", "category", *map(str.casefold, hidden_namespaces)} - {""}
    try:
        # Italics that are left open would keep the parser from seeing the markup around them.
        shown = _shown(mwparserfromhell.parse(text, skip_style_tags=True), hidden)
    except (mwparserfromhell.parser.ParserError, RecursionError):
        return ""
    lines = map(str.strip, _VARIANTS.sub(_first_variant, _STYLE.sub("", shown)).split("\n"))
    # Only an empty line ends a paragraph.
    paragraphs = "\n".join("" if _NOT_PROSE.search(line) else line for line in lines).split("\n\n")
    tidied = (_HOLLOW.sub("", re.sub(r"[ \t\n]+", " ", paragraph)).strip() for paragraph in paragraphs)
    return "\n".join(filter(None, tidied))


def _without_tables(text: str) -> str:
    """By their edges alone, since templates often open or close rows, which defeats the parser."""
    kept, depth, position = [], 0, 0
    for edge in _TABLE_EDGE.finditer(text):
        if edge[0].endswith("{|"):
            if not depth:
                kept.append(text[position : edge.start()])
                position = edge.end()
            depth += 1
        elif depth:
            depth, position = depth - 1, edge.end()
    # Where a template closes the last table, its rows still show by how they start.
    return "\n".join([*kept, "|" + text[position:].replace("{|", "|") if depth else text[position:]])


def _first_variant(match: re.Match[str]) -> str:
    return "" if match[1] in ("H", "T", "-") else match[2] or match[3] or ""


def _shown(code: Any, hidden: set[str]) -> str:
    return "".join(_shown_node(node, hidden) for node in code.nodes) if code else ""


def _shown_node(node: Any, hidden: set[str]) -> str:
    match type(node).__name__:
        case "Text":
            return str(node.value)
        case "HTMLEntity":
            return str(node.normalize())
        case "Wikilink":
            title = _shown(node.title, hidden).strip()
            prefix, colon, _ = title.partition(":")
            is_language_link = not node.text and _LANGUAGE_PREFIX.fullmatch(prefix)
            if (
                colon
                and prefix
                and (prefix.strip().casefold() in hidden or _MEDIA.search(title) or is_language_link)
            ):
                return ""
            return _shown(node.text, hidden) or title.lstrip(":")
        case "ExternalLink":
            return _shown(node.title if node.brackets else node.url, hidden)
        case "Template":
            values = [_shown(each.value, hidden).strip() for each in node.params if not each.showkey]
            return _in_sentence(str(node.name).strip().lower(), values)
        case "Tag":
            name = str(node.tag).strip().lower()
            if node.wiki_markup and node.self_closing:  # A list's bullet, or a rule.
                return str(node.wiki_markup)
            inner = "" if _HIDDEN_TAGS.fullmatch(name) else _shown(node.contents, hidden)
            return f"\n\n{inner}\n\n" if name in _BLOCK_TAGS else inner
        case "Heading":
            return "\n"
    return ""


def _in_sentence(name: str, values: list[str]) -> str:
    """The few templates whose loss would leave a hole in very many sentences."""
    if name.startswith("formatnum:"):
        return name.partition(":")[2]
    if name in ("convert", "cvt"):
        is_range = values[1:2] in (["to"], ["and"], ["or"], ["by"], ["x"], ["-"], ["–"])
        return " ".join(values[: 4 if is_range else 2])
    if name in ("unité", "nombre"):
        return " ".join(values[:2])
    return "".join(values[-1:]) if name in ("lang", "langue", "nowrap", "nobr") else ""
