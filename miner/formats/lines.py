"""Numbered lines of text, for files with a layout of their own, such as lexicons and word lists."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from miner import progress
from miner.formats.encodings.decoding import nfc
from miner.formats.encodings.mending import Mender
from miner.formats.options import ReadOptions
from miner.formats.sources.source import BLANK, Source


def text_lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers, in NFC and mended."""
    lines = ((number, line if line.isascii() else nfc(line)) for number, line in source.filled_lines())
    return Mender(*source.languages).lines(lines, source.name)


def read_lines(path: str | Path, options: ReadOptions | None = None) -> Iterator[tuple[int, str]]:
    """`text_lines` of a file, decompressed and decoded."""
    source = Source(path, options or ReadOptions(), Counter())
    if source.encoding not in ("utf-8", "empty"):
        progress.note(f"{source.name}: {source.encoding}.")
    yield from text_lines(source)
    del source.skipped[BLANK]
    progress.note_skipped(source.name, source.skipped)
