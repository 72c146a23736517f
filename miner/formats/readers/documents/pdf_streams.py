"""Measures the compressed streams of a PDF, since PDFium unpacks each in memory, whatever its size."""

import mmap
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import BinaryIO

from miner.formats.readers.documents.refusals import Unreadable
from miner.formats.sources.compression import BLOCK
from miner.formats.sources.expansion import Allowance, PackedSize
from miner.formats.sources.limits import MAX_PART, MAX_PDF_STRINGS

_ZLIB_HEADER = rb"[\x08\x18\x28\x38\x48\x58\x68\x78]"
_STREAM = re.compile(rb"stream[ \t]*+\r?\n?(?<![m \t])(?=%b)" % _ZLIB_HEADER)
# Reading text never unpacks these.
_NOT_UNPACKED = re.compile(rb"/Subtype\s*/Image|/Type\s*/EmbeddedFile")
_PIECE = 1 << 12
_MOST_LAYERS = 4


def check_streams(name: str, file: BinaryIO) -> None:
    """Sees only unencrypted Flate, the usual kind. The rest is left to the cap on PDFium's memory."""
    if not (size := file.seek(0, os.SEEK_END)):
        return
    allowance = Allowance(name, PackedSize(size))
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        for start in [found.end() for found in _STREAM.finditer(data)]:
            if _NOT_UNPACKED.search(data[max(start - 1000, 0) : start].rpartition(b" obj")[2]):
                continue
            unpacked = strings = 0
            with suppress(zlib.error):
                for piece in _inflated((data[at : at + _PIECE] for at in range(start, size, _PIECE)), 1):
                    allowance.spend(len(piece))
                    if (unpacked := unpacked + len(piece)) > MAX_PART:
                        cause = f"a part of this PDF file expands to over {MAX_PART:,} bytes"
                        raise Unreadable(cause, "If you trust it, save its text first", "too long")
                    if (strings := strings + piece.count(b"Tj") + piece.count(b"TJ")) > MAX_PDF_STRINGS:
                        cause = f"a page of this PDF file draws over {MAX_PDF_STRINGS:,} pieces of text"
                        raise Unreadable(cause, "If you trust it, save its text first", "too long")


def _inflated(pieces: Iterator[bytes], layer: int) -> Iterator[bytes]:
    """A stream may be compressed several times over."""
    inner = _inflated_once(pieces)
    first = next(inner, b"")
    is_packed = re.match(_ZLIB_HEADER, first) and int.from_bytes(first[:2]) % 31 == 0
    if is_packed and layer < _MOST_LAYERS:
        return _inflated(chain([first], inner), layer + 1)
    return chain([first], inner)


def _inflated_once(pieces: Iterator[bytes]) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    for piece in pieces:
        while piece and not inflater.eof:
            if output := inflater.decompress(piece, BLOCK):
                yield output
            piece = inflater.unconsumed_tail
        if inflater.eof:
            return
