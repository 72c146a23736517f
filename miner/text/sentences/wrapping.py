"""Recognises text that was wrapped at a fixed width, and finds its paragraphs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import regex

from miner.text.sentences.sentence_ends import ends_with_stop, marked_ends

_WIDE = regex.compile(r"[\p{East_Asian_Width=W}\p{East_Asian_Width=F}]")
_ZERO_WIDTH = regex.compile(r"[\p{Mn}\p{Cf}]")
UNSPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}ー]")
_WITHOUT_STOPS = regex.compile(r"[\p{Thai}\p{Lao}]")
_LIST_ITEM = regex.compile(r"\s*(?:[-–—*+>#]+\s|[•·▪●・|]|\(?(?:\d{1,3}|[a-z])[.)）]\s|\d{1,2}、)")
_SMALL_START = regex.compile(r"\s*[\p{Ll}--\p{Georgian}]", regex.V1)
_CAPITAL_START = regex.compile(r"\W*\p{Lu}")
_SAMPLE_LINES = 1000
_NARROWEST = 15
# In a proportional font, full lines hold between these shares of the usual number of characters.
_SHORTEST_FULL, _LONGEST_FULL = 0.85, 1.25
# Prose has at least one sentence end in so many characters.
_LONGEST_SENTENCE = 500


def _columns(text: str) -> int:
    return len(text) + len(_WIDE.findall(text)) - len(_ZERO_WIDTH.findall(text))


def _bytes(text: str) -> int:
    return len(text.encode(errors="replace"))


class Wrapping(NamedTuple):
    """How lines were filled. `is_exact`: none had room for the next word."""

    width: int
    measure: Callable[[str], int]
    is_exact: bool
    breaks_at_spaces: bool

    def is_full(self, line: str, following: str) -> bool:
        if not (self.fits(line) and self.fits(following)):
            return False
        word = following.split(maxsplit=1)[0]
        needed = self.measure(word)
        # A paragraph often opens with one long run, which says nothing of the line before.
        if UNSPACED.search(word) and (_is_closed(line) or needed >= self.width):
            needed = min(needed, self.width // 2) if self.breaks_at_spaces else self.measure(word[:3])
        is_strict = self.is_exact and self.breaks_at_spaces and not _SMALL_START.match(following)
        return self.measure(line) + 1 + needed > self.width * (1 if is_strict else _SHORTEST_FULL)

    def fits(self, line: str) -> bool:
        """A word that is longer than the width gets a line to itself."""
        if self.measure(line) <= _LONGEST_FULL * self.width:
            return True
        return " " not in line.strip() and not UNSPACED.search(line)

    def continues(self, paragraph: Sequence[str], following: str) -> bool:
        if not (following and paragraph[-1]):
            return False
        if _LIST_ITEM.match(following) and (_LIST_ITEM.match(paragraph[0]) or _is_closed(paragraph[-1])):
            return False
        line = paragraph[-1]
        # Text that was edited after wrapping has short lines inside its sentences.
        if len(paragraph) > 1 and _SMALL_START.match(following) and not _is_closed(line):
            return not _LIST_ITEM.match(following) and self.fits(following)
        return self.is_full(line, following)

    def paragraphs(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """The lines of each. A blank line is a paragraph too."""
        paragraph: list[str] = []
        for line in lines:
            if paragraph and not self.continues(paragraph, line):
                yield paragraph
                paragraph = []
            paragraph.append(line)
        if paragraph:
            yield paragraph


def find_wrapping(lines: Sequence[str], least_breaks: int = 1) -> Wrapping | None:
    """It takes both signs: lines that are filled to one width, and sentences that run across them.

    Lines have no trailing space. `least_breaks` is how many must break off inside a sentence.
    """
    lines = lines[:_SAMPLE_LINES]
    joints = [(line, following) for line, following in pairwise(lines) if line and following]
    breaks = [joint for joint in joints if not (_is_closed(joint[0]) or _LIST_ITEM.match(joint[1]))]
    if len(breaks) < max(least_breaks, len(joints) / 3):
        return None
    # Most documents are headings and whole paragraphs, which this rules out at little cost.
    longest_break = max(len(line) for line, _ in breaks)
    if sum(len(line) > 2 * longest_break for line in lines) > 0.1 * len(lines):
        return None
    measures = [len] if all(map(str.isascii, lines)) else [len, _columns, _bytes]
    wrapping = max((_fitted(breaks, measure) for measure in measures), key=lambda fit: _fill(fit, breaks))
    full = [joint for joint in breaks if wrapping.is_full(*joint)]
    too_wide = sum(wrapping.measure(line) > _LONGEST_FULL * wrapping.width for line in lines)
    if len(full) < max(least_breaks, 0.7 * len(breaks)) or too_wide > 0.1 * len(lines):
        return None
    if max(max(len(line), _columns(line)) for line, _ in full) < _NARROWEST:
        return None
    sizes = [len(line) for line in lines if line]
    # Sentences that are sorted by length have an even margin too.
    if (
        len(sizes) > 20
        and sorted(sizes) in (sizes, sizes[::-1])
        and not ends_with_stop(lines[-1] or lines[-2])
    ):
        return None
    paragraphs = [paragraph for paragraph in wrapping.paragraphs(lines) if len(paragraph) > 1]
    text = "".join(lines)
    if len(_WITHOUT_STOPS.findall(text)) > len(text) / 2 and _is_filled_beyond_doubt(wrapping, breaks):
        return wrapping
    return wrapping if paragraphs and _reads_as_prose(paragraphs, full) else None


def _is_closed(line: str) -> bool:
    return line.endswith((":", "：")) or ends_with_stop(line)


def _fitted(breaks: list[tuple[str, str]], measure: Callable[[str], int]) -> Wrapping:
    sizes = sorted(measure(line) for line, _ in breaks)
    usual = sizes[int(0.9 * len(sizes))]
    widest = max(size for size in sizes if size <= _LONGEST_FULL * usual)
    reaches = [measure(f"{line} {following.split()[0]}") for line, following in breaks]
    is_exact = sum(reach > widest for reach in reaches) >= 0.85 * len(breaks)
    width = max(widest if is_exact else usual, 1)
    # Breaking only at spaces leaves room for half a word, on average.
    word = fmean(measure(word) for line, _ in breaks for word in line.split())
    at_spaces = width - sizes[len(sizes) // 2] > word / 4 or not UNSPACED.search(breaks[0][0])
    return Wrapping(width, measure, is_exact, at_spaces)


def _fill(wrapping: Wrapping, breaks: list[tuple[str, str]]) -> tuple[bool, float]:
    """The measure that was used leaves the evenest margin."""
    return wrapping.is_exact, -fmean(abs(wrapping.measure(line) / wrapping.width - 1) for line, _ in breaks)


def _reads_as_prose(paragraphs: list[list[str]], breaks: list[tuple[str, str]]) -> bool:
    lines = [line for paragraph in paragraphs for line in paragraph]
    inside = sum(1 for line in lines for _ in marked_ends(line, "en"))
    inside += sum("། " in line for line in lines)
    final = sum(ends_with_stop(paragraph[-1]) for paragraph in paragraphs)
    if (inside + final) * _LONGEST_SENTENCE < sum(map(len, lines)):
        return False
    capitalised = sum(bool(_CAPITAL_START.match(paragraph[0])) for paragraph in paragraphs)
    has_case = any(map(_CAPITAL_START.match, lines)) and not all(map(str.isupper, lines))
    small = sum(bool(_SMALL_START.match(following)) for _, following in breaks)
    if has_case and 2 * sum(line[:1].lower() != line[:1].upper() for line in lines) > len(lines):
        return 4 * small >= len(breaks) and bool(inside or (capitalised and 4 * small > 3 * len(breaks)))
    # Sentences that lost their final stops can have others inside, but few runs of them end in one.
    closed = sum(any(map(ends_with_stop, paragraph)) for paragraph in paragraphs)
    if len(breaks) < 3 or closed <= min(len(paragraphs) / 2, 5 + len(paragraphs) / 10):
        return False
    return inside >= max(1, len(breaks) / 30) or final >= max(3, 0.8 * len(paragraphs))


def _is_filled_beyond_doubt(wrapping: Wrapping, breaks: list[tuple[str, str]]) -> bool:
    """For scripts without stops, where the margin is the only sign."""
    sizes = [wrapping.measure(line) for line, _ in breaks]
    if len(sizes) < 8 or not wrapping.is_exact:
        return False
    at_margin = sum(size >= 0.97 * wrapping.width for size in sizes) / len(sizes)
    with_space = sum(" " in line for line, _ in breaks) / len(breaks)
    return at_margin > 0.7 or (len(sizes) >= 40 and (at_margin > 0.25 or with_space > 0.5))
