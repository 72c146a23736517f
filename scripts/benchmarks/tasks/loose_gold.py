"""Scores against gold whose lines may hold several sentences, or that is only a sample."""

import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import regex

from benchmarks.harness import read_rows

# By how much the two sides of a pair may differ in the share of a gold line that they cover.
SLACK = 0.25
# Shorter text stands inside some gold line by chance.
TELLING = 20

_NOT_COMPARED = regex.compile(r"[^\p{L}\p{M}\p{N}]+")


class Quality(NamedTuple):
    precision: float
    recall: float

    @property
    def f1(self) -> float:
        return 2 * self.precision * self.recall / (self.precision + self.recall or 1)


def by_span(output: Path, gold: Path, *, sample: bool = False) -> Quality:
    """A pair is right if its sides are about the same share of one gold line, and recalls that share.

    Of a `sample`, only the pairs that touch a gold line count.
    """
    lines = sorted({(_letters(source), _letters(target)) for source, target in read_rows(gold)})
    known = ["\n".join(side) for side in zip(*lines, strict=True)]
    recalled, right, wrong = defaultdict(float), 0, 0
    for texts in dict.fromkeys(tuple(row[3:5]) for row in read_rows(output)[1:]):
        source, target = sides = list(map(_letters, texts))
        holders = (
            line
            for line in lines
            if target in line[1] and source in line[0]
            if abs(len(source) / len(line[0]) - len(target) / len(line[1])) < SLACK
        )
        if target in known[1] and (line := next(holders, None)):
            recalled[line] += len(target) / len(line[1])
            right += 1
        else:
            wrong += not sample or any(
                len(own) > TELLING and own in side for own, side in zip(sides, known, strict=True)
            )
    return Quality(
        100 * right / max(right + wrong, 1),
        100 * sum(min(share, 1) for share in recalled.values()) / len(lines),
    )


def by_document(output: Path, gold: Path) -> Quality:
    """The gold is not quite complete, so only the pairs that touch a gold document count."""
    known = set(map(tuple, read_rows(gold)))
    sources, targets = map(set, zip(*known, strict=True))
    found = {(row[1], row[2]) for row in read_rows(output)[1:] if row[1] in sources or row[2] in targets}
    return Quality(100 * len(found & known) / max(len(found), 1), 100 * len(found & known) / len(known))


def _letters(text: str) -> str:
    return _NOT_COMPARED.sub("", unicodedata.normalize("NFC", text)) or text
