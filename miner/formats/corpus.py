"""One side of a mining run: files, folders or globs, read as records."""

import datetime
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from miner.formats.lines import read_lines
from miner.formats.options import ReadOptions
from miner.records import Record


class Reading:
    def __init__(self, files: list[Path], language: str | None, options: ReadOptions) -> None:
        self.files, self._options = files, options
        named = re.search(r"(?:^|\.)([a-z]{2}|hsb)\.", files[0].name)
        self.language = language or (named[1] if named else "und")
        self.language_guessed = not (language or named)
        self.skipped: Counter[str] = Counter()

    def records(self) -> Iterator[Record]:
        for path in self.files:
            for number, line in read_lines(path, self._options):
                if ".json" in path.name:
                    row = json.loads(line)
                    date = datetime.date.fromisoformat(row["date"]) if row.get("date") else None
                    yield Record(row["id"], row["text"], True, date, row.get("url"))
                elif "\t" in line:
                    name, _, text = line.partition("\t")
                    yield Record(name, text)
                else:
                    yield Record(str(number), line, has_own_id=False)


def open_corpus(
    specs: Sequence[str | Path], language: str | None = None, options: ReadOptions | None = None
) -> Reading:
    return Reading([Path(spec) for spec in specs], language, options or ReadOptions())
