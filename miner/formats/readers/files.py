"""Hands each file to the reader of its format."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from miner.formats.readers import plain
from miner.formats.readers.documents.reading import DOCUMENT_FORMATS, document_batches
from miner.formats.readers.entries import Batch, Entry, batches_of
from miner.formats.readers.json_records import json_entries
from miner.formats.readers.markup.pages import html_entries
from miner.formats.readers.markup.sgml import sgml_entries
from miner.formats.readers.markup.warc import warc_entries
from miner.formats.readers.markup.wikipedia import wikipedia_entries
from miner.formats.readers.subtitles import SUBTITLE_FORMATS, subtitle_entries
from miner.formats.readers.tables.columns import name_test, table_entries
from miner.formats.readers.tables.delimited import TSV, Dialect, read_table
from miner.formats.readers.tables.typed import parquet_table, workbook_table
from miner.formats.readers.unwrapping import file_wrapping, paragraph_batches, unwrap_documents
from miner.formats.readers.warc2text import warc2text_entries
from miner.formats.sources.compression import BLOCK
from miner.formats.sources.inputs import InputFile
from miner.formats.sources.kinds import AS_PARALLEL_TEXT
from miner.formats.sources.source import Source

WHOLE_FILE_FORMATS = ("html", *DOCUMENT_FORMATS, *SUBTITLE_FORMATS)


class File(NamedTuple):
    source: Source
    format: str | Dialect
    given: InputFile
    id_prefix: str


def read_files(files: Iterable[File], workers: int | None) -> Iterator[tuple[File, Iterator[Batch]]]:
    """Use up a file's batches before asking for the next. HTML files in a row are parsed on several cores."""
    for are_pages, alike in groupby(files, lambda file: file.format == "html"):
        if not are_pages:
            yield from ((file, _batches(*file)) for file in alike)
            continue
        for file, entries in html_entries(((file, file.source) for file in alike), workers):
            yield (
                file,
                plain.named_for_file(batches_of(entries, file.source, file.id_prefix), file.given.label),
            )


def _batches(source: Source, format: str | Dialect, given: InputFile, id_prefix: str) -> Iterator[Batch]:
    has_documents = source.options.split != "never"
    match format:
        case "bucc":
            return plain.bucc_batches(source)
        case "text" if given.in_folder and len(source.first_bytes) < BLOCK and has_documents:
            return map(unwrap_documents, plain.whole_document(source, given.label))
        case "text" if wrapping := file_wrapping(source):
            return paragraph_batches(source, wrapping, id_prefix)
        case "text":
            return plain.text_batches(source, id_prefix)
        case str() if format in DOCUMENT_FORMATS:
            return document_batches(source, format, given, id_prefix)
    batches = batches_of(_entries(source, format), source, id_prefix)
    if format in SUBTITLE_FORMATS:
        return plain.named_for_file(batches, given.label) if has_documents else batches
    # Markup shows where the paragraphs of these formats end.
    return batches if format in ("sgml", "warc", "warc2text", "wikipedia") else map(unwrap_documents, batches)


def _entries(source: Source, format: str | Dialect) -> Iterator[Entry]:
    is_name = name_test(source.options)
    match format:
        case Dialect():
            return table_entries(source, read_table(source, format, is_name), format == TSV)
        case "parquet":
            return table_entries(source, parquet_table(source))
        case "xlsx":
            return table_entries(source, workbook_table(source, is_name))
        case "json" | "jsonl":
            return json_entries(source, by_line=format == "jsonl")
        case "sgml":
            return sgml_entries(source)
        case "warc":
            return warc_entries(source)
        case "warc2text":
            return warc2text_entries(source)
        case _ if format in SUBTITLE_FORMATS:
            return subtitle_entries(source)
        case "wikipedia":
            return wikipedia_entries(source)
    raise source.error(None, "this is a TMX file, which is not a corpus", AS_PARALLEL_TEXT)
