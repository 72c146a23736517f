"""The links and templates of a wiki page, replaced by the text that they show."""

import re
from collections.abc import Collection

from miner.formats.readers.markup.wiki_holes import HOLE
from miner.formats.readers.markup.wiki_tags import MOST_OPEN, TooDeep, close, unescaped
from miner.formats.readers.markup.wiki_templates import Call, filler_of

# Nine links in ten are as simple as this, and need no call of Python's each.
_PLAIN_LINK = re.compile(r"\[\[(?:[^\[\]{}|:\n]++\|([^\[\]{}|=]++)| *+([^\[\]{}|:=\n]++)(?<! ))\]\]")
_PARAMETER = re.compile(r"\{\{\{(?<!-...)[^{}]*+\}\}\}")
# Of three brackets in a row, the two that belong together: [[File:a|[http://b c]]] and -{{{a}}}-.
_BRACKETS = re.compile(r"(\{\{(?!\{[^{])|\}\}|\[\[(?!\[)|\]\](?!\](?!\])))")
_WEB_LINK = re.compile(
    r"\[(?i:(?:[a-z]{3,6}:)?//|mailto:|news:)[^\s\[\]\"]++ ?((?:[^\[\]\n]|\[[^\[\]\n]*+\])*+)\]"
)
_MEDIA = re.compile(r"\.(?:jpe?g|png|svg|gif|tiff?|webp|og[gav]|webm|pdf|djvu|wav|mp3|flac)$", re.IGNORECASE)
_LANGUAGE_PREFIX = re.compile(r"[a-z]{2,3}(?:-[a-z]+)*|simple")
# The arguments of the many templates that ask editors to mend something.
_REQUESTS = (["date"], ["date", "reason"], ["reason", "date"])
_LONGEST_NAME = 100


def without_brackets(text: str, hidden_namespaces: Collection[str], language: str) -> str:
    """From the inside out. Brackets that are never closed stay as they are."""
    text = _PARAMETER.sub("", _only_groups(_PLAIN_LINK, text))
    first, *rest = _BRACKETS.split(text)
    pieces = [first]
    opened: list[tuple[str, int]] = []
    for bracket, following in zip(rest[::2], rest[1::2], strict=True):
        if bracket in ("{{", "[["):
            opened.append((bracket, len(pieces)))
            pieces.append(bracket)
            if len(opened) > MOST_OPEN:
                raise TooDeep
        elif bracket == "}}" and (start := close(opened, "{{")):
            pieces[start:] = [_as_text(_template("".join(pieces[start + 1 :]), language))]
        elif bracket == "]]" and opened and opened[-1][0] == "[[":
            _, start = opened.pop()
            pieces[start:] = [_as_text(_link("".join(pieces[start + 1 :]), hidden_namespaces))]
        else:
            pieces.append(bracket)
        pieces.append(following)
    return _only_groups(_WEB_LINK, "".join(pieces))


def _only_groups(pattern: re.Pattern[str], text: str) -> str:
    """Each match gives way to its groups. This is several times as fast as `sub`."""
    return "".join(filter(None, pattern.split(text)))


def _as_text(shown: str) -> str:
    """So that a template around it does not take it apart."""
    return shown.replace("|", "&#124;").replace("=", "&#61;")


def _link(inside: str, hidden_namespaces: Collection[str]) -> str:
    title, bar, label = inside.partition("|")
    title = title.strip()
    if "\n" in title:
        return f"[[{inside}]]"
    prefix, colon, _ = title.partition(":")
    if colon and prefix:
        is_language_link = not (bar and label) and _LANGUAGE_PREFIX.fullmatch(prefix)
        if prefix.strip().casefold() in hidden_namespaces or _MEDIA.search(title) or is_language_link:
            return ""
    return label or title.lstrip(":")


def _template(inside: str, language: str) -> str:
    name, *arguments = inside.split("|")
    name = " ".join(unescaped(name).replace("_", " ").split())
    filler = filler_of(name[:_LONGEST_NAME], language)
    if filler == HOLE and len(arguments) <= 2 and list(_named(arguments)) in _REQUESTS:
        return ""
    if isinstance(filler, str):
        return filler
    named = _named(arguments)
    values = [named.pop(key) for key in map(str, range(1, len(named) + 1)) if key in named]
    text = filler(Call(name, values, {key: value for key, value in named.items() if value}, language))
    return HOLE if text is None else text


def _named(arguments: list[str]) -> dict[str, str]:
    """An argument without a name is named by its number."""
    named, number = {}, 0
    for argument in arguments:
        name, equals, value = argument.partition("=")
        if not equals:
            number += 1
            name, value = str(number), argument
        named[name.strip()] = unescaped(value).strip()
    return named
