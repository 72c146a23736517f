"""Web archives: the main text of WARC pages, and of the plain text in WET files."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from miner.formats import languages
from miner.formats.encodings.decoding import escaped_encoding, page_encoding
from miner.formats.readers.entries import Entry
from miner.formats.readers.markup.pages import main_text
from miner.formats.sources.compression import BlockReader, Damaged
from miner.formats.sources.limits import MAX_RECORD
from miner.formats.sources.source import Source

Headers = dict[str, str]

_LONGEST_HEADER = 100_000
_CHUNK_SIZE = re.compile(rb"\s*([0-9a-fA-F]{1,8})(?:;[^\r\n]*)? *\r\n")
# In WET text, menus and buttons are the short lines that do not end like a sentence.
_PROSE = re.compile(r".{80}|.{10}[.!?…。！？।؟።][\"'”’»)\]]*\s*$")
_CHARSET = re.compile(r"charset\s*=\s*[\"']?([\w-]+)", re.IGNORECASE)
_PLAIN_PAGE = re.compile(rb"[^<\x00-\x08\x0e-\x1f]*<[^\x00-\x08\x0e-\x1a\x1c-\x1f]*")


def warc_entries(source: Source, language: str | None) -> Iterator[Entry]:
    """Pages, with the day of the crawl and their language. `Entry.line` is the record's number."""
    for number, headers, block in _records(source):
        url, date = headers.get("warc-target-uri", "").strip("<>"), headers.get("warc-date", "")
        if headers.get("warc-type") == "conversion":
            lines = block.decode(errors="replace").split("\n")
            text = "\n".join(line for line in lines if _PROSE.search(line[-80:]))
        elif page := _page(source, headers, block):
            text = main_text(page)
        else:
            continue
        # The crawler's label and our detector each know languages that the other does not.
        label = headers.get("warc-identified-content-language", "").split(",")[0]
        if not (label and (not language or languages.is_same(label, language))):
            label = languages.guess(text.split("\n"))
        name = headers.get("warc-record-id", "").strip("<>")
        yield Entry(number, text, True, name, date, url, label)


def _records(source: Source) -> Iterator[tuple[int, Headers, bytes]]:
    """The records that can hold text (ISO 28500). Libraries pass over truncation, or need to seek."""
    stream = io.BufferedReader(BlockReader(source.byte_blocks()))
    number = 1
    try:
        while version := stream.readline(_LONGEST_HEADER):
            if not version.strip():
                continue
            headers = _headers(stream)
            length = headers.get("content-length", "")
            if not (version.startswith(b"WARC/") and re.fullmatch("[0-9]{1,18}", length)):
                raise Damaged("the WARC header is broken or cut short")
            wanted = headers.get("warc-type") in ("response", "resource", "conversion")
            left, block = int(length), b""
            while left:
                block = stream.read(min(left, MAX_RECORD))
                if not block:
                    raise Damaged("the file is truncated")
                left -= len(block)
            if wanted and len(block) == int(length):
                yield number, headers, block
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


def _page(source: Source, headers: Headers, block: bytes) -> str | bytes | None:
    """The HTML that a record holds, if any. Crawls are full of other things, so those are only counted."""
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
    if payload is None or len(payload) > MAX_RECORD:
        source.skipped["undecodable page" if payload is None else "too long"] += 1
        return None
    return _decoded(payload, content_type)


def _decoded(block: bytes, content_type: str) -> str | bytes:
    """Bytes are returned where nothing states the encoding; the extractor then guesses."""
    with suppress(UnicodeError):
        return block.decode(escaped_encoding(block) or "utf-8")
    label = _CHARSET.search(content_type)
    encoding = (
        None if block.startswith((b"\xff\xfe", b"\xfe\xff")) else page_encoding(block, label and label[1])
    )
    return block.decode(encoding, "replace") if encoding else block
