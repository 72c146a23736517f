"""WMT and Gigaword SGML, and WikiExtractor's output. These are not XML, so an XML parser refuses them."""

import html
import re
from collections.abc import Iterator

from miner.formats.fields import dates
from miner.formats.readers.entries import Entry
from miner.formats.sources.limits import MAX_RECORD
from miner.formats.sources.source import Source

_DOCUMENT_TAG = re.compile(r"(</?doc(?:\s[^<>]*)?>)", re.IGNORECASE)
_TAG = re.compile(r"</?[a-zA-Z][\w-]*+(?:\s+[\w:-]++\s*=[^<>]*+)?\s*/?>")
_ATTRIBUTE = re.compile(r"""(?<![\w:-])([\w:-]++)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|[a-zA-Z]{2,8});")
_SET = re.compile(r"<(src|ref|tst)set\s[^<>]*>", re.IGNORECASE)
_GIGAWORD_ID = re.compile(r"(?:_([A-Z]{3})_|\D)(\d{8})\.")


def sgml_entries(source: Source) -> Iterator[Entry]:
    opening = _SET.search(source.head)
    side = "srclang" if opening and opening[1].lower() == "src" else "trglang"
    set_language = _attributes(opening[0]).get(side, "") if opening else ""
    first_systems: dict[str, str] = {}
    for line, tag, body in _documents(source):
        attributes = _attributes(tag)
        name = attributes.get("docid") or attributes.get("id") or "".join(_contents(body, "docno")).strip()
        coded = _GIGAWORD_ID.search(name)
        # A test set has each document once for each reference or system.
        if name and (system := attributes.get("sysid")) and first_systems.setdefault(name, system) != system:
            name = f"{system}/{name}"
        stated = [attributes.get("date", ""), *_contents(body, "date_time|datetime|date|dateline")]
        stated.append(coded[2] if coded else "")
        # A dateline is most often a place and a day without a year.
        date = next((text for text in stated if len(set(dates.readings(text).values())) == 1), "")
        language = (coded and coded[1]) or attributes.get("lang") or set_language.replace("any", "")
        paragraphs = [text for part in _paragraphs(body) if (text := _plain(part))]
        entry = Entry(line, "\n".join(paragraphs), True, name, date, attributes.get("url", ""), language)
        if source.options.split == "never":
            for number, text in enumerate(paragraphs, 1):
                yield entry._replace(text=text, id=f"{name or line}:{number}")
        else:
            yield entry


def _documents(source: Source) -> Iterator[tuple[int, str, str]]:
    """Each document's line, opening tag and content."""
    start, tag, size = 0, "", 0
    parts: list[str] = []
    for number, line in source.lines():
        for place, piece in enumerate(_DOCUMENT_TAG.split(line + "\n")):
            if place % 2 == 0:
                size += len(piece)
                if start and size <= MAX_RECORD:
                    parts.append(piece)
                elif start and not source.options.skip_bad:
                    source.too_long(start, "the document")
                elif (
                    not start and _TAG.sub("", piece).strip() and not piece.lstrip().startswith(("<?", "<!"))
                ):
                    source.bad(number, "text outside any <doc>")
            elif piece[1] != "/":
                if start:
                    source.bad(start, "the <doc> is not closed")
                start, tag, size, parts = number, piece, 0, []
            elif start:
                if size > MAX_RECORD:
                    source.too_long(start, "the document")
                else:
                    yield start, tag, "".join(parts)
                start = 0
    if start:
        source.broke_off(start, "the file ends inside this <doc>")


def _attributes(tag: str) -> dict[str, str]:
    return {name.lower(): _unescaped("".join(values)) for name, *values in _ATTRIBUTE.findall(tag[:5000])}


def _contents(body: str, names: str) -> list[str]:
    """What follows each opening tag of these names, up to the closing tag or the next opening one."""
    pieces = re.split(rf"<(/?)(?:{names})(?:\s[^<>]*)?>", body, flags=re.IGNORECASE)
    return [text for slash, text in zip(pieces[1::2], pieces[2::2], strict=True) if not slash]


def _paragraphs(body: str) -> list[str]:
    if segments := _contents(body, "seg"):
        return segments
    if texts := _contents(body, "text"):
        # Gigaword wraps its lines, so only tags and empty lines end a paragraph.
        breaks = re.compile(r"</?p>|\n[ \t]*\n", re.IGNORECASE)
        return [*_contents(body, "headline"), *breaks.split("\n\n".join(texts))]
    return _contents(body, "headline|p") or body.split("\n")


def _plain(markup: str) -> str:
    lines = map(str.strip, _TAG.sub("", markup).split("\n"))
    # Chinese and Japanese are wrapped inside words.
    text = re.sub(
        r"(?<=[\u3000-\u9fff\uff00-\uffef])\n(?=[\u3000-\u9fff\uff00-\uffef])", "", "\n".join(lines)
    )
    return _unescaped(text.replace("\n", " ")).strip()


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
