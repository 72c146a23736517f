"""Parallel text: seeds, mined pairs and gold files."""

import math
import re
from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any

from miner import progress
from miner.errors import MinerError
from miner.formats.encodings.decoding import nfc
from miner.formats.encodings.mending import Mender
from miner.formats.fields import dates, field_names
from miner.formats.fields.pair_columns import SIDES, is_column_name, named_layout, table_layout
from miner.formats.languages import Languages, from_file_name, is_reversed, pair_from_file_name
from miner.formats.options import ReadOptions
from miner.formats.readers.detection import binary_format, document_format, structured_format, table_dialect
from miner.formats.readers.entries import clean
from miner.formats.readers.json_records import flattened, json_objects, text_of, with_numbers
from miner.formats.readers.markup import tmx
from miner.formats.readers.tables import delimited
from miner.formats.readers.tables.typed import TYPED_FORMATS, parquet_table, workbook_table
from miner.formats.sources.source import BLANK, Source
from miner.formats.writers.kept_rows import KeptRows
from miner.formats.writers.text import without_formula_guard
from miner.kernels import pages
from miner.records import Pair, Sentence
from miner.text.language_codes import primary

# A pair's line, and its values under the names of the output columns. Most big files hold nothing
# but the two texts, which then come as a list and take a shorter way.
_Row = tuple[int, Mapping[str, str] | list[str]]

# Not the empty cells of a table with one bar between its columns.
_BARS = re.compile(r" \|\|\| |^[^|]*\|\|\|[^|]*$")
_TMX_SAMPLE = 1000
_PAIRS_A_BATCH = 1000
# One name makes no header, since "ja" or "no" may as well be a word to translate.
_LEAST_NAMES = 2
_ALIGN = "Pair it with its translation by `miner align A B -o pairs.tsv`, and give that"
_LAYOUT = (
    "Each line needs a sentence, a tab and its translation. "
    "For a seed in two files, run `miner lexicon train A B` and give the result as --lexicon"
)


class Bitext:
    """Pairs being read. `languages` are those of the sides as they come; `skipped` fills as they do.

    A file that states its languages is turned to match the wanted ones. Where it holds ids only,
    `has_text` is false and the texts are empty. `kept` is given every row as it comes.
    """

    def __init__(
        self, paths: Sequence[Path], options: ReadOptions, wanted: Languages, kept: KeptRows | None
    ) -> None:
        self.skipped: Counter[str] = Counter()
        self.has_text, self.has_ids = True, False
        self._wanted, self._kept = wanted, kept
        self._stated: Languages = (None, None)
        sources = [Source(path, options, self.skipped, wanted) for path in paths]
        self._source, self._names = sources[0], (sources[0].name, sources[-1].name)
        format, self._rows = self._open(*sources)
        for source in sources:
            encoding = "" if format in TYPED_FORMATS else f", {source.encoding}"
            progress.note(f"{source.name}: {format}{encoding}.")
        self._flipped = is_reversed(self._stated, wanted)
        stated = self._stated[::-1] if self._flipped else self._stated
        named = pair_from_file_name(self._source.path)
        if is_reversed(named, wanted):
            named = named[1], named[0]
        self.languages: Languages = (stated[0] or wanted[0] or named[0], stated[1] or wanted[1] or named[1])

    def pairs(self) -> Iterator[Pair]:
        """Streams, once. The score is nan if the file has none."""
        numbered = self._numbered_pairs()
        menders = list(map(Mender, self.languages[:: -1 if self._flipped else 1]))
        for batch in pages(numbered, _PAIRS_A_BATCH):
            lines, scores, *sides = zip(*batch, strict=True)
            for place, mender in enumerate(menders):
                texts = [sentence.text for sentence in sides[place]]
                if (mended := mender.texts(texts, self._names[place], lines)) is not texts:
                    both = zip(sides[place], mended, strict=True)
                    sides[place] = tuple(sentence._replace(text=text) for sentence, text in both)
            yield from map(Pair, scores, *(sides[::-1] if self._flipped else sides))

    def _numbered_pairs(self) -> Iterator[tuple[int, float, Sentence, Sentence]]:
        for line, row in self._rows:
            if isinstance(row, list):
                name = str(line)
                source, target = Sentence(name, nfc(row[0].strip())), Sentence(name, nfc(row[1].strip()))
                score: float | None = math.nan
                is_complete = source.text and target.text
            else:
                source, target = _sentence(row, "source", line), _sentence(row, "target", line)
                score = self._score(row.get("score", ""), line)
                given = (source.text, target.text) if self.has_text else (row["source_id"], row["target_id"])
                is_complete = given[0].strip() and given[1].strip()
            if not is_complete:
                self.skipped["blank side"] += 1
            elif score is not None:
                if self._kept:
                    self._kept.paired.append(len(self._kept.rows) - 1)
                yield line, score, source, target

    def _score(self, text: str, line: int) -> float | None:
        try:
            return float(text.strip().replace(",", ".") or "nan")
        except ValueError:
            self._source.bad(line, f"the score {text[:40]!r} is not a number")
            return None

    def _open(self, source: Source, second: Source | None = None) -> tuple[str, Iterator[_Row]]:
        if second:
            return "line-aligned text", self._open_aligned(source, second)
        match format := structured_format(source):
            case "tmx":
                return "tmx", self._open_tmx(source)
            case "json" | "jsonl":
                return str(format), self._open_json(source, by_line=format == "jsonl")
            case "parquet":
                return "parquet", self._open_parquet(source)
            case "xlsx":
                return "xlsx", self._open_table(source, workbook_table(source, is_column_name, _LEAST_NAMES))
            case None:
                dialect = table_dialect(source, is_column_name) or _other_dialect(source)
                table = delimited.read_table(source, dialect, is_column_name, _LEAST_NAMES)
                return dialect.name, self._open_table(source, table, dialect.quoted)
        raise source.error(None, f"a file in the format {format} holds no sentence pairs", _ALIGN)

    def _open_aligned(self, first: Source, second: Source) -> Iterator[_Row]:
        for source in first, second:
            if format := binary_format(source):
                raise source.error(None, f"a {format} file has no lines to align", "Give it alone")
            if format := document_format(source):
                raise source.error(
                    None, f"the lines of a file in the format {format} are not sentences", _ALIGN
                )
        self._stated = from_file_name(first.path), from_file_name(second.path)
        if self._stated[0] == self._stated[1]:
            self._stated = None, None
        if self._kept:
            self._kept.name_columns(SIDES, 2)
        return _aligned(first, second, self._kept)

    def _open_tmx(self, source: Source) -> Iterator[_Row]:
        units = tmx.tmx_units(source)
        sample = list(islice(units, _TMX_SAMPLE))
        if not sample:
            return iter(())
        first, second = tmx.choose_tags(source, sample, self._wanted)
        self._stated = (
            (first, second) if primary(first) == primary(second) else (primary(first), primary(second))
        )
        self.has_ids = "x-source-id" in sample[0].properties

        def row_of(number: int, unit: tmx.Unit) -> _Row:
            row = {
                name[2:].replace("-", "_"): text for name, text in unit.properties.items() if name[:2] == "x-"
            }
            if next(iter(unit.texts), first) == second:  # Our properties name the sides as they were written.
                row = {_other_side(name): text for name, text in row.items()}
            texts = {"source": tmx.text_in(unit, first, second), "target": tmx.text_in(unit, second, first)}
            if self._kept:
                self._kept.rows.append({"id": unit.id or str(number)} | unit.texts | unit.properties)
            return unit.line, row | texts | {"id": unit.id or str(number)}

        return (row_of(number, unit) for number, unit in enumerate(chain(sample, units), 1))

    def _open_json(self, source: Source, by_line: bool) -> Iterator[_Row]:
        layout_of = lru_cache(maxsize=64)(partial(named_layout, wanted=self._wanted))

        def read() -> Iterator[tuple[int, dict[str, str]]]:
            for count, (line, original) in enumerate(json_objects(source, by_line), 1):
                record = flattened(original)
                if self._kept:
                    self._kept.rows.append(with_numbers(original))
                # Sorted, so that the order of the keys cannot swap the sides from one record to the next.
                names = tuple(sorted(record))
                layout = layout_of(names)
                if not layout.has_text:
                    cause = f"no source and target among the fields {field_names.listing(names)}"
                    source.bad(line, cause, "Name them so, or by their languages")
                    continue
                row = {"id": str(line if by_line else count)}
                row |= zip(("source_lang", "target_lang"), filter(None, layout.languages), strict=False)
                yield (
                    line,
                    row | {role: text_of(record[names[at]]) or "" for role, at in layout.places.items()},
                )

        rows = read()
        sample = list(islice(rows, 1))
        for _, row in sample:
            self._stated = row.get("source_lang") or None, row.get("target_lang") or None
            self.has_ids = "source_id" in row
        return chain(sample, rows)

    def _open_parquet(self, source: Source) -> Iterator[_Row]:
        originals: deque[dict[str, Any]] = deque()
        table = parquet_table(source, originals.append if self._kept else None)
        rows = self._open_table(source, table, keeps_cells=False)
        places = named_layout(table.header, self._wanted).places
        stated = [table.column(places[role])[:1] for role in ("source_lang", "target_lang") if role in places]
        if len(stated) == 2 and all(stated):
            self._stated = stated[0][0], stated[1][0]

        def keeping(kept: KeptRows) -> Iterator[_Row]:
            for number, row in rows:
                while len(kept.rows) < number:
                    kept.rows.append(originals.popleft())
                yield number, row

        return keeping(self._kept) if self._kept else rows

    def _open_table(
        self, source: Source, table: delimited.Table, is_quoted: bool = False, keeps_cells: bool = True
    ) -> Iterator[_Row]:
        if kept := self._kept if keeps_cells else None:
            kept.name_columns(table.header, table.width)
        if not table.sample:
            return iter(())
        layout = table_layout(table, self._wanted, only_ids=source.suffix == ".bucc")
        if not (layout.has_text or layout.has_ids):
            raise source.error(None, "found no two columns", _LAYOUT)
        self._stated, self.has_text, self.has_ids = layout.languages, layout.has_text, layout.has_ids
        places = layout.places.items()
        needed = max(at for role, at in places if role in ("source", "target", "source_id", "target_id"))
        is_bare = layout.places == {"source": 0, "target": 1}
        is_guarded = is_quoted and layout.has_ids and bool(table.header)

        def read() -> Iterator[_Row]:
            for line, cells in table.rows:
                if is_guarded:
                    cells = list(map(without_formula_guard, cells))
                if kept:
                    kept.add_cells(cells)
                if is_bare and len(cells) == 2:
                    yield line, cells
                    continue
                if len(cells) <= needed or any(map(str.strip, cells[table.width :])):
                    source.bad(line, f"{len(cells)} cells where the file has {table.width}", "Mend the line")
                    continue
                yield line, {role: cells[at] for role, at in places if at < len(cells)}

        return read()


def open_bitext(
    paths: Sequence[Path],
    options: ReadOptions | None = None,
    languages: Languages = (None, None),
    kept: KeptRows | None = None,
) -> Bitext:
    """One table, TMX or JSON file, or two line-aligned files."""
    if len(paths) not in (1, 2):
        raise MinerError(f"Parallel text is one file or two line-aligned files, but {len(paths)} were given.")
    return Bitext(paths, options or ReadOptions(), languages, kept)


def read_id_pairs(path: Path, options: ReadOptions | None = None) -> list[tuple[str, str]]:
    """The pairs of ids in a file or, if it has none, its pairs of sentences."""
    bitext = open_bitext([path], options)
    if bitext.has_ids:
        return [(pair.source.id, pair.target.id) for pair in bitext.pairs()]
    return [(pair.source.text, pair.target.text) for pair in bitext.pairs()]


def _sentence(row: Mapping[str, str], side: str, line: int) -> Sentence:
    text = clean(row.get(side, ""))
    name = clean(row.get(f"{side}_id") or row.get("id", "")) or str(line)
    document, url = (clean(row.get(f"{side}_{part}", "")) or None for part in ("document", "url"))
    days = set(dates.readings(row.get(f"{side}_date", "")).values())
    return Sentence(name, text, document, days.pop() if len(days) == 1 else None, url)


def _other_side(name: str) -> str:
    side, _, part = name.partition("_")
    return {"source": f"target_{part}", "target": f"source_{part}"}.get(side, name)


def _other_dialect(source: Source) -> delimited.Dialect:
    """fast_align's three bars, a CSV under another name, or two ids with a space between them."""
    lines = delimited.head_lines(source)
    if delimited.mostly(_BARS.search, lines):
        return delimited.Dialect("|||", False)
    if any("\t" in line for line in lines):
        return delimited.TSV
    if all(line.count(" ") == 1 and all(map(delimited.is_identifier, line.split())) for line in lines):
        return delimited.Dialect(" ", False)
    dialect = delimited.csv_dialect(source, is_column_name)
    # One language with a comma in every line would have a space after it.
    is_tight = all(re.search(rf"{re.escape(dialect.separator)}(?! )", line) for line in lines)
    return (
        dialect
        if is_tight and delimited.usual_width(delimited.head_rows(source, dialect))[1] == 1
        else delimited.TSV
    )


def _every_line(source: Source) -> Iterator[str]:
    """Lines that --skip-bad drops come as empty ones, so that the two files stay in step."""
    count = 0
    for number, line in source.lines():
        yield from [""] * (number - count - 1)
        yield line
        count = number
    yield from [""] * (source.line_count - count)


def _aligned(first: Source, second: Source, kept: KeptRows | None) -> Iterator[_Row]:
    both = zip_longest(_every_line(first), _every_line(second))
    for number, (source, target) in enumerate(both, 1):
        if kept and source is not None and target is not None:
            kept.add_cells([source, target])
        if not (source or "").strip() and not (target or "").strip():
            first.skipped[BLANK] += 1
        elif source is not None and target is not None:
            yield number, [source, target]
        elif (first if source is None else second).cut_short:
            return
        else:
            sum(1 for _ in both)
            raise MinerError(
                f"{first.name} has {first.line_count:,} lines and {second.name} has {second.line_count:,}. "
                "Line-aligned files must be equally long; check that they belong together."
            )
