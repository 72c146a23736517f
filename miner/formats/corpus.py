"""One side of a mining run: files, folders or patterns, read as records."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, compress, islice
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from miner import progress
from miner.formats import languages
from miner.formats.encodings.decoding import NotText
from miner.formats.encodings.mending import Mender
from miner.formats.fields.ids import SeenIds
from miner.formats.options import ReadOptions
from miner.formats.readers import plain
from miner.formats.readers.detection import corpus_format
from miner.formats.readers.entries import Batch, Entry, batches_of
from miner.formats.readers.json_records import json_entries
from miner.formats.readers.markup.pages import html_entries
from miner.formats.readers.markup.sgml import sgml_entries
from miner.formats.readers.markup.warc import warc_entries
from miner.formats.readers.markup.wikipedia import wikipedia_entries
from miner.formats.readers.subtitles import subtitle_entries
from miner.formats.readers.tables.columns import name_test, table_entries
from miner.formats.readers.tables.delimited import TSV, Dialect, read_table
from miner.formats.readers.tables.typed import TYPED_FORMATS, parquet_table, workbook_table
from miner.formats.readers.textless import TextlessFiles
from miner.formats.readers.unwrapping import file_wrapping, paragraph_batches, unwrap_documents
from miner.formats.sources.compression import BLOCK
from miner.formats.sources.inputs import InputFile, find_files
from miner.formats.sources.source import Source
from miner.records import Record
from miner.text.language_codes import primary
from miner.text.sentences.sentence_ends import marked_ends

_SAMPLE_BATCHES = 100
_SAMPLE_CHARACTERS = 200_000
_MOST_FILE_NOTES = 5
_SAMPLE_LINES = 200
_WHOLE_FILE_FORMATS = ("html", "srt", "vtt")
_NO_LABEL = ("", "und", "unk", "unknown", "none", "null", "any")


class _Part(NamedTuple):
    source: Source
    format: str
    batch: Batch


class Reading:
    """A corpus being read. `skipped` is complete once `records()` is exhausted."""

    def __init__(self, inputs: list[InputFile], language: str | None, options: ReadOptions) -> None:
        self.files = [given.path for given in inputs]
        self.skipped: Counter[str] = Counter()
        self._inputs, self._options = inputs, options
        # A caller that splits paragraphs by itself turns this off.
        self.notes_paragraphs = options.split == "auto"
        named = self._named_language()
        self._expected = language or named
        self._parts = self._read()
        # Pipes cannot be read twice, so the sample is kept for `records`.
        self._sample: list[_Part] = []
        size = 0
        for part in islice(self._parts, _SAMPLE_BATCHES):
            self._sample.append(part)
            size += sum(len(record.text) for record in part.batch.records)
            if size >= _SAMPLE_CHARACTERS:
                break
        # Lines of these formats are paragraphs or speeches, however many of them are single sentences.
        self.is_prose = any(part.format in _WHOLE_FILE_FORMATS for part in self._sample)
        labels = (primary(label) for part in self._sample for label in part.batch.languages)
        self._labels = Counter(label for label in labels if _is_label(label))
        self.language, self._origin = (language, "given") if language else self._find_language()
        self.language_guessed = self._origin.startswith("a guess")

    def records(self) -> Iterator[Record]:
        """Streams, once."""
        return chain.from_iterable(self._record_lists())

    def _named_language(self) -> str | None:
        """The language that the names of all files agree on, or else the name of their folder."""
        names = {languages.from_file_name(path) for path in self.files}
        if len(names) == 1 and None not in names:
            return names.pop()
        if None not in names:
            listed = ", ".join(sorted(map(str, names)))
            progress.note(f"Warning: the files of one side are named for different languages: {listed}.")
        if all(given.in_folder for given in self._inputs):
            first = self._inputs[0]
            return languages.from_file_name(first.path.absolute().parents[first.label.count("/")])
        return None

    def _find_language(self) -> tuple[str, str]:
        is_web = any(part.format == "warc" for part in self._sample)
        # A file of several languages that is named for one of them is taken for that one.
        if self._expected and (is_web or not self._labels or self._expected in self._labels):
            return self._expected, "from the name"
        if self._labels:
            origin = "a guess from the pages" if is_web else "from the records"
            return self._labels.most_common(1)[0][0], origin
        texts = [record.text for part in self._sample for record in part.batch.records]
        return languages.guess(texts[:: 1 + len(texts) // 200]), "a guess from the text"

    def _read(self) -> Iterator[_Part]:
        mender, textless = Mender(self._expected), TextlessFiles(self.skipped)
        for given in self._inputs:
            textless.begin_file()
            source = Source(given.path, self._options, self.skipped, [self._expected])
            try:
                format = corpus_format(source)
            except NotText as refusal:
                if not given.in_folder:
                    raise
                textless.pass_over(refusal)
                continue
            name, count = format.name if isinstance(format, Dialect) else format, 0
            for batch in chain(self._batches(source, format, given), [Batch([], [])]):
                count += len(batch.records)
                yield _Part(source, name, mender.batch(batch, source.name))
            textless.end_file(source, count)
        textless.end_corpus(_named(self.files))

    def _batches(self, source: Source, format: str | Dialect, given: InputFile) -> Iterator[Batch]:
        prefix = f"{given.label}:" if len(self._inputs) > 1 else ""
        has_documents = self._options.split != "never"
        match format:
            case "bucc":
                return plain.bucc_batches(source)
            case "text" if given.in_folder and len(source.first_bytes) < BLOCK and has_documents:
                return map(unwrap_documents, plain.whole_document(source, given.label))
            case "text" if wrapping := file_wrapping(source):
                return paragraph_batches(source, wrapping, prefix)
            case "text":
                return plain.text_batches(source, prefix)
        batches = batches_of(self._entries(source, format), source, prefix)
        if format in _WHOLE_FILE_FORMATS:
            return plain.named_for_file(batches, given.label) if has_documents else batches
        # Markup shows where the paragraphs of these formats end.
        return batches if format in ("sgml", "warc", "wikipedia") else map(unwrap_documents, batches)

    def _entries(self, source: Source, format: str | Dialect) -> Iterator[Entry]:
        is_name = name_test(self._options)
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
                return warc_entries(source, self._expected)
            case "html":
                return html_entries(source)
            case "srt" | "vtt":
                return subtitle_entries(source)
            case "wikipedia":
                return wikipedia_entries(source)
        raise source.error(None, "a TMX file is parallel text already", "Pass it as --seed")

    def _record_lists(self) -> Iterator[list[Record]]:
        seen, last = SeenIds(), None
        kinds: Counter[str] = Counter()
        unwrapped: dict[str, None] = {}
        of_paragraphs: list[str] = []
        sample, self._sample = self._sample, []
        for source, format, batch in chain(sample, self._parts):
            if source is not last:
                is_binary = format in ("warc", *TYPED_FORMATS)
                last, kind = source, format if is_binary else f"{format}, {source.encoding}"
                kinds[kind] += 1
                if len(self.files) <= _MOST_FILE_NOTES:
                    self._note(source.name, kind)
                if format in ("text", "bucc") and self._holds_paragraphs(batch):
                    of_paragraphs.append(source.name)
            if any(map(attrgetter("wrapped_text"), batch.records)):
                unwrapped[source.name] = None
            yield _without_repeats(self._in_language(batch, format), seen, source)
        if kinds and len(self.files) > _MOST_FILE_NOTES:
            described = "; ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
            self._note(_named(self.files), described)
        if unwrapped:
            progress.note(f"{_named(list(unwrapped))}: wrapped lines were joined; --split never keeps them.")
        if of_paragraphs:
            progress.note(
                f"{_named(of_paragraphs)}: many lines hold several sentences; --split always splits them."
            )

    def _holds_paragraphs(self, batch: Batch) -> bool:
        if not self.notes_paragraphs:
            return False
        sample = batch.records[:: 1 + len(batch.records) // _SAMPLE_LINES]
        lines = [record.text[:2000] for record in sample if not record.is_document]
        return 3 * sum(any(marked_ends(line, primary(self.language))) for line in lines) > len(lines)

    def _note(self, name: str, kind: str) -> None:
        progress.note(f"{name}: {kind}, language {self.language} ({self._origin}).")

    def _in_language(self, batch: Batch, format: str) -> Batch:
        """Leave out what is labelled as another language, unless whoever labelled it does not know ours."""
        if not any(batch.languages):
            return batch
        is_known = any(languages.is_same(label, self.language) for label in self._labels)
        if not (is_known or (format == "warc" and languages.is_detectable(self.language))):
            return batch
        keep = [
            languages.is_same(label, self.language) or not _is_label(primary(label))
            for label in batch.languages
        ]
        self.skipped += Counter({"other language": keep.count(False)})
        return Batch(list(compress(batch.lines, keep)), list(compress(batch.records, keep)))


def open_corpus(
    specs: Sequence[str | Path], language: str | None = None, options: ReadOptions | None = None
) -> Reading:
    """Each spec is a file, a folder, a pattern or "-" for standard input."""
    return Reading(find_files(specs), language, options or ReadOptions())


def _named(files: Sequence[str | Path]) -> str:
    if len(files) > 2:
        return f"{files[0]} and {len(files) - 1:,} more files"
    return " and ".join(map(str, files))


def _is_label(code: str) -> bool:
    return code not in _NO_LABEL and len(code) in (2, 3) and code.isascii() and code.isalpha()


def _without_repeats(batch: Batch, seen: SeenIds, source: Source) -> list[Record]:
    repeats = seen.add([record.id for record in batch.records])
    for place in repeats:
        cause = f"the id {batch.records[place].id[:80]!r} was used before"
        remedy = "Make the ids distinct, number the records with --id-field none"
        source.bad(batch.lines[place], cause, remedy, "duplicate id")
    dropped = set(repeats)
    return [r for place, r in enumerate(batch.records) if place not in dropped] if dropped else batch.records
