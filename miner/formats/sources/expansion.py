"""Refuses what expands out of all proportion to its size, before it fills memory or disk."""

import os
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from miner.errors import InputError
from miner.formats.sources.limits import MAX_EXPANDED, MAX_EXPANSION


@dataclass
class PackedSize:
    """A file's size before it is unpacked. That of a pipe is what has been read of it so far."""

    size: int
    is_growing: bool = False

    @classmethod
    def of(cls, path: Path) -> "PackedSize":
        return cls(path.stat().st_size) if is_on_disk(path) else cls(0, is_growing=True)

    def note_read(self, size: int) -> None:
        if self.is_growing:
            self.size += size


class Allowance:
    """The bytes that one file may still expand to. Without a `packed` size, there is no limit."""

    def __init__(self, name: str, packed: PackedSize | None) -> None:
        self._name, self._packed, self._spent = name, packed, 0

    def spend(self, size: int) -> None:
        self._spent += size
        if self._packed and self._spent > max(MAX_EXPANDED, MAX_EXPANSION * self._packed.size):
            cause = f"it expands to over {MAX_EXPANDED:,} bytes and over {MAX_EXPANSION} times its size"
            raise InputError(self._name, None, cause, "If you trust it, unpack it or save its text first")

    def metered(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        for block in blocks:
            self.spend(len(block))
            yield block


def is_on_disk(path: Path) -> bool:
    return str(path) != "-" and os.path.isfile(path)  # noqa: PTH113 (never raises)


def checked_zip(name: str, file: BinaryIO) -> zipfile.ZipFile:
    """The sizes that it states can be trusted, since zipfile reads no further than they say."""
    allowance = Allowance(name, PackedSize(file.seek(0, os.SEEK_END)))
    archive = zipfile.ZipFile(file)
    for member in archive.infolist():
        allowance.spend(member.file_size)
        # zipfile unpacks these in one piece, however large that turns out to be.
        if member.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            cause = "this is a zip archive that is compressed with bzip2 or LZMA"
            raise InputError(name, None, cause, "Unpack it first")
    return archive
