"""One side of a mining run: files, folders, archives or patterns, read as records."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, compress, islice
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from miner import progress
from miner.formats import languages
from miner.formats.blocks import LeftOut, blocks_read
from miner.formats.encodings.decoding import NotText
from miner.formats.encodings.mending import Mender
from miner.formats.fields.ids import SeenIds
from miner.formats.fields.partitions import partition_language
from miner.formats.options import ReadOptions
from miner.formats.readers.cues.cue import Cue
from miner.formats.readers.detection import corpus_format
from miner.formats.readers.documents.reading import DOCUMENT_FORMATS
from miner.formats.readers.entries import Batch, clean
from miner.formats.readers.files import WHOLE_FILE_FORMATS, File, read_files
from miner.formats.readers.tables.delimited import Dialect
from miner.formats.readers.tables.typed import TYPED_FORMATS
from miner.formats.readers.textless import TextlessFiles
from miner.formats.sources import archives
from miner.formats.sources.inputs import InputFile, find_files
from miner.formats.sources.source import Source
from miner.formats.web.addresses import language_in
from miner.formats.web.clues import Markup
from miner.formats.web.page_languages import is_wanted, language_of_pages
from miner.formats.web.sites import SitePage, Sites
from miner.records import Record
from miner.text.language_codes import primary
from miner.text.sentences.sentence_ends import marked_ends

_SAMPLE_BATCHES = 100
_SAMPLE_CHARACTERS = 200_000
_MOST_FILE_NOTES = 5
_SAMPLE_LINES = 200
_NO_LABEL = ("", "und", "unk", "unknown", "none", "null", "any")
_OTHER_LANGUAGE = "other language"


class _Part(NamedTuple):
    source: Source
    given: InputFile
    format: str
    batch: Batch


class Reading:
    """A corpus being read. `skipped` counts records, and `left_out` the pieces of documents.

    Both are complete once the records are exhausted. With `is_mixed`, all languages are kept. With `by_url`,
    the pages of a web archive are named by their URLs, not by their records. With `keeps_cues`, `cues` gets
    those of each record that subtitles give.
    """

    def __init__(
        self,
        inputs: list[InputFile],
        language: str | None,
        options: ReadOptions,
        *,
        is_mixed: bool = False,
        by_url: bool = False,
        left_out: LeftOut | None = None,
        keeps_cues: bool = False,
        workers: int | None = None,
    ) -> None:
        self.workers = workers
        self.cues: list[list[Cue]] | None = [] if keeps_cues else None
        self.files = [given.path for given in inputs]
        self.has_files = len(inputs) > 1
        self.skipped: Counter[str] = Counter()
        self.left_out = left_out or LeftOut()
        # A caller that wants the markup of the pages puts an empty one here.
        self.markup: Markup | None = None
        # A caller that splits paragraphs by itself turns this off.
        self.notes_paragraphs = options.split == "auto"
        self._inputs, self._options, self._is_mixed = inputs, options, is_mixed
        named = None if is_mixed else self._named_language(languages.from_file_name)
        self._expected = language or named
        self._visits = Counter[str]() if by_url else None
        self._mender = Mender(self._expected)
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
        self.is_prose = any(part.format in WHOLE_FILE_FORMATS for part in self._sample)
        labels = (primary(label) for part in self._sample for label in part.batch.languages)
        self._labels = Counter(label for label in labels if _is_label(label))
        # The sample may end before the folder of the wanted language starts.
        self._labels.update(filter(_is_label, {primary(partition_language(path)) for path in self.files}))
        self.language, self._origin = (language, "given") if language else self._find_language()
        self.language_guessed = self._origin.startswith("a guess")

    def records(self) -> Iterator[Record]:
        """Streams, once. Web pages come last, since all must be seen before their boilerplate is known."""
        return chain.from_iterable(batch.records for batch in self._batches())

    def labelled_records(self) -> Iterator[tuple[Record, str]]:
        """`records`, each with the language that it, its page or its path states, if any."""
        for batch in self._batches():
            labels = (label if _is_label(primary(label)) else "" for label in batch.languages)
            yield from zip(batch.records, labels, strict=True)

    def _named_language(self, language_of: Callable[[Path], str | None]) -> str | None:
        """The language that the names of all files agree on, or else the name of their folder."""
        names = {language_of(path) for path in self.files}
        if len(names) == 1 and None not in names:
            return names.pop()
        if None not in names:
            listed = ", ".join(sorted(map(str, names)))
            progress.note(f"Warning: the files of one side are named for different languages: {listed}.")
        if all(given.in_folder for given in self._inputs):
            first = self._inputs[0]
            return language_of(first.path.absolute().parents[first.label.count("/")])
        return None

    def _find_language(self) -> tuple[str, str]:
        if self._is_mixed:
            return languages.UNKNOWN, "mixed"
        has_pages = any(part.batch.pages for part in self._sample)
        # A file of several languages that is named for one of them is taken for that one.
        if self._expected and (has_pages or not self._labels or self._expected in self._labels):
            return self._expected, "from the name"
        texts = [record.text for part in self._sample for record in part.batch.records]
        possible = None if self._labels else self._named_language(languages.possible_from_file_name)
        if possible and not languages.contradicts(possible, texts):
            return possible, "from the name"
        if has_pages:
            return language_of_pages(texts, self._labels), "a guess from the pages"
        if self._labels:
            return self._labels.most_common(1)[0][0], "from the records"
        return languages.guess(texts[:: 1 + len(texts) // 200]), "a guess from the text"

    def _sources(self) -> Iterator[tuple[Source, InputFile]]:
        opened = partial(
            Source,
            options=self._options,
            skipped=self.skipped,
            languages=[self._expected],
            left_out=self.left_out,
            workers=self.workers,
        )
        for given in self._inputs:
            source = opened(given.path)
            # In a saved site, an archive is a download.
            if given.in_folder or not archives.is_archive(source):
                yield source, given
                continue
            self.has_files, folder = True, f"{given.label}/" if len(self._inputs) > 1 else ""
            for name, blocks in archives.members(source):
                member = InputFile(given.path / name, folder + name, in_folder=True)
                yield opened(member.path, blocks=blocks), member

    def _files(self, textless: TextlessFiles) -> Iterator[File]:
        for source, given in self._sources():
            source.cues = self.cues
            try:
                format = corpus_format(source)
            except NotText as refusal:
                if not given.in_folder:
                    raise
                textless.pass_over(refusal)
                continue
            yield File(source, format, given, f"{given.label}:" if self.has_files else "")

    def _read(self) -> Iterator[_Part]:
        textless = TextlessFiles(self.skipped)
        for (source, format, given, _), batches in read_files(self._files(textless), self.workers):
            name, count = format.name if isinstance(format, Dialect) else format, 0
            for batch in chain(batches, [Batch([], [])]):
                count += len(batch.records)
                if not batch.pages:
                    batch = self._mender.batch(batch, source.name, name not in DOCUMENT_FORMATS)
                yield _Part(source, given, name, batch)
            textless.end_file(source, count)
        textless.end_corpus(_named(self.files))

    def _batches(self) -> Iterator[Batch]:
        sites, seen = Sites(), SeenIds()
        for source, given, _, batch in self._noted_parts():
            if batch.pages:
                batch = _without_repeats(batch, seen, source)
                for record, page, line in zip(batch.records, batch.pages, batch.lines, strict=True):
                    sites.add(record, page, source.name, line)
            elif self._is_mixed:
                yield _labelled_by_path(_without_repeats(batch, seen, source), given)
            else:
                yield _without_repeats(self._in_language(batch), seen, source)
        machine_made = 0
        for found in sites.pages():
            if not self._is_mixed and not is_wanted(found, self.language, self._labels):
                self.skipped[_OTHER_LANGUAGE] += 1
            elif found.page.is_machine_made and self._options.skip_machine_translated:
                self.skipped["machine translation"] += 1
            else:
                machine_made += found.page.is_machine_made
                yield self._page_batch(found)
        if machine_made:
            progress.note(
                f"{_named(self.files)}: machine translation is declared on "
                f"{progress.counted(machine_made, 'page')}; --skip-machine-translated leaves such pages out."
            )

    def _page_batch(self, found: SitePage) -> Batch:
        if self._visits is not None and found.record.has_own_id and (url := found.record.url):
            self._visits[url] += 1
            visit = f"#{self._visits[url]}" if self._visits[url] > 1 else ""
            found = found._replace(record=found.record._replace(id=url + visit))
        name = found.record.id
        blocks = blocks_read(found.page.blocks, name, self.left_out)
        text = clean("\n".join(block.text for block in blocks))
        records = [found.record._replace(text=text)]
        if not text:
            self.skipped["no text"] += 1
            records = []
        elif self._options.split == "never":
            prefix = f"{name}:" if self.has_files or found.record.has_own_id else ""
            lines = enumerate(text.split("\n"), 1)
            records = [found.record._replace(id=f"{prefix}{number}", text=line) for number, line in lines]
        batch = Batch([found.line] * len(records), records, [found.language] * len(records))
        batch = self._mender.batch(batch, found.file, may_hold_tags=False)
        if self.markup and text and self._options.split != "never":
            self.markup.add(found, batch.records[0].text, [block.kind for block in blocks])
        return batch

    def _noted_parts(self) -> Iterator[_Part]:
        """All parts, with notes on how their files are read."""
        last = None
        kinds: Counter[str] = Counter()
        unwrapped: dict[str, None] = {}
        of_paragraphs: list[str] = []
        sample, self._sample = self._sample, []
        is_brief = len(self.files) > _MOST_FILE_NOTES
        for part in chain(sample, self._parts):
            source, given, format, batch = part
            if source is not last:
                is_binary = format in ("warc", "pdf", "docx", "epub", *TYPED_FORMATS)
                last, kind = source, format if is_binary else f"{format}, {source.encoding}"
                if is_brief or given not in self._inputs:
                    kinds[kind] += 1
                else:
                    self._note(source.name, kind)
                if format in ("text", "bucc") and self._holds_paragraphs(batch):
                    of_paragraphs.append(source.name)
            if any(map(attrgetter("wrapped_text"), batch.records)):
                unwrapped[source.name] = None
            yield part
        if kinds:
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
        language = "" if self._is_mixed else f", language {self.language} ({self._origin})"
        progress.note(f"{name}: {kind}{language}.")

    def _in_language(self, batch: Batch) -> Batch:
        """Leave out what is labelled as another language, unless whoever labelled it does not know ours."""
        if not any(batch.languages) or not any(
            languages.is_same(each, self.language) for each in self._labels
        ):
            return batch
        keep = [
            languages.is_same(label, self.language) or not _is_label(primary(label))
            for label in batch.languages
        ]
        self.skipped += Counter({_OTHER_LANGUAGE: keep.count(False)})
        return _taken(batch, keep)


def open_corpus(
    specs: Sequence[str | Path],
    language: str | None = None,
    options: ReadOptions | None = None,
    workers: int | None = None,
) -> Reading:
    """Each spec is a file, a folder, an archive, a pattern or "-" for standard input."""
    return Reading(find_files(specs), language, options or ReadOptions(), workers=workers)


def _named(files: Sequence[str | Path]) -> str:
    if len(files) > 2:
        return f"{files[0]} and {len(files) - 1:,} more files"
    return " and ".join(map(str, files))


def _is_label(code: str) -> bool:
    return code not in _NO_LABEL and len(code) in (2, 3) and code.isascii() and code.isalpha()


def _labelled_by_path(batch: Batch, given: InputFile) -> Batch:
    named = languages.from_file_name(given.path) or language_in(given.label)
    return batch._replace(
        languages=[label or named for label in batch.languages or [""] * len(batch.records)]
    )


def _taken(batch: Batch, keep: list[bool]) -> Batch:
    return Batch._make(list(compress(column, keep)) for column in batch)


def _without_repeats(batch: Batch, seen: SeenIds, source: Source) -> Batch:
    repeats = seen.add([record.id for record in batch.records])
    for place in repeats:
        cause = f"the id {batch.records[place].id[:80]!r} was used before"
        remedy = "Make the ids distinct, number the records with --id-field none"
        source.bad(batch.lines[place], cause, remedy, "duplicate id")
    dropped = set(repeats)
    return _taken(batch, [place not in dropped for place in range(len(batch.records))]) if dropped else batch
