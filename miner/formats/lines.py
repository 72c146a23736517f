"""Numbered lines of text: the one way into a file."""

import gzip
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from miner.errors import InputError
from miner.formats.options import ReadOptions


def read_lines(path: str | Path, options: ReadOptions | None = None) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers: decompressed, decoded and in NFC."""
    try:
        with (gzip.open if str(path).endswith(".gz") else open)(path, "rb") as file:
            for number, raw in enumerate(file, 1):
                line = raw.decode("utf-8-sig").rstrip("\r\n")
                if line.strip():
                    yield number, unicodedata.normalize("NFC", line)
    except (OSError, EOFError, ValueError) as error:
        raise InputError(path, None, str(error), "Check the file") from None
