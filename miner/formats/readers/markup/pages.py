"""The main text of web pages, whether they are files or lie in an archive."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress

from miner.formats.encodings.decoding import UNDECODABLE
from miner.formats.fields import dates
from miner.formats.readers.entries import Entry, by_paragraph
from miner.formats.sources.limits import MAX_RECORD
from miner.formats.sources.source import Source

_LONG_GAP = re.compile(r"(?<!\s)(\s{1000})\s+")
_PUBLISHED = '//meta[@property="article:published_time" or @itemprop="datePublished"]/@content'
_ADDRESS = '//link[@rel="canonical"]/@href | //meta[@property="og:url"]/@content'


def main_text(page: str | bytes, with_tables: bool = False) -> str:
    """Without menus and comments. The encoding of bytes is guessed."""
    with warnings.catch_warnings(action="ignore"):
        from trafilatura import extract

    # The extractor takes quadratic time in a run of spaces.
    page = _LONG_GAP.sub(r"\1", page) if isinstance(page, str) else page
    # On short pages the extractor falls back on all text, menus included.
    return (
        extract(page, include_comments=False, include_tables=with_tables, prune_xpath="//nav|//footer") or ""
    )


def html_entries(source: Source) -> Iterator[Entry]:
    """The file as one document, with the date and address that it states."""
    page = ""
    for block in source.text_blocks():
        page += block
        if len(page) > MAX_RECORD:
            return source.too_long(None, "the page")
    if UNDECODABLE in page:
        return source.bad_bytes(page.count("\n", 0, page.find(UNDECODABLE)) + 1)
    # The text is decoded already, and the extractor takes only whole pages.
    page = re.sub(r"\A\s*<\?xml[^<>]*>", "", page)
    if not re.match(r"\s*<(!doctype )?html", page, re.IGNORECASE):
        page = f"<html>{page}</html>"
    published, address = _stated(page, _PUBLISHED, _ADDRESS)
    is_day = len(set(dates.readings(published).values())) == 1
    # Old sites lay the whole page out in a table.
    text = main_text(page) or re.sub(r" ?\|\s*", "\n", main_text(page, with_tables=True))
    yield from by_paragraph(Entry(1, text, True, date=published if is_day else "", url=address), source)


def _stated(page: str, *paths: str) -> list[str]:
    from lxml import etree

    with suppress(etree.LxmlError):
        if (tree := etree.fromstring(page.encode(), etree.HTMLParser(encoding="utf-8"))) is not None:
            return [str(tree.xpath(f"string({path})")) for path in paths]
    return [""] * len(paths)
