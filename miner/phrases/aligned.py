"""Word-aligned text, and the phrase pairs that its links imply."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from miner import progress
from miner.arrays import Bools, Ints
from miner.errors import InputError
from miner.formats.lines import read_lines
from miner.formats.options import ReadOptions
from miner.phrases.spans import all_spans
from miner.phrases.viterbi import consistent_targets
from miner.text.basics import MAX_TOKENS
from miner.text.words.tokens import token_spans

# The paper's limit on the phrases that it trains and tests on.
LONGEST_PHRASE = 10

_SEPARATOR = re.compile(r"\t| \|\|\|(?: |$)")
_WORD = re.compile(r"[^ ]+")
# A possible link is written 1?2 or 1p2.
_LINK = re.compile(r"([0-9]{1,9})([-?p])([0-9]{1,9})")
_LAYOUT = "A line is a tokenised sentence, a tab, its translation, a tab, and links such as 0-0 1-2"


class Aligned(NamedTuple):
    """Two sentences, and `links[i, j]` between their tokens as miner counts them."""

    source: str
    target: str
    links: Bools

    def flipped(self) -> "Aligned":
        return Aligned(self.target, self.source, np.ascontiguousarray(self.links.T))


def read_aligned(path: Path, options: ReadOptions) -> Iterator[Aligned]:
    """Lines of `sentence TAB translation TAB links`, where link `i-j` counts spaced words from 0."""
    skipped = 0
    for number, line in read_lines(path, options):
        if not line.strip():
            continue
        try:
            yield _parsed(line)
        except ValueError as error:
            if not options.skip_bad:
                raise InputError(path, number, str(error), _LAYOUT) from None
            skipped += 1
    progress.note_skipped(path, {"broken line": skipped})


def _parsed(line: str) -> Aligned:
    cells = _SEPARATOR.split(line)
    if len(cells) < 3 or any(cell.strip() for cell in cells[3:]):
        raise ValueError(f"expected 3 columns, found {len(cells)}")
    source, target = _word_of_each_token(cells[0]), _word_of_each_token(cells[1])
    links = np.zeros([len(_WORD.findall(cell)) for cell in cells[:2]], np.bool_)
    for link in cells[2].split():
        if not (match := _LINK.fullmatch(link)):
            raise ValueError(f"{link[:20]!r} is not a link")
        if int(match[1]) >= links.shape[0] or int(match[3]) >= links.shape[1]:
            raise ValueError(f"the link {link} points past the end of a sentence (words count from 0)")
        links[int(match[1]), int(match[3])] |= match[2] == "-"
    return Aligned(cells[0], cells[1], np.ascontiguousarray(links[np.ix_(source, target)]))


def _word_of_each_token(text: str) -> Ints:
    word_starts = [word.start() for word in _WORD.finditer(text)]
    token_starts = [start for _, start, _ in token_spans(text)][:MAX_TOKENS]
    return np.searchsorted(word_starts, token_starts, "right") - 1


def phrase_pairs(links: Bools, longest: int = LONGEST_PHRASE) -> Ints:
    """The boxes that are consistent with the links and have a linked word at each edge."""
    linked = links.sum(axis=1) > 0
    sources = all_spans(len(links), 1, longest)
    sources = sources[linked[sources[:, 0]] & linked[sources[:, 1] - 1]]
    targets = consistent_targets(links, sources)
    lengths = targets[:, 1] - targets[:, 0]
    return np.hstack([sources, targets])[(lengths > 0) & (lengths <= longest)]
