"""The vocabularies that turn a GIZA++ table's ids back into words."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from miner.arrays import Floats
from miner.errors import InputError
from miner.formats.lines import read_lines
from miner.formats.options import ReadOptions

_REMEDY = "Run `miner lexicon import` with --vcb twice: the vocabulary of column 1, then that of column 2"


class GizaVocabulary(NamedTuple):
    """The word and the count behind each id of a column."""

    words: list[str]
    counts: Floats


def find_vocabularies(table: Path) -> list[Path]:
    """The source and the target vocabulary beside `table`, where their names say which is which."""
    beside = sorted(path for path in table.parent.glob("*.vcb*") if "classes" not in path.name)
    prefix = re.split(r"\.t[\di]\b", table.name)[0]
    own = [path for path in beside if path.name.startswith(f"{prefix}.")]
    # GIZA++ writes PREFIX.trn.src.vcb and PREFIX.trn.trg.vcb, and an empty pair for its test set.
    beside = [path for path in (own if len(own) > 1 else beside) if ".tst." not in path.name]
    namings = [("src|source", "trg|tgt|target")]
    if languages := re.search(r"\b([a-z]{2,3})-([a-z]{2,3})\b", prefix):
        namings.append((languages[1], languages[2]))
    for names in namings:
        found = [[path for path in beside if re.search(rf"\b(?:{name})\.vcb", path.name)] for name in names]
        if len(found[0]) == len(found[1]) == 1:
            return [found[0][0], found[1][0]]
    raise InputError(
        table, None, "a GIZA++ table of word ids, with no .src.vcb and .trg.vcb beside it", _REMEDY
    )


def read_vocabularies(
    table: Path, ids: Sequence[list[str]], paths: Sequence[Path], options: ReadOptions
) -> list[GizaVocabulary]:
    if len(paths) != 2:
        raise InputError(table, None, f"a GIZA++ table needs two vocabularies, not {len(paths)}", _REMEDY)
    return [_look_up(table, column, path, options) for column, path in zip(ids, paths, strict=True)]


def _look_up(table: Path, ids: list[str], path: Path, options: ReadOptions) -> GizaVocabulary:
    known = {"0": ("NULL", 0.0), "1": ("NULL", 0.0)}
    for number, line in read_lines(path, options):
        fields = re.fullmatch(r"\s*(\d+)[ \t]+(.+?)[ \t]+(\d+(?:\.\d*)?(?:e\+?\d\d?)?)\s*", line)
        if fields and fields[2] != "UNK":
            known[fields[1]] = fields[2], float(fields[3])
        elif not fields and line.strip():
            raise InputError(path, number, "expected an id, a word and a count", "Give a GIZA++ .vcb file")
    for missing in (name for name in ids if name not in known):
        raise InputError(table, None, f"the word id {missing} is not in {path}", _REMEDY)
    return GizaVocabulary(
        [known[name][0] for name in ids], np.array([max(known[name][1], 1) for name in ids])
    )
