"""Where mined pairs go."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import repeat
from operator import itemgetter
from pathlib import Path
from typing import Any, BinaryIO, get_args

from miner import progress
from miner.errors import MinerError
from miner.formats.languages import code_in
from miner.formats.options import ExcludingOutputOptions, OutputFormat, OutputOptions
from miner.formats.readers.tables.parquet import require_pyarrow
from miner.formats.sources.compression import compressing, split_suffix
from miner.formats.sources.inputs import find_files
from miner.formats.writers import parquet, xlsx
from miner.formats.writers.exclusion import Exclusion
from miner.formats.writers.files import check_output, check_outputs, is_standard_output, whole_file
from miner.formats.writers.kept_rows import KeptRows
from miner.formats.writers.text import WRITERS, PairRows, Value, one_line, row_lines
from miner.records import Pair

_FORMATS: tuple[str, ...] = get_args(OutputFormat)
_BY_SUFFIX = {f".{name}": name for name in _FORMATS} | {".json": "jsonl", ".ndjson": "jsonl"}
_NOT_WRITTEN = (".xls", ".ods", ".zip")
_URL_COLUMNS = ("source_url", "target_url")
_PLAIN = ("", ".txt", ".tab")
_WITH_ANY_COLUMNS = ("tsv", "csv", "jsonl", "parquet", "xlsx")


@contextmanager
def output_file(path: Path | None) -> Iterator[BinaryIO]:
    """`whole_file`, compressed if its name says so."""
    with whole_file(path) as file, ExitStack() as stack:
        yield _packed(file, split_suffix(path or Path("-"))[1], stack)


def _packed(file: BinaryIO, compression: str, stack: ExitStack) -> BinaryIO:
    return stack.enter_context(compressing(file, compression)) if compression else file


def exclusion_of(writing: OutputOptions | None) -> Exclusion | None:
    return writing.exclusion if isinstance(writing, ExcludingOutputOptions) else None


class Output:
    """A place for pairs, checked when it is made, so that a bad one is noticed before the work starts.

    Without a `format` the extension decides. A further .gz, .bz2, .xz or .zst compresses.
    """

    def __init__(
        self,
        path: Path | None,
        format: str | None = None,
        inputs: Iterable[Path] = (),
        *,
        urls: bool = False,
        exclusion: Exclusion | None = None,
    ) -> None:
        self.exclusion = exclusion
        self.path = None if path is None or is_standard_output(path) else Path(path)
        self._inputs = list(map(Path, inputs))
        self._plain, self._compression = split_suffix(self.path or Path("-"))
        suffix = self._plain.suffix.lower()
        if not format and suffix in _NOT_WRITTEN:
            raise MinerError(
                f"Cannot write {suffix} files. Name a .csv or .xlsx file, which spreadsheets open."
            )
        self.format = format or _BY_SUFFIX.get(suffix, "tsv")
        if not format and suffix not in (*_BY_SUFFIX, *_PLAIN):
            progress.note(
                f"miner has no {suffix} format, and writes TSV. --format names the others, such as tmx."
            )
        if self.format not in _FORMATS:
            raise MinerError(f"Unknown output format {format!r}. Choose from {', '.join(_FORMATS)}.")
        if urls and self.format in ("bucc", "moses"):
            raise MinerError(f"The {self.format} format has no room for --urls. Write TSV or JSON Lines.")
        # The other formats always have them.
        self._url_columns = _URL_COLUMNS if urls and self.format in ("tsv", "csv", "xlsx") else ()
        if self.format == "parquet":
            require_pyarrow(self.path or "standard output")
        if self.format != "moses":
            check_output(self.path, self._inputs)
        elif self.path is None or not self.path.name:
            raise MinerError("The moses format is two files. Give the start of their names with -o.")
        else:
            # The languages may not be known yet, so try those that the inputs are named for.
            endings = {split_suffix(given)[0].suffix[1:] for given in self._inputs}
            for ending in ["src", *filter(code_in, endings)]:
                check_output(self._moses_path(ending), self._inputs)

    @classmethod
    def checked(
        cls,
        writing: OutputOptions | None,
        files: Sequence[Path],
        corpora: Sequence[str | Path] = (),
        side_outputs: Sequence[Path | None] = (),
        *,
        urls: bool = False,
    ) -> "Output | None":
        """A command's output, if it has one. Neither that nor its `side_outputs` may touch what it reads."""
        inputs = [*files, *(file.path for corpus in corpora for file in find_files([corpus]))]
        if exclusion := exclusion_of(writing):
            inputs += exclusion.files
        output = (
            cls(writing.output, writing.format, inputs, urls=urls, exclusion=exclusion) if writing else None
        )
        check_outputs([*side_outputs, (writing.output or Path("-")) if writing else None], inputs, corpora)
        return output

    @property
    def takes_blank_sides(self) -> bool:
        """Whether a sentence without a partner can be written, with an empty other side."""
        return self.format in _WITH_ANY_COLUMNS

    def write(
        self,
        pairs: Iterable[Pair],
        languages: tuple[str, str],
        extra_columns: Sequence[str] = (),
        extras: Iterable[Sequence[Value]] = (),
    ) -> int:
        """Write the pairs that are not excluded, each with its row of `extras`, and return how many."""
        written = 0

        def rows() -> Iterator[tuple[Pair, Sequence[Value]]]:
            nonlocal written
            given = zip(pairs, extras if extra_columns else repeat(()), strict=bool(extra_columns))
            for pair, values in self.exclusion.passing(given, itemgetter(0)) if self.exclusion else given:
                written += 1
                if self._url_columns:
                    values = [*values, pair.source.url or "", pair.target.url or ""]
                yield pair, values

        if self.format == "moses":
            self._write_moses((pair for pair, _ in rows()), languages)
        else:
            with output_file(self.path) as file:
                table = PairRows(rows(), languages, [*extra_columns, *self._url_columns])
                if self.format == "parquet":
                    parquet.write_pairs(file, table)
                elif self.format == "xlsx":
                    xlsx.write_pairs(file, self.path or "the workbook", table)
                else:
                    file.writelines(map(str.encode, WRITERS[self.format](table)))
        return written

    def check_takes_any_columns(self) -> None:
        if self.format not in _WITH_ANY_COLUMNS:
            choices = ", ".join(_WITH_ANY_COLUMNS)
            raise MinerError(
                f"The {self.format} format has no room for other columns. Choose from {choices}."
            )

    def kept_rows(self) -> KeptRows:
        """What to give `open_bitext`, so that `write_kept` can write the input's own rows here."""
        if self.format != "tmx":
            self.check_takes_any_columns()
        return KeptRows(as_tmx=self.format == "tmx")

    def write_kept(
        self, kept: KeptRows, scores: Sequence[tuple[int, float]], reasons: Mapping[int, str] | None = None
    ) -> int:
        """Write the rows or TMX units at these places, with their scores, and return how many there were."""
        if kept.memory and self.format == "tmx":
            with output_file(self.path) as file:
                file.writelines(map(str.encode, kept.memory.lines(scores, reasons)))
            return len(scores)
        columns = kept.columns(with_reason=reasons is not None)
        return self.write_rows(columns, kept.has_header, list(kept.scored(scores, reasons)))

    def write_rows(self, columns: Sequence[str], has_header: bool, rows: Sequence[Sequence[Any]]) -> int:
        """Write a table of the user's own, whose last column is a score."""
        with output_file(self.path) as file:
            if self.format == "parquet":
                parquet.write_rows(file, columns, rows)
            elif self.format == "xlsx":
                xlsx.write_rows(file, self.path or "the workbook", columns, has_header, rows)
            else:
                file.writelines(map(str.encode, row_lines(self.format, columns, has_header, rows)))
        return len(rows)

    def _moses_path(self, ending: str) -> Path:
        return Path(f"{self._plain}.{ending}{self._compression}")

    def _write_moses(self, pairs: Iterable[Pair], languages: tuple[str, str]) -> None:
        usable = len({code.lower() for code in languages if re.fullmatch(r"[\w-]{1,35}", code)}) == 2
        paths = [self._moses_path(ending) for ending in (languages if usable else ("src", "tgt"))]
        for path in paths:
            check_output(path, self._inputs)
        with whole_file(paths[0]) as first, whole_file(paths[1]) as second:
            with ExitStack() as stack:
                sources, targets = (_packed(file, self._compression, stack) for file in (first, second))
                for pair in pairs:
                    sources.write(f"{one_line(pair.source.text)}\n".encode())
                    targets.write(f"{one_line(pair.target.text)}\n".encode())
            # A full disk must show before either file takes its name.
            first.flush()
        progress.note(f"Wrote {paths[0]} and {paths[1]}.")
