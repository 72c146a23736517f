"""The files in a tar or zip archive, read as those of a folder are, and never unpacked to disk."""

import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePosixPath
from typing import IO

from miner.formats.sources import kinds
from miner.formats.sources.compression import BLOCK, BlockReader, Damaged, file_blocks
from miner.formats.sources.expansion import Allowance, checked_zip, is_on_disk
from miner.formats.sources.inputs import is_visible, printable
from miner.formats.sources.source import Source

Member = tuple[str, Iterator[bytes]]

# zipfile raises RuntimeError for an encrypted file, and for a compression that it does not know.
FAULTS = (
    *(Damaged, tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError),
)
_NAME_IS_UTF8 = 0x800


def is_archive(source: Source) -> bool:
    return kinds.named_kind(source.first_bytes, source.suffix) in (kinds.TAR, kinds.ZIP)


def members(source: Source) -> Iterator[Member]:
    """Each file's name and bytes. Its bytes can be read only until the next one is asked for."""
    kind = kinds.binary_kind(source.first_bytes)
    assert kind
    # Members may be compressed themselves, so what is read of them is counted too.
    allowance = Allowance(source.name, source.packed)
    try:
        for name, file in _in_tar(source) if kind == kinds.TAR else _in_zip(source):
            parts = PurePosixPath(name.lstrip("/")).parts
            if all(map(is_visible, parts)):
                yield printable("/".join(parts)), allowance.metered(member_blocks(file))
    except FAULTS:
        source.broke_off(None, f"this is {kind.name} that is damaged, cut short or encrypted")


def _in_tar(source: Source) -> Iterator[tuple[str, IO[bytes]]]:
    # A member's size is stated before it is read, when too little of a pipe has come to judge it by.
    stated = Allowance(source.name, source.packed if is_on_disk(source.path) else None)
    unpacked = Allowance(source.name, source.packed)
    size = size_without_padding = 0

    def measured() -> Iterator[bytes]:
        nonlocal size, size_without_padding
        for block in unpacked.metered(source.byte_blocks()):
            if filled := len(block.rstrip(b"\0")):
                size_without_padding = size + filled
            size += len(block)
            yield block

    stream = io.BufferedReader(BlockReader(measured()))
    with tarfile.open(fileobj=stream, mode="r|") as archive:
        for member in archive:
            stated.spend(member.size)
            if member.isfile() and (file := archive.extractfile(member)):
                yield member.name, file
    # tarfile takes a broken or missing header for the end. The true end has zeros, and nothing else.
    while stream.read(BLOCK):
        pass
    if not size_without_padding <= archive.offset < size:
        cause = "this is a tar archive that is damaged, cut short or joined to another"
        source.broke_off(None, cause)


def _in_zip(source: Source) -> Iterator[tuple[str, IO[bytes]]]:
    with source.seekable() as whole, checked_zip(source.name, whole) as archive:
        named = {_name_in_zip(member): member for member in archive.infolist()}
        for name in sorted(name for name in named if not name.endswith("/")):
            with archive.open(named[name]) as file:
                yield name, file


def _name_in_zip(member: zipfile.ZipInfo) -> str:
    """PowerShell writes backslashes, and macOS writes UTF-8 without saying so."""
    name = member.filename.replace("\\", "/")
    if not member.flag_bits & _NAME_IS_UTF8:
        with suppress(UnicodeError):
            return name.encode("cp437").decode()
    return name


def member_blocks(file: IO[bytes]) -> Iterator[bytes]:
    try:
        yield from file_blocks(file)
    except FAULTS:
        raise Damaged("the archive is damaged or cut short") from None
