"""The sheets of an Excel workbook, read a row at a time."""

import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO

from miner.formats.source import Source
from miner.text.spool import StringSpool

_MOST_ROWS = 1 << 20
_ROWS_A_BATCH = 200
# How Excel writes what XML cannot hold, above all the CR of a line break.
_ESCAPED = re.compile("_x(00[01][0-9A-F]|005F)_")

Sheet = tuple[str, Iterator[list[object]]]


def sheets(source: Source) -> Iterator[Sheet]:
    """The name and rows of each visible sheet. A formula gives the value that was last shown."""
    with source.seekable() as file:
        try:
            with warnings.catch_warnings(action="ignore"):
                workbook = _workbook(file)
        except Exception as error:  # openpyxl passes on whatever its parsers raise.
            return _damaged(source, error)
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                yield sheet.title, _rows(source, sheet)


def _workbook(file: BinaryIO) -> Any:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
    # A workbook keeps all its text in one table, which openpyxl would hold in memory.
    reader.shared_strings = StringSpool()
    reader.read_strings = lambda: _spool_strings(reader)
    reader.read()
    return reader.wb


def _spool_strings(reader: Any) -> None:
    from xml.etree.ElementTree import iterparse

    from openpyxl.xml.constants import SHARED_STRINGS

    if (part := reader.package.find(SHARED_STRINGS)) is None:
        return
    with reader.archive.open(part.PartName[1:]) as file:
        events = iterparse(file, ("start", "end"))
        _, table = next(events)
        for event, node in events:
            if event == "end" and node.tag.endswith("}si"):
                # Plain or in styled runs, but without the readings that Japanese Excel adds.
                runs = [*node.findall("{*}t"), *node.findall("{*}r/{*}t")]
                reader.shared_strings.extend(["".join(run.text or "" for run in runs)])
                table.clear()


def _rows(source: Source, sheet: Any) -> Iterator[list[object]]:
    sheet.reset_dimensions()  # Some programs state too few rows, and the others would be lost.
    rows = islice(sheet.iter_rows(values_only=True), _MOST_ROWS)
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                batch = list(islice(rows, _ROWS_A_BATCH))
        except Exception as error:
            return _damaged(source, error)
        if not batch:
            return
        yield from (list(map(_unescaped, row)) for row in batch)


def _unescaped(value: object) -> object:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), value) if isinstance(value, str) else value


def _damaged(source: Source, error: Exception) -> None:
    cause = f"the workbook is damaged or cut short ({type(error).__name__})"
    source.broke_off(None, cause, "Save it again as .xlsx or CSV")
