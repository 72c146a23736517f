"""An open input. Every reader takes its bytes, text or lines from here, and reports faults here."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from miner import progress
from miner.errors import InputError
from miner.formats.blocks import LeftOut
from miner.formats.encodings.decoding import UNDECODABLE, Decoder
from miner.formats.options import ReadOptions
from miner.formats.readers.cues.cue import Cue
from miner.formats.sources.compression import Damaged, byte_blocks, split_suffix
from miner.formats.sources.expansion import Allowance, PackedSize, is_on_disk
from miner.formats.sources.inputs import shown_name
from miner.formats.sources.kinds import named_kind
from miner.formats.sources.limits import MAX_RECORD

BLANK = "blank line"
COMMENT = "comment line"


class Source:
    """A file or pipe whose start can be looked at, and which can then be read once."""

    def __init__(
        self,
        path: str | Path,
        options: ReadOptions,
        skipped: Counter[str],
        languages: Sequence[str | None] = (),
        left_out: LeftOut | None = None,
        blocks: Iterator[bytes] | None = None,
        workers: int | None = None,
    ) -> None:
        """`blocks` are the bytes of a file that is not on the disk under its `path`."""
        self.path, self.options, self.skipped = Path(path), options, skipped
        self.left_out = left_out or LeftOut()
        self.workers = workers
        self.name = shown_name(path)
        self.suffix = split_suffix(self.path)[0].suffix.lower()
        self.cut_short = False
        self.line_count = 0
        # A caller that wants subtitles' times puts a list here, and gets the cues of each record in it.
        self.cues: list[list[Cue]] | None = None
        self.languages = tuple(filter(None, languages))
        self._decoder = Decoder(self.name, options.encoding, self.languages)
        # A file in an archive has no size of its own: it counts against the archive's allowance.
        self.packed: PackedSize | None = None
        if blocks is None:
            self.packed = PackedSize.of(self.path)
            blocks = byte_blocks(self.path, self.packed.note_read)
        self._blocks = blocks
        self._ends_with_cr = False
        try:
            self.first_bytes = next(self._blocks, b"")
        except Damaged as damage:
            self.first_bytes = b""
            self.broke_off(1, damage)

    @cached_property
    def head(self) -> str:
        """The text of the first block."""
        text = self._decoder.start(self.first_bytes)
        # Excel for Mac ends rows with CR, but breaks lines inside quoted cells with LF.
        unquoted = "".join(text.split('"')[::2]) if self.suffix == ".csv" else text
        self._ends_with_cr = "\n" not in unquoted and "\r" in unquoted[:-1]
        return text.replace("\r", "\n") if self._ends_with_cr else text

    @property
    def encoding(self) -> str:
        """As far as the file has been read."""
        if named_kind(self.first_bytes, self.suffix):
            return "binary"
        if not self.head:
            return "empty"
        decoder = self._decoder
        return decoder.encoding + (" (a guess; --encoding overrides)" if decoder.guessed else "")

    def error(self, line: int | None, cause: str, remedy: str) -> InputError:
        return InputError(self.name, line, cause, remedy)

    def bad(self, line: int | None, cause: str, remedy: str = "Mend it", kind: str = "broken record") -> None:
        """A fault in one record: an error, or with --skip-bad a count under `kind`."""
        if not self.options.skip_bad:
            raise self.error(line, cause, f"{remedy}, or pass --skip-bad to go on without it")
        self.skipped[kind] += 1

    def bad_bytes(self, line: int) -> None:
        cause = f"bytes that are not {self._decoder.encoding}"
        self.bad(line, cause, "Set --encoding or mend the line", "undecodable text")

    def too_long(self, line: int | None, what: str) -> None:
        self.bad(line, f"{what} is longer than {MAX_RECORD:,} characters", "Split it", "too long")

    def broke_off(self, line: int | None, cause: object, remedy: str = "Fetch the file again") -> None:
        """A fault that nothing can be read after."""
        if self.cut_short:
            return
        if not self.options.skip_bad:
            raise self.error(line, str(cause), f"{remedy}, or pass --skip-bad to keep what comes before")
        self.cut_short = True
        self.skipped["rest of a damaged file"] += 1
        progress.note(str(self.error(line, str(cause), "The rest is left out")))

    def byte_blocks(self) -> Iterator[bytes]:
        """Raises `Damaged` where the stream breaks off."""
        return chain([self.first_bytes], self._blocks)

    @contextmanager
    def seekable(self) -> Iterator[BinaryIO]:
        """For formats that are read from their end. A pipe or a compressed file is copied to disk first."""
        if is_on_disk(self.path):
            with self.path.open("rb") as file:
                if file.read(len(self.first_bytes)) == self.first_bytes:
                    yield file
                    return
        with tempfile.TemporaryFile() as copy:
            try:
                copy.writelines(Allowance(self.name, self.packed).metered(self.byte_blocks()))
            except Damaged as damage:
                self.broke_off(None, damage)
            yield copy

    def text_blocks(self) -> Iterator[str]:
        yield self.head
        line, decoder = 1 + self.head.count("\n"), self._decoder
        try:
            for block in self._blocks:
                was_guessed = decoder.guessed
                text = decoder.decode(block)
                if decoder.guessed and not was_guessed:
                    progress.note(f"{self.name}: {self.encoding}.")
                if self._ends_with_cr:
                    text = text.replace("\r\n", "\n").replace("\r", "\n")
                line += text.count("\n")
                yield text
        except Damaged as damage:
            self.broke_off(line, damage)
        else:
            yield decoder.decode(b"", final=True)

    def line_blocks(self) -> Iterator[tuple[Sequence[int], list[str]]]:
        """Line numbers and lines, blank ones too, many at a time. Only LF and CRLF end a line."""
        rest = ""
        for block in self.text_blocks():
            if "\n" not in block:
                # Of a line that is already too long, no more is kept.
                rest += block if len(rest) <= MAX_RECORD + 1 else ""
                if len(rest) > MAX_RECORD + 1 and not self.options.skip_bad:
                    self.too_long(self.line_count + 1, "the line")
                continue
            text, _, rest = (rest + block).rpartition("\n")
            yield self._split(text)
        # Ctrl-Z ends files from DOS.
        if (rest := rest.removesuffix("\x1a")) and not self.cut_short:
            yield self._split(rest)

    def lines(self) -> Iterator[tuple[int, str]]:
        for numbers, lines in self.line_blocks():
            yield from zip(numbers, lines, strict=True)

    def filled_lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank. The others are counted."""
        for number, line in self.lines():
            if line and not line.isspace():
                yield number, line
            else:
                self.skipped[BLANK] += 1

    def _split(self, text: str) -> tuple[Sequence[int], list[str]]:
        lines = text.split("\n")
        if "\r" in text or "\ufeff" in text:  # Files joined with `cat` have marks inside.
            lines = [line.removesuffix("\r").lstrip("\ufeff") for line in lines]
        numbers = range(self.line_count + 1, self.line_count + 1 + len(lines))
        self.line_count += len(lines)
        if UNDECODABLE not in text and len(text) <= MAX_RECORD:
            return numbers, lines
        sound = [entry for entry in zip(numbers, lines, strict=True) if self._is_sound(*entry)]
        return [number for number, _ in sound], [line for _, line in sound]

    def _is_sound(self, number: int, line: str) -> bool:
        if len(line) > MAX_RECORD:
            self.too_long(number, "the line")
        elif UNDECODABLE in line:
            self.bad_bytes(number)
        else:
            return True
        return False
