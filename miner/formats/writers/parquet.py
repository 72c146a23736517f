"""Writes Parquet."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, BinaryIO

from miner.formats.writers.text import COLUMNS, PairRows, json_text, records_of

_ROWS_A_GROUP = 20_000
_SURROGATE = re.compile("[\ud800-\udfff]")


def write_pairs(file: BinaryIO, table: PairRows) -> None:
    """The fields of `jsonl`. All but the score and the extra columns are strings, even if they are empty."""
    import pyarrow as pa
    from pyarrow.parquet import ParquetWriter

    records = ({name: _encodable(value) for name, value in each.items()} for each in records_of(table))
    group = list(islice(records, _ROWS_A_GROUP))
    parts = ("lang", "document", "date", "url")
    names = [*COLUMNS, *table.extra_columns, *(f"{side}_{part}" for part in parts for side in COLUMNS[-2:])]
    kinds = {name: _column(record[name] for record in group).type for name in table.extra_columns}
    kinds = {name: kind for name, kind in kinds.items() if kind != pa.null()} | {"score": pa.float64()}
    schema = pa.schema([(name, kinds.get(name, pa.string())) for name in names])
    with ParquetWriter(file, schema) as writer:
        while group:
            writer.write_table(pa.Table.from_pylist(group, schema))
            group = list(islice(records, _ROWS_A_GROUP))


def write_rows(file: BinaryIO, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    import pyarrow as pa
    from pyarrow.parquet import write_table

    arrays = [_column(row[place] for row in rows) for place in range(len(columns))]
    write_table(pa.table(arrays, list(map(_encodable, columns))), file, row_group_size=_ROWS_A_GROUP)


def _column(values: Iterable[Any]) -> Any:
    """Values that have no type in common, as JSON allows, become text."""
    import pyarrow as pa

    listed = list(values)
    try:
        array = pa.array(listed)
        if "struct<>" not in str(array.type):  # Parquet has no empty objects.
            return array
    except (pa.ArrowException, OverflowError, UnicodeError):
        pass
    return pa.array([None if value is None else _encodable(json_text(value)) for value in listed])


def _encodable(value: Any) -> Any:
    """Without half a surrogate pair, as JSON can hold."""
    return _SURROGATE.sub(" ", value) if isinstance(value, str) else value
