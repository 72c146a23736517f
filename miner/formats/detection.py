"""Which format a file is in. Its content decides; the extension only breaks ties."""

import re

from miner.formats import tables
from miner.formats.decoding import NotText
from miner.formats.readers.columns import is_written_date, name_test
from miner.formats.source import Source
from miner.formats.tables import TSV, Dialect, NameTest

_SGML = re.compile(r"<(doc|srcset|refset|tstset|mteval)[\s>]", re.IGNORECASE)
_MARKUP = re.compile(r"<(\?xml|!doctype|html)[\s>]", re.IGNORECASE)
_JSON = re.compile(r'(\[\s*)?\{\s*"[^"\n]*"\s*:')


def structured_format(source: Source) -> str | None:
    """One of warc, tmx, sgml, json and jsonl, or None for lines and tables."""
    if source.first_bytes.startswith((b"WARC/1.", b"WARC/0.")):
        return "warc"
    head = source.head.lstrip()
    if head.startswith("<"):
        if re.search(r"<tmx[\s>]", head):
            return "tmx"
        if _SGML.search(head[:2000]) and "<dataset" not in head[:2000]:
            return "sgml"
        if _MARKUP.match(head):
            cause = "HTML, or XML that is neither TMX nor WMT or Gigaword SGML"
            raise NotText(source.name, None, cause, "Extract its text first")
    first, _, rest = head.partition("\n")
    is_named = source.suffix in (".json", ".jsonl", ".ndjson")
    if not (is_named or _JSON.match(head) or (first.startswith("{") and _JSON.match(rest))):
        return None
    is_one_value = first.startswith("[") or not rest.strip() or re.match(r'\s*["}]', rest)
    return "json" if is_one_value and (source.suffix != ".jsonl" or first.strip()[-1:] in "{[],") else "jsonl"


def table_dialect(source: Source, is_name: NameTest) -> Dialect | None:
    """How the file's columns are separated, or None if it has none."""
    if source.suffix == ".csv" or tables.declared_dialect(source):
        return tables.csv_dialect(source, is_name)
    tabs = tables.tab_dialect(source)
    rows = tables.head_rows(source, tabs)
    header = tables.header_place(rows, is_name)
    if header is not None and len(rows[header]) > 1 and tables.usual_width(rows[header:])[0] > 1:
        return tabs
    # A tab that indents or ends a line separates nothing.
    lines, is_named = tables.head_lines(source), source.suffix == ".tsv"
    if tables.mostly(lambda line: "\t" in line.strip(), lines, 0.3 if is_named else 0.51):
        return tabs
    # Sentences have commas too, so without the extension it takes even rows, and a header or ids.
    dialect = tables.csv_dialect(source, is_name)
    rows = tables.head_rows(source, dialect)
    header = tables.header_place(rows, is_name)
    width, evenness = tables.usual_width(rows[header:])
    if header is not None:
        return dialect if 1 < width == len(rows[header]) and evenness > 0.7 else None
    has_ids = len(rows) > 2 and all(tables.is_identifier(row[0]) for row in rows)
    return dialect if width > 1 and evenness == 1 and has_ids and not _is_prose(source, dialect) else None


def _is_prose(source: Source, dialect: Dialect) -> bool:
    return all(line.partition(dialect.separator)[2].startswith(" ") for line in tables.head_lines(source))


def corpus_format(source: Source) -> str | Dialect:
    """The name of a format, or the dialect of a table."""
    given, is_name = source.options.input_format, name_test(source.options)
    if given == "csv":
        return tables.csv_dialect(source, is_name)
    if given == "tsv":
        return tables.tab_dialect(source)
    if found := given or structured_format(source):
        return found
    dialect = table_dialect(source, is_name)
    if dialect is None:
        return "text"
    return "bucc" if dialect == TSV and _is_bucc(source, dialect, is_name) else dialect


def _is_bucc(source: Source, dialect: Dialect, is_name: NameTest) -> bool:
    options = source.options
    rows = [row for row in tables.head_rows(source, dialect) if len(row) > 1]
    if options.text_field or options.id_field or options.date_field:
        return False
    if tables.usual_width(rows)[0] != 2 or tables.header_place(rows, is_name) is not None:
        return False
    firsts, seconds = ([row[side].strip() for row in rows] for side in (0, 1))
    if tables.mostly(is_written_date, firsts) or tables.mostly(tables.is_identifier, seconds):
        return tables.mostly(str.isdigit, firsts) and not tables.mostly(str.isdigit, seconds)
    if tables.mostly(tables.is_identifier, firsts[1:] or firsts):
        # Words above a column of ids are a header.
        return tables.is_identifier(firsts[0]) or len(seconds[0].split()) > 3
    return all(name.isascii() and len(name.split()) <= 1 for name in firsts) and (
        sum(map(len, seconds)) > 2 * sum(map(len, firsts))
    )
