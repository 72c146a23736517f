"""HTML files."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from miner.formats.encodings.decoding import UNDECODABLE
from miner.formats.readers.entries import Entry
from miner.formats.sources.limits import MAX_RECORD
from miner.formats.sources.source import Source
from miner.formats.web.page import is_too_deep, parse_page
from miner.processes import Arguments, spread

File = TypeVar("File")


def html_entries(
    files: Iterable[tuple[File, Source]], workers: int | None
) -> Iterator[tuple[File, list[Entry]]]:
    """Each file as one document, with the date and address that it states, or as none if it is skipped."""

    def jobs() -> Iterator[tuple[tuple[File, Source, bool], Arguments]]:
        for file, source in files:
            html = _html(source)
            yield (file, source, html is not None), (html or "",)

    for (file, source, is_sound), page in spread(parse_page, jobs(), workers):
        page = page.cut_short() if source.cut_short else page
        entry = Entry(1, page.text, True, date=page.date, url=page.address, language=page.language, page=page)
        yield file, [entry] if is_sound else []


def _html(source: Source) -> str | None:
    html = ""
    for block in source.text_blocks():
        html += block
        if len(html) > MAX_RECORD:
            source.too_long(None, "the page")
            return None
    if UNDECODABLE in html:
        source.bad_bytes(html.count("\n", 0, html.find(UNDECODABLE)) + 1)
    elif is_too_deep(html):
        source.bad(None, "thousands of its tags are never closed", "Mend the page")
    else:
        return html
    return None
