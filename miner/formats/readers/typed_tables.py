"""Parquet files and workbooks as tables of text, like those of CSV files."""

import datetime
import math
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any

from miner import progress
from miner.formats import fields
from miner.formats.limits import MAX_RECORD
from miner.formats.readers.json_records import flattened
from miner.formats.readers.parquet import parquet_objects
from miner.formats.readers.xlsx import sheets
from miner.formats.source import Source
from miner.formats.tables import SAMPLE, NameTest, Row, Table, table_of

TYPED_FORMATS = ("parquet", "xlsx")

_EMPTY = Table([], 0, [], iter(()))


def cell_text(value: object) -> str:
    """As a person would type it: an id that a spreadsheet holds as 7.0 is 7."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value) if value.is_integer() else value)
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, list):
        return "\n".join(map(cell_text, value))
    return "" if value is None else str(value)


def parquet_table(source: Source, keep: Callable[[dict[str, Any]], None] | None = None) -> Table:
    """Nested fields get the names that they would in JSON. `keep` is given each row as it is."""

    def flat_records() -> Iterator[dict[str, Any]]:
        for record in parquet_objects(source, all_columns=bool(keep)):
            if keep:
                keep(record)
            yield flattened(record)

    records = flat_records()
    first = list(islice(records, SAMPLE))
    header = list(dict.fromkeys(chain.from_iterable(first)))

    def cells_of(record: dict[str, Any]) -> list[str]:
        return [cell_text(record.get(name)) for name in header]

    rows = _short_enough(source, enumerate(map(cells_of, chain(first, records)), 1))
    return Table(header, len(header), list(map(cells_of, first)), rows)


def workbook_table(source: Source, is_name: NameTest, least_names: int = 1) -> Table:
    """The first sheet that holds anything, continued by those with the same columns."""
    last_row = 0

    def numbered(rows: Iterator[list[object]]) -> Iterator[Row]:
        nonlocal last_row
        for last_row, row in enumerate(rows, last_row + 1):  # noqa: B020
            yield last_row, list(map(cell_text, row))

    def filled_sheets() -> Iterator[tuple[str, int, Table]]:
        for name, rows in sheets(source):
            start = last_row + 1
            table = table_of(source, _padded(_short_enough(source, numbered(rows))), is_name, least_names)
            if table.sample:
                yield name, start, table

    tables = filled_sheets()
    first_name, _, first = next(tables, ("", 0, _EMPTY))

    def all_rows() -> Iterator[Row]:
        yield from first.rows
        left_out = []
        for name, start, table in tables:
            if (table.header, table.width) == (first.header, first.width):
                progress.note(f"{source.name}: the rows of sheet {name!r} are numbered from {start}.")
                yield from table.rows
            else:
                left_out.append(name)
        if left_out:
            progress.note(
                f"Warning: {source.name}: left out {fields.listing(left_out)}, with other columns than "
                f"{first_name!r}. To read such a sheet, move it to the front."
            )

    return first._replace(rows=all_rows())


def _padded(rows: Iterator[Row]) -> Iterator[Row]:
    """A sheet stores no empty cells at the end of a row, unless they have a style."""

    def trimmed(row: Row) -> Row:
        while row[1] and not row[1][-1].strip():
            row[1].pop()
        return row

    rows = map(trimmed, rows)
    first = list(islice(rows, SAMPLE))
    width = max((len(cells) for _, cells in first), default=0)
    return ((number, cells + [""] * (width - len(cells))) for number, cells in chain(first, rows))


def _short_enough(source: Source, rows: Iterator[Row]) -> Iterator[Row]:
    for number, cells in rows:
        if sum(map(len, cells)) > MAX_RECORD:
            source.too_long(number, "the row")
        else:
            yield number, cells
