"""CSV and TSV: separators, quoting, titles and headers. What the columns mean is the caller's business."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from miner.formats.sources.compression import BLOCK
from miner.formats.sources.limits import MAX_RECORD
from miner.formats.sources.source import BLANK, COMMENT, Source

Row = tuple[int, list[str]]
NameTest = Callable[[str], bool]

SAMPLE = 200
_MOST_TITLE_ROWS = 12
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n', re.IGNORECASE)
_QUOTED_CELL = re.compile(r'(?<![^\t\n])"(?:[^"]|"")*+"(?![^\t\n])')
_IDENTIFIER = re.compile(r"(?=\D*\d)[^\s。，、！？]{1,300}")


class Dialect(NamedTuple):
    separator: str
    quoted: bool

    @property
    def name(self) -> str:
        if self.separator == "\t":
            return "tsv with spreadsheet quoting" if self.quoted else "tsv"
        return "csv" if self.separator == "," else f"columns separated by {self.separator!r}"


TSV = Dialect("\t", False)


class Table(NamedTuple):
    """`sample` holds the first of `rows`; `width` is the header's, or else their usual number of cells."""

    header: list[str]
    width: int
    sample: list[list[str]]
    rows: Iterator[Row]

    def column(self, place: int) -> list[str]:
        """The sample's cells that are not empty."""
        return [row[place].strip() for row in self.sample if place < len(row) and row[place].strip()]


def mostly(test: Callable[[str], object], cells: Sequence[str], share: float = 0.8) -> bool:
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= share * len(cells)


def is_identifier(cell: str) -> bool:
    """One word with a digit in it."""
    return bool(_IDENTIFIER.fullmatch(cell.strip()))


def head_lines(source: Source) -> list[str]:
    lines = source.head.split("\n", SAMPLE)
    if len(lines) > 1 and (len(lines) > SAMPLE or len(source.first_bytes) >= BLOCK):
        lines.pop()
    return [line.removesuffix("\r") for line in lines if line.strip()]


def head_rows(source: Source, dialect: Dialect) -> list[list[str]]:
    """A lenient first look, which consumes nothing."""
    lines = head_lines(source)[bool(_SEPARATOR_LINE.match(source.head)) :]
    if not dialect.quoted:
        return [line.split(dialect.separator) for line in lines]
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(_csv_reader((line.replace("\r", " ") + "\n" for line in lines), dialect, strict=False))
    return [row for row in rows if any(map(str.strip, row))]


def usual_width(rows: Sequence[Sequence[str]]) -> tuple[int, float]:
    """The commonest number of cells, and the share of rows that have it. Ties go to several cells."""
    counts = Counter(map(len, rows))
    width = max(counts, key=lambda width: (counts[width], width > 1), default=0)
    return width, counts[width] / max(len(rows), 1)


def tab_dialect(source: Source) -> Dialect:
    """Quotation marks in a TSV are text, unless every one of them is as a spreadsheet would write it."""
    lines = head_lines(source)
    text = "\n".join(lines)
    bare, count = _QUOTED_CELL.subn("", text)
    if not count or '"' in bare:
        return TSV
    quoted = [cell[1:-1] for cell in _QUOTED_CELL.findall(text)]
    # A quotation may open in one row and close in a later one.
    if any("\t" in cell and "\n" in cell for cell in quoted):
        return TSV
    has_doubled = any('""' in cell for cell in quoted)
    all_quoted = not bare.strip() and any(is_identifier(cell) or cell.isidentifier() for cell in quoted)
    widths, bare_widths = ({row.count("\t") for row in rows} for rows in (lines, bare.split("\n")))
    return Dialect("\t", has_doubled or all_quoted or len(widths) > len(bare_widths) == 1)


def declared_dialect(source: Source) -> Dialect | None:
    """Excel's first line, "sep=;"."""
    match = _SEPARATOR_LINE.match(source.head)
    return Dialect(match[1], True) if match and match[1] not in '"\r \0' else None


def csv_dialect(source: Source, is_name: NameTest) -> Dialect:
    """The separator that shows a header, or else the one that cuts the rows most evenly."""

    def merit(dialect: Dialect) -> tuple[bool, float, float]:
        rows = head_rows(source, dialect)
        width, evenness = usual_width(rows)
        header = header_place(rows, is_name)
        # A comma in a sentence has a space after it; a separator seldom does.
        tight = source.head.count(dialect.separator) - source.head.count(dialect.separator + " ")
        if header is not None and len(rows[header]) > 1:
            return True, evenness, tight
        return False, evenness if width > 1 else 0, tight

    candidates = Dialect(",", True), Dialect(";", True), tab_dialect(source), Dialect("|", True)
    return declared_dialect(source) or max(candidates, key=merit)


def header_place(rows: Sequence[Sequence[str]], is_name: NameTest, least_names: int = 1) -> int | None:
    """The row that names the columns. One known name will do only if nothing but titles stands above."""
    top = rows[:_MOST_TITLE_ROWS]
    several_columns = any(sum(map(bool, row)) > 1 for row in top) and usual_width(rows)[0] > 1
    is_first = True
    for place, row in enumerate(top):
        cells = [cell for cell in row if cell.strip()]
        known = sum(map(is_name, cells))
        if is_first and _heads_an_index(row, top[place + 1 :], is_name):
            return place
        if len(cells) < 2 and several_columns:
            continue
        is_plausible = is_first and all(_could_be_name(cell) or is_name(cell) for cell in cells)
        if known >= least_names and (known > 1 or is_plausible):
            return place
        is_first = False
    return None


def _heads_an_index(row: Sequence[str], below: Sequence[Sequence[str]], is_name: NameTest) -> bool:
    """pandas and R leave the column of row labels without a name, and may number the others."""
    if not below or len(below[0]) != len(row):
        return False
    names = [cell.strip() for cell in row if cell.strip()]
    labels = [cell for cells in below for name, cell in zip(row, cells, strict=False) if not name.strip()]
    if not names or not mostly(is_identifier, list(filter(str.strip, labels)), 1):
        return len(row) == 2 and not row[0].strip() and is_name(row[1])
    are_words = all(len(name.split()) <= 3 and _could_be_name(name) for name in names)
    is_numbered = names == [str(number) for number in range(len(names))]
    return all(map(is_name, names)) or (not row[0].strip() and (are_words or is_numbered))


def _could_be_name(cell: str) -> bool:
    return len(cell) <= 40 and not cell.strip().isdigit() and not re.search(r"\d\d|[-:]\d|[.!?。]\s*$", cell)


def read_table(source: Source, dialect: Dialect, is_name: NameTest, least_names: int = 1) -> Table:
    rows = _quoted_rows(source, dialect) if dialect.quoted else _split_rows(source, dialect)
    return table_of(source, rows, is_name, least_names)


def table_of(source: Source, rows: Iterator[Row], is_name: NameTest, least_names: int = 1) -> Table:
    rows = _filled(source, rows)
    first: list[Row] = []
    size = 0
    for row in rows:
        first.append(row)
        size += sum(map(len, row[1])) + len(row[1])
        if len(first) == SAMPLE or size > 4 * BLOCK:
            break
    cells = [row for _, row in first]
    place = header_place(cells, is_name, least_names)
    if place is None:
        place = _unknown_header_place(cells)
    if place is None:
        width = usual_width(cells)[0]
        while width > 1 and len(first[0][1]) == 1 and first[0][1][0].startswith("# "):
            source.skipped[COMMENT] += 1
            del first[0], cells[0]
        return Table([], width, cells, chain(first, rows))
    if place:
        source.skipped["line above the header"] += place
    header = cells[place]
    # Files joined with `cat` repeat their header.
    body = (row for row in chain(first[place + 1 :], rows) if row[1] != header)
    return Table([name.strip() for name in header], len(header), cells[place + 1 :], body)


def _unknown_header_place(rows: list[list[str]]) -> int | None:
    """A header in words that we do not know still shows as bare words above a column of ids or dates."""
    width = usual_width(rows)[0]
    place = next((place for place, row in enumerate(rows) if sum(map(bool, row)) > 1), None)
    if place is None or len(rows[place]) != width:
        return None
    if not all(_could_be_name(cell) and len(cell.split()) <= 3 for cell in rows[place]):
        return None
    columns = zip(rows[place], *(row for row in rows[place + 1 :] if len(row) == width), strict=True)
    differs = (not is_identifier(name) and mostly(is_identifier, cells, 1) for name, *cells in columns)
    return place if any(differs) else None


def _filled(source: Source, rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        if (row[1] and row[1][0].strip()) or any(map(str.strip, row[1])):
            yield row
        else:
            source.skipped[BLANK] += 1


def _split_rows(source: Source, dialect: Dialect) -> Iterator[Row]:
    return ((number, line.split(dialect.separator)) for number, line in source.lines())


def _csv_reader(lines: Iterable[str], dialect: Dialect, strict: bool) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD))
    return csv.reader(lines, delimiter=dialect.separator, skipinitialspace=True, strict=strict)


def _quoted_rows(source: Source, dialect: Dialect) -> Iterator[Row]:
    lines = source.lines()
    if declared_dialect(source):
        next(lines, None)
    start = size = 0

    def feed() -> Iterator[str]:
        nonlocal start, size
        for number, line in lines:
            start, size = start or number, size + len(line) + 1
            if size > MAX_RECORD + 1:
                raise csv.Error("limit")
            if line.endswith(" ") and line.rstrip().endswith('"'):
                line = line.rstrip()  # Spaces after the last cell are no fault.
            yield line.replace("\r", " ") + "\n"

    while True:
        try:
            for cells in _csv_reader(feed(), dialect, strict=True):
                number, start, size = start, 0, 0
                yield number, cells
            return
        except csv.Error as error:
            if "limit" in str(error):
                source.too_long(start, "the row (is a quotation mark left open?)")
            elif not source.cut_short:
                remedy = "Inside a quoted cell write each quotation mark twice"
                source.bad(start, "a quoted cell is not closed properly", remedy)
            start = size = 0
