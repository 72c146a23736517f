"""Parallel text: seeds, mined pairs and gold files."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from miner.formats.lines import read_lines
from miner.formats.options import ReadOptions
from miner.records import Pair, Sentence

Languages = tuple[str | None, str | None]


class Bitext:
    def __init__(self, paths: Sequence[Path], options: ReadOptions, languages: Languages) -> None:
        self._paths, self._options, self.languages = paths, options, languages
        self.skipped: Counter[str] = Counter()

    def pairs(self) -> Iterator[Pair]:
        files = [read_lines(path, self._options) for path in self._paths]
        mined = False
        for sides in zip(*files, strict=True):
            name, cells = str(sides[0][0]), "\t".join(line for _, line in sides).split("\t")
            if cells[:2] == ["score", "source_id"]:
                mined = True
            elif mined:
                yield Pair(float(cells[0]), Sentence(cells[1], cells[3]), Sentence(cells[2], cells[4]))
            elif len(cells) > 1 and cells[0].strip() and cells[1].strip():
                yield Pair(math.nan, Sentence(name, cells[0]), Sentence(name, cells[1]))
            else:
                self.skipped["blank side"] += 1


def open_bitext(
    paths: Sequence[Path], options: ReadOptions | None = None, languages: Languages = (None, None)
) -> Bitext:
    return Bitext(paths, options or ReadOptions(), languages)


def read_id_pairs(path: Path, options: ReadOptions | None = None) -> list[tuple[str, str]]:
    return [(pair.source.text, pair.target.text) for pair in open_bitext([path], options).pairs()]
