"""Where mined pairs go."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from pathlib import Path

from miner.formats.files import check_output, whole_file
from miner.formats.writers import WRITERS, Table, Value
from miner.records import Pair


class Output:
    def __init__(self, path: Path | None, format: str | None = None, inputs: Iterable[Path] = ()) -> None:
        self.path = path
        suffix = path.suffix[1:] if path else ""
        self.format = format or (suffix if suffix in WRITERS else "tsv")
        check_output(path, inputs)

    def write(
        self,
        pairs: Iterable[Pair],
        languages: tuple[str, str],
        extra_columns: Sequence[str] = (),
        extras: Iterable[Sequence[Value]] = (),
    ) -> int:
        written = 0

        def rows() -> Iterator[tuple[Pair, Sequence[Value]]]:
            nonlocal written
            for row in zip(pairs, extras if extra_columns else repeat(()), strict=False):
                written += 1
                yield row

        with whole_file(self.path) as file:
            file.writelines(map(str.encode, WRITERS[self.format](Table(rows(), languages, extra_columns))))
        return written
