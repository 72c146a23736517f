"""Splits the lines of a text lexicon into entries, however its columns are separated."""

import csv
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from miner.errors import InputError
from miner.formats.languages import code_in
from miner.formats.sources.source import Source
from miner.lexicon.files.entries import MAX_ENTRY_WORDS, Entries

Splitter = Callable[[str], list[str]]

WHAT_A_LEXICON_IS = "A lexicon has a word and its translation on each line; give parallel sentences as --seed"

_MOST = 0.8
_TITLE_LINES = 5
_NUMBER = re.compile(r"[-+−]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|inf|nan)", re.IGNORECASE)
_SPACED_TABLE = re.compile(
    rf" *(?:(?:[;,|]|[^ ]*[^ ;,|]|&[#\w]+;) +){{2}}{_NUMBER.pattern}\s*", re.IGNORECASE
)
_MARKUP = re.compile(r"""\s*(?:<\?xml|<tmx|<!DOCTYPE|\[?\s*\{\s*"[^"]+"\s*:|\[\s*\[\s*")""")
_REMARK = re.compile(r"\([^()]*\)|\[[^\]]*\]|\{[^{}]*\}|<[^<>]*>")
_ALTERNATIVES = re.compile(r"[;|；，、]|, |/(?=\D)")
_COLUMN_NAME = re.compile(r"(?:source|target|src|tgt|trg)(?:[ _](?:word|term))?", re.IGNORECASE)


class Shape(NamedTuple):
    """What the first lines show of a file."""

    split: Splitter
    has_numbers: bool
    has_ids: bool = False
    is_hunalign: bool = False


def shape_of(path: Path, sample: Sequence[str]) -> Shape:
    if _MARKUP.match("".join(sample[:3])):
        raise InputError(path, None, "this is JSON or XML, not a table of words", WHAT_A_LEXICON_IS)
    lines = [line for line in sample if not line.startswith("#")] or sample
    if len(lines) > 1:
        # The first lines may be a title and a header, which have their own shape.
        lines = lines[min(_TITLE_LINES, (len(lines) + 1) // 3) :]
    if _most(" ||| " in line for line in lines):
        remedy = "Give a word table such as lex.f2e, or parallel sentences with a tab between them as --seed"
        raise InputError(path, None, "columns separated by ||| are not those of a word lexicon", remedy)
    if _most(" @ " in f"{line} " and "\t" not in line.strip() for line in lines):
        return Shape(_split_hunalign, has_numbers=False, is_hunalign=True)
    split = _splitter(lines)
    rows = [row for row in map(split, lines) if len(row) > 1 and row[0] and row[1]]
    if not rows or median(len(row[0].split()) + len(row[1].split()) for row in rows) > 2 * MAX_ENTRY_WORDS:
        raise InputError(path, None, "no word pairs found", WHAT_A_LEXICON_IS)
    has_numbers = 2 * sum(len(row) > 2 and bool(_NUMBER.fullmatch(row[2])) for row in rows) >= len(rows)
    has_ids = has_numbers and all(row[0].isdecimal() and row[1].isdecimal() for row in rows)
    numeric = [all(_NUMBER.fullmatch(row[column]) for row in rows) for column in (0, 1)]
    if numeric[0] != numeric[1]:
        cause = f"column {numeric.index(True) + 1} holds numbers, not words"
        raise InputError(path, None, cause, "Put the two words first and any probability third")
    return Shape(split, has_numbers, has_ids)


def read_entries(file: Source, lines: Iterable[tuple[int, str]], shape: Shape) -> Entries:
    entries, skipped = Entries(), file.skipped
    past_headings = False
    add = _add_numbered if shape.has_numbers else _add_plain
    for place, (number, line) in enumerate(lines):
        if line.startswith("#") and not shape.has_numbers:
            continue
        row = shape.split(line)
        if len(row) == 1 and entries and "\t" not in line:
            # Dictionaries joined from several sources mix tabs and spaces.
            row = _split_spaces(line)
        if len(row) > 1 and not (row[0] and row[1]):
            skipped["blank side"] += any(row)
        elif not past_headings and not shape.has_numbers and all(map(_is_column_name, row[:2])):
            skipped["heading"] += 1
            past_headings = len(row) > 1
        elif add(entries, row):
            past_headings = True
        elif line.startswith("#"):
            continue
        elif not past_headings and place < _TITLE_LINES:
            skipped["heading"] += 1
            past_headings = len(row) > 2
        else:
            expected = "two words and a number" if shape.has_numbers else "a word and its translation"
            cause = f"expected {expected}, as on the other lines, but found {line[:60]!r}"
            file.bad(number, cause)
    return entries


def _is_column_name(field: str) -> bool:
    return bool(_COLUMN_NAME.fullmatch(field) or code_in(field))


def _add_numbered(entries: Entries, row: list[str]) -> bool:
    try:
        value = float(unicodedata.normalize("NFKC", row[2]).replace(",", ".").replace("−", "-"))
    except (IndexError, ValueError):
        return False
    if not value < math.inf:
        return False
    entries.add(row[0], row[1], value)
    return True


def _add_plain(entries: Entries, row: list[str]) -> bool:
    if len(row) < 2:
        return False
    for first in _alternatives(row[0]):
        for second in _alternatives(row[1]):
            entries.add(first, second, 1.0)
    return True


def _alternatives(field: str) -> list[str]:
    """The translations in a field like "house, home (building)"."""
    if field.isalpha():
        return [field]
    return [part.strip() for part in _ALTERNATIVES.split(_REMARK.sub("", field)) if part.strip()] or [field]


def _most(tests: Iterable[object]) -> bool:
    results = list(map(bool, tests))
    return sum(results) >= _MOST * len(results)


def _splitter(lines: Sequence[str]) -> Splitter:
    if 2 * sum("\t" in line.strip() for line in lines) >= len(lines):
        return _split_tabs
    # Tested first, since a sorted table may open with hundreds of lines about the word ",".
    if not _most(map(_SPACED_TABLE.fullmatch, lines)):
        for delimiter in ";,|":
            if _most(delimiter in line for line in lines):
                return _csv_splitter(delimiter)
    return _split_spaces


def _split_tabs(line: str) -> list[str]:
    return [_unquoted(field.strip()) for field in line.split("\t")]


def _unquoted(field: str) -> str:
    return field[1:-1].replace('""', '"') if len(field) > 2 and field[0] == field[-1] == '"' else field


def _split_spaces(line: str) -> list[str]:
    """One field alone, if spaces leave it unclear where the first side ends."""
    if "\t" in line.strip():
        return _split_tabs(line)
    # Not `split()`: a no-break space can be a token of its own.
    row = [field for field in line.strip(" \t").split(" ") if field]
    return row if len(row) == 2 or (len(row) == 3 and _NUMBER.fullmatch(row[2])) else [line]


def _split_hunalign(line: str) -> list[str]:
    fields = line.strip().split(" @ ", 1) if " @ " in line.strip() else f" {line} ".split(" @ ", 1)
    return [field.strip() for field in fields]


def _csv_splitter(delimiter: str) -> Splitter:
    def split(line: str) -> list[str]:
        try:
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]
        return [field.strip() for field in row]

    return split
