"""Web archives: the pages of WARC files, and the plain text of WET files."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from miner.formats.blocks import Block, Kind
from miner.formats.encodings.code_pages import guess_code_page
from miner.formats.encodings.decoding import escaped_encoding, page_encoding
from miner.formats.fields import dates
from miner.formats.readers.entries import Entry
from miner.formats.sources.compression import BlockReader, Damaged
from miner.formats.sources.limits import MAX_RECORD
from miner.formats.sources.source import Source
from miner.formats.web.addresses import language_tag
from miner.formats.web.furniture import NAVIGATION
from miner.formats.web.page import Page, is_too_deep, parse_page
from miner.processes import Arguments, spread

Headers = dict[str, str]

_LONGEST_HEADER = 100_000
_MOST_WAITING = 20
_CHUNK_SIZE = re.compile(rb"\s*([0-9a-fA-F]{1,8})(?:;[^\r\n]*)? *\r\n")
# In WET text, menus and buttons are the short lines that do not end like a sentence.
_PROSE = re.compile(r".{80}|.{10}[.!?…。！？।؟።][\"'”’»)\]]*\s*$")
_CHARSET = re.compile(r"charset\s*=\s*[\"']?([\w-]+)", re.IGNORECASE)
_PLAIN_PAGE = re.compile(rb"[^<\x00-\x08\x0e-\x1f]*<[^\x00-\x08\x0e-\x1a\x1c-\x1f]*")


class _Record(NamedTuple):
    number: int
    headers: Headers
    block: bytes


def warc_entries(source: Source) -> Iterator[Entry]:
    """Pages, dated as they state or else by the crawl. `Entry.line` is the record's number."""
    for (number, headers, served_as), page in spread(_parsed, _texts(source), source.workers):
        if "warc-truncated" in headers:
            page = page.cut_short()
        crawlers_label = language_tag(headers.get("warc-identified-content-language", ""))
        page = page._replace(language=page.language or language_tag(served_as) or crawlers_label)
        name, url = (headers.get(field, "").strip("<>") for field in ("warc-record-id", "warc-target-uri"))
        day = page.date or dates.unambiguous(headers.get("warc-date", ""))
        yield Entry(number, page.text, True, name, day, url, page.language, page=page)


def _texts(source: Source) -> Iterator[tuple[tuple[int, Headers, str], Arguments]]:
    for number, headers, block in _joined(_records(source), source):
        if headers.get("warc-type") == "conversion":
            yield (number, headers, ""), (block.decode(errors="replace"), False)
        elif served := _served(source, headers, block):
            html, language = served
            yield (number, headers, language), (html, True)


def _parsed(text: str, is_html: bool) -> Page:
    if is_html:
        return parse_page(text)
    lines = filter(None, map(str.strip, text.split("\n")))
    blocks = [Block(Kind.PARAGRAPH, line, "" if _PROSE.search(line[-80:]) else NAVIGATION) for line in lines]
    return Page(blocks, [False] * len(blocks))


def _joined(records: Iterator[_Record], source: Source) -> Iterator[_Record]:
    """Puts the segments of a long record together. One whose end never comes counts as truncated."""
    waiting: dict[str, _Record] = {}
    for record in records:
        headers = record.headers
        if headers.get("warc-type") == "continuation":
            name = headers.get("warc-segment-origin-id", "")
            if (start := waiting.pop(name, None)) is None:
                source.skipped["segment without its start"] += 1
            elif len(start.block) + len(record.block) > MAX_RECORD:
                source.skipped["too long"] += 1
            elif "warc-segment-total-length" in headers:
                yield start._replace(block=start.block + record.block)
            else:
                waiting[name] = start._replace(block=start.block + record.block)
        elif "warc-segment-number" in headers:
            waiting[headers.get("warc-record-id", "")] = record
            if len(waiting) > _MOST_WAITING:
                yield _unfinished(waiting.pop(next(iter(waiting))))
        else:
            yield record
    yield from map(_unfinished, waiting.values())


def _unfinished(record: _Record) -> _Record:
    """Not every writer marks the last segment."""
    is_whole = b"</html>" in record.block[-200:].lower()
    return record if is_whole else record._replace(headers=record.headers | {"warc-truncated": "unspecified"})


def _records(source: Source) -> Iterator[_Record]:
    """The records that can hold text (ISO 28500). Libraries pass over truncation, or need to seek."""
    stream = io.BufferedReader(BlockReader(source.byte_blocks()))
    number = 1
    try:
        while version := stream.readline(_LONGEST_HEADER):
            if not (version := version.removeprefix(codecs.BOM_UTF8).strip()):
                continue
            headers = _headers(stream)
            length = headers.get("content-length", "")
            if not (version.startswith(b"WARC/") and re.fullmatch("[0-9]{1,18}", length)):
                raise Damaged("the WARC header is broken or cut short")
            wanted = headers.get("warc-type") in ("response", "resource", "conversion", "continuation")
            left, block = int(length), b""
            while left:
                block = stream.read(min(left, MAX_RECORD))
                if not block:
                    raise Damaged("the file is truncated")
                left -= len(block)
            if wanted and len(block) == int(length):
                yield _Record(number, headers, block)
            elif wanted:
                source.skipped["too long"] += 1
            number += 1
    except Damaged as damage:
        source.broke_off(None, f"record {number}: {damage}")


def _headers(stream: BinaryIO) -> Headers:
    """The fields up to the next empty line, by lower-case name."""
    headers, left = {}, _LONGEST_HEADER
    while (line := stream.readline(left)).strip():
        name, _, value = line.decode(errors="replace").partition(":")
        headers[name.strip().lower()] = value.strip()
        left -= len(line)
    return headers


def _payload(stream: BinaryIO, headers: Headers) -> bytes | None:
    """An HTTP body without its chunking and compression."""
    import urllib3

    body = stream.read()
    if "chunked" in headers.get("transfer-encoding", "").lower():
        chunks, position = [], 0
        while size := _CHUNK_SIZE.match(body, position):
            position = size.end() + int(size[1], 16)
            chunks.append(body[size.end() : position])
        # Some crawlers undo the chunking but keep the header.
        body = b"".join(chunks) if chunks else body
    # Or the compression, as Common Crawl's news did until 2019.
    if _PLAIN_PAGE.fullmatch(body[:500]):
        return body
    coding = headers.get("content-encoding", "").lower()
    response = urllib3.HTTPResponse(io.BytesIO(body), {"content-encoding": coding}, preload_content=False)
    try:
        return response.read(MAX_RECORD + 1)
    except urllib3.exceptions.HTTPError:
        return None


def _served(source: Source, headers: Headers, block: bytes) -> tuple[str, str] | None:
    """A page's HTML, and the language that its server stated. What is no page is only counted."""
    stream = io.BytesIO(block)
    content_type = headers.get("content-type", "")
    if block.startswith(b"HTTP/"):
        is_success = stream.readline().split()[1:2] == [b"200"]
        headers = _headers(stream)
        content_type = headers.get("content-type", "text/html") if is_success else ""
    if "html" not in content_type.lower():
        source.skipped["not a web page"] += 1
        return None
    payload = _payload(stream, headers)
    if payload is not None and len(payload) > MAX_RECORD:
        source.skipped["too long"] += 1
        return None
    html = None if payload is None else _decoded(payload, content_type, source)
    if html is None or is_too_deep(html):
        source.skipped["undecodable page"] += 1
        return None
    return html, headers.get("content-language", "")


def _decoded(block: bytes, content_type: str, source: Source) -> str | None:
    if block.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return block.decode("utf-16", "replace")
    with suppress(UnicodeError):
        # A truncated page may end inside a character.
        return codecs.getincrementaldecoder(escaped_encoding(block) or "utf-8-sig")().decode(block)
    label = _CHARSET.search(content_type)
    encoding = page_encoding(block, label and label[1]) or guess_code_page(block, source.languages)
    return block.decode(encoding, "replace") if encoding else None
