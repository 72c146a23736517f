"""The text of each output format, a pair at a time."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape
from itertools import chain
from typing import Any, NamedTuple

from miner.records import Pair

COLUMNS = ("score", "source_id", "target_id", "source", "target")

Value = str | int | float

# All that some tool takes for the end of a cell or line, and all that XML or UTF-8 cannot hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")
# Apostrophes are skipped so that `without_formula_guard` can tell the user's from ours.
_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?", re.ASCII)


class PairRows(NamedTuple):
    """What is to be written: each pair with its values for the extra columns."""

    rows: Iterable[tuple[Pair, Sequence[Value]]]
    languages: tuple[str, str]
    extra_columns: Sequence[str]


def one_line(text: str) -> str:
    """Tabs, line breaks and control characters become a space."""
    return text if text.isprintable() else _UNSAFE.sub(" ", text)


def without_formula_guard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _shown(value: Value) -> str:
    return one_line(value) if isinstance(value, str) else str(_rounded(value))


def _rounded(value: Value) -> Value:
    if isinstance(value, str):
        return value
    return int(value) if hasattr(value, "__index__") else round(float(value), 6)


def _score(pair: Pair) -> str:
    return f"{pair.score:.6f}"


def _texts(pair: Pair) -> tuple[str, ...]:
    return pair.source.id, pair.target.id, pair.source.text, pair.target.text


def _tsv(table: PairRows) -> Iterator[str]:
    yield "\t".join([*COLUMNS, *table.extra_columns]) + "\n"
    for pair, extras in table.rows:
        cells = (_score(pair), *_texts(pair))
        if len(extras) or not "".join(cells).isprintable():
            cells = tuple(map(_shown, (*cells, *extras)))
        yield "\t".join(cells) + "\n"


def _csv_cell(value: Value) -> str:
    cell = _shown(value)
    if not isinstance(value, str):
        return cell
    guard = "'" if _FORMULA.match(cell) else ""
    return '"' + guard + cell.replace('"', '""') + '"'


def _csv(table: PairRows) -> Iterator[str]:
    # Without the byte-order mark Excel assumes a legacy code page.
    yield "\ufeff" + ",".join([*COLUMNS, *table.extra_columns]) + "\r\n"
    for pair, extras in table.rows:
        yield ",".join([_score(pair), *map(_csv_cell, [*_texts(pair), *extras])]) + "\r\n"


def _bucc(table: PairRows) -> Iterator[str]:
    for pair, _ in table.rows:
        yield f"{one_line(pair.source.id)}\t{one_line(pair.target.id)}\n"


def _provenance(pair: Pair) -> dict[str, str | None]:
    fields: dict[str, str | None] = {}
    for side, sentence in (("source", pair.source), ("target", pair.target)):
        fields[f"{side}_document"] = sentence.document
        fields[f"{side}_date"] = sentence.date.isoformat() if sentence.date else None
        fields[f"{side}_url"] = sentence.url
    return fields


def _json_value(value: Value) -> Value | None:
    return value if isinstance(value, str) else _rounded(value) if math.isfinite(value) else None


def records_of(table: PairRows) -> Iterator[dict[str, Value | None]]:
    source, target = table.languages
    for pair, extras in table.rows:
        values = map(_json_value, [float(pair.score), *_texts(pair), *extras])
        record = dict(zip([*COLUMNS, *table.extra_columns], values, strict=True))
        yield record | {"source_lang": source, "target_lang": target, **_provenance(pair)}


def json_text(value: Any) -> str:
    """A string as it is, and anything else as JSON would have it."""
    if isinstance(value, dict | list | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    return "" if value is None else str(value)


def _json_line(record: dict[str, Any]) -> str:
    line = json.dumps(record, ensure_ascii=False, default=str)
    return _UNSAFE.sub(lambda run: json.dumps(run[0])[1:-1], line) + "\n"


def _jsonl(table: PairRows) -> Iterator[str]:
    return map(_json_line, records_of(table))


def row_lines(
    format: str, columns: Sequence[str], has_header: bool, rows: Iterable[Sequence[Any]]
) -> Iterator[str]:
    """A table of the user's own, as tsv, csv or jsonl."""
    if format == "jsonl":
        for row in rows:
            values = (None if value != value else value for value in row)  # JSON has no NaN.
            yield _json_line(dict(zip(columns, values, strict=True)))
        return
    if format == "csv":
        yield "\ufeff"
    for row in chain([columns] if has_header else [], rows):
        cells = [one_line(json_text(value)) for value in row[:-1]]
        score = row[-1] if isinstance(row[-1], str) else f"{row[-1]:.6f}"
        if format == "csv":
            yield ",".join([*(c if _NUMBER.fullmatch(c) else _csv_cell(c) for c in cells), score]) + "\r\n"
        else:
            yield "\t".join([*cells, score]) + "\n"


def _xml(value: Value) -> str:
    return escape(_shown(value))


def _tmx(table: PairRows) -> Iterator[str]:
    from importlib.metadata import version

    languages = [_xml(language.replace("_", "-")) for language in table.languages]
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n'
        f'  <header creationtool="miner" creationtoolversion="{version("miner")}" segtype="sentence"'
        f' o-tmf="miner" adminlang="en" srclang="{languages[0]}" datatype="plaintext"/>\n  <body>\n'
    )
    for pair, extras in table.rows:
        properties: dict[str, Value | None] = {
            "score": _score(pair),
            "source_id": pair.source.id,
            "target_id": pair.target.id,
            **_provenance(pair),
            **dict(zip(table.extra_columns, extras, strict=True)),
        }
        yield "    <tu>\n"
        for name, value in properties.items():
            if value is not None:
                yield f'      <prop type="x-{_xml(name.replace("_", "-"))}">{_xml(value)}</prop>\n'
        for language, sentence in zip(languages, (pair.source, pair.target), strict=True):
            text = escape(one_line(sentence.text), quote=False)
            yield f'      <tuv xml:lang="{language}"><seg>{text}</seg></tuv>\n'
        yield "    </tu>\n"
    yield "  </body>\n</tmx>\n"


WRITERS: dict[str, Callable[[PairRows], Iterator[str]]] = {
    "tsv": _tsv,
    "csv": _csv,
    "bucc": _bucc,
    "jsonl": _jsonl,
    "tmx": _tmx,
}
