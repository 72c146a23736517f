"""The bytes of a file or pipe, decompressed according to its first bytes rather than its name."""

import bz2
import gzip
import io
import lzma
import re
import sys
import weakref
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import IO, Any, BinaryIO, cast

from miner.errors import InputError

BLOCK = 1 << 18
SUFFIXES = (".gz", ".bz2", ".xz", ".zst")

_MAGIC = re.compile(
    rb"(?P<gz>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\x00)"
    rb"|(?P<zst>\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)"
)
_DICTIONARY_FRAME = b"\x5d\x2a\x4d\x18"
_ZSTD_FRAME = b"\x28\xb5\x2f\xfd"
_ZSTD_DICTIONARY = b"\x37\xa4\x30\xec"
_LARGEST_DICTIONARY = 1 << 25
_used_inputs: weakref.WeakSet[Any] = weakref.WeakSet()


class Damaged(Exception):
    """The stream breaks off. Whoever counts the lines turns this into an error that says where."""


class BlockReader(io.RawIOBase):
    """Blocks of bytes as a file."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._rest = blocks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._blocks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def split_suffix(path: Path) -> tuple[Path, str]:
    """The path without its compression suffix, and that suffix."""
    suffix = path.suffix.lower()
    return (path.with_suffix(""), suffix) if suffix in SUFFIXES else (path, "")


def compressing(file: BinaryIO, suffix: str) -> BinaryIO:
    """Closing the result leaves `file` open."""
    if suffix == ".gz":  # No name or time, so that equal text gives equal bytes.
        return cast(BinaryIO, gzip.GzipFile("", "wb", 6, file, mtime=0))
    return cast(BinaryIO, _codec(suffix[1:]).open(file, "wb"))


def byte_blocks(path: Path, note_read: Callable[[int], None]) -> Iterator[bytes]:
    """Every block but the last has at least `BLOCK` bytes. The file is read once; "-" is standard input.

    `note_read` is told the size of each block that is read, before it is decompressed.
    """
    with ExitStack() as stack:
        try:
            file = _standard_input() if str(path) == "-" else stack.enter_context(path.open("rb"))
            first = file.read(BLOCK)
        except OSError as error:
            cause = (error.strerror or "cannot be read").lower()
            raise InputError(path, None, cause, "Check the path and its permissions") from None
        yield from _unpacked(first, _from_start(first, file, note_read))


def file_blocks(file: IO[bytes]) -> Iterator[bytes]:
    """`byte_blocks` of an open file."""
    first = file.read(BLOCK)
    return _unpacked(first, _from_start(first, file, lambda _: None))


def _unpacked(first: bytes, blocks: Iterator[bytes]) -> Iterator[bytes]:
    magic = _MAGIC.match(first)
    return _decompressed(blocks, str(magic.lastgroup)) if magic else blocks


def _standard_input() -> BinaryIO:
    if sys.stdin in _used_inputs:
        raise InputError("-", None, "standard input can be read only once", "Give the other input as a file")
    _used_inputs.add(sys.stdin)
    return sys.stdin.buffer


def _from_start(block: bytes, file: IO[bytes], note_read: Callable[[int], None]) -> Iterator[bytes]:
    while block:
        note_read(len(block))
        yield block
        try:
            block = file.read(BLOCK)
        except OSError as error:
            raise Damaged(f"reading failed ({error.strerror})") from None


def _codec(name: str) -> ModuleType:
    if name != "zst":
        return {"gz": gzip, "bz2": bz2, "xz": lzma}[name]
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd


def _decompressed(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    codec, block = _codec(name), bytearray()
    faults = OSError, EOFError, MemoryError, zlib.error, lzma.LZMAError, getattr(codec, "ZstdError", OSError)
    try:
        for piece in _pieces(io.BufferedReader(BlockReader(blocks)), name):
            block += piece
            if len(block) >= BLOCK:
                yield bytes(block)
                block.clear()
    except faults as error:
        if block:
            yield bytes(block)
        state = "truncated" if isinstance(error, EOFError) else "damaged"
        raise Damaged(f"the {name} archive is {state}") from None
    if block:
        yield bytes(block)


def _pieces(file: io.BufferedReader, name: str) -> Iterator[bytes]:
    if name == "gz":
        # Unlike `read`, `read1` hands over what precedes a fault.
        return iter(partial(gzip.GzipFile(fileobj=file).read1, BLOCK), b"")
    if name == "zst":
        zstd = _codec(name)
        limit = zstd.DecompressionParameter.window_log_max  # `zstd --long` goes past the default.
        options = {limit: limit.bounds()[1]}
        return _streams(file, partial(zstd.ZstdDecompressor, _dictionary(file, zstd), options))
    return _streams(file, bz2.BZ2Decompressor if name == "bz2" else lzma.LZMADecompressor)


def _streams(file: io.BufferedReader, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """`lzma.open` and `bz2.open` stop without a word at padding, or at a later stream that is damaged."""
    data = b""
    while data or (data := file.read1()):
        if not (data := data.lstrip(b"\0\r\n")):
            continue
        decompressor = new_decompressor()
        while not decompressor.eof:
            if decompressor.needs_input and not (data := data or file.read1()):
                raise EOFError
            yield decompressor.decompress(data, BLOCK)
            data = b""
        data = decompressor.unused_data


def _dictionary(file: io.BufferedReader, zstd: ModuleType) -> object:
    """A .warc.zst may start with its dictionary, plain or compressed, in a frame that decoders skip."""
    start = file.peek(12)[:12]
    size = int.from_bytes(start[4:8], "little")
    is_dictionary = start[:4] == _DICTIONARY_FRAME and start[8:] in (_ZSTD_DICTIONARY, _ZSTD_FRAME)
    if not is_dictionary or size > _LARGEST_DICTIONARY:
        return None
    content = file.read(8 + size)[8:]
    if len(content) < size:
        raise EOFError
    if content.startswith(_ZSTD_FRAME):
        content = zstd.ZstdDecompressor().decompress(content, _LARGEST_DICTIONARY)
    return zstd.ZstdDict(content) if content.startswith(_ZSTD_DICTIONARY) and len(content) >= 8 else None
