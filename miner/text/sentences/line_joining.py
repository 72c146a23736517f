"""Joins the lines of a wrapped paragraph, and mends the words that were broken between them."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import regex

from miner.text.sentences.wrapping import UNSPACED, Wrapping

_WORD = regex.compile(r"[\p{L}\p{M}]+(?:[-‐][\p{L}\p{M}]+)*")
_BROKEN_WORD = regex.compile(r"(?r)([\p{L}\p{M}\p{N}][\p{L}\p{M}\p{N}‐-]*)[-‐]$")
_ANY_BREAK = regex.compile(r"(?<![\p{L}\p{M}])([\p{L}\p{M}]++)[-‐]\n\s*([\p{L}\p{M}]+)")
_SMALL_COMPOUND = regex.compile(r"[-‐](?<=[\p{Ll}\p{Lo}\p{M}].)[\p{Ll}\p{Lo}]")
_NEVER_SPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}ー\u3000-\u303f\uff00-\uff65]")
_MARK = regex.compile(r"\p{M}")
# "Ein- und Ausfuhr", "pre- and post-war"
_CONJUNCTION = regex.compile("and|or|und|oder|bzw|sowie|och|og|eller")
_COMPOUND_START = regex.compile(
    "well|self|half|non|anti|high|low|long|short|full|cross|ill|(?:twen|thir|for|fif|six|seven|eigh|nine)ty"
)
_COMPOUND_END = regex.compile(
    "based|known|old|year|term|class|scale|free|owned|related|called|level|même|être"
)


def _is_cut(line: str, following: str, wrapping: Wrapping) -> bool:
    """Text without spaces that is cut at a fixed width has its Latin words and numbers cut too."""
    edge = line[-1] + following[0]
    is_filled = not wrapping.breaks_at_spaces and wrapping.measure(line) == wrapping.width
    return is_filled and edge.isascii() and edge.isalnum()


class LineJoiner:
    """`sample` is text of the same source. How it spells words decides which hyphens stay."""

    def __init__(self, sample: str) -> None:
        self._sample = sample

    def join(self, lines: Sequence[str], wrapping: Wrapping) -> str:
        joined = (
            line.strip()
            if _is_cut(line, following, wrapping)
            else self._with_joint(line.strip(), following.strip(), wrapping)
            for line, following in pairwise(lines)
        )
        return "".join(joined) + lines[-1].strip()

    def _with_joint(self, line: str, following: str, wrapping: Wrapping) -> str:
        if line.endswith(("\u00ad", "¬")):
            return line[:-1]
        if broken := _BROKEN_WORD.match(line):
            rest = _WORD.match(following)
            if rest and _CONJUNCTION.fullmatch(rest[0]) and not self._words[broken[1].lower() + rest[0]]:
                return line + " "
            return line[:-1] if rest and self._is_one_word(broken[1], rest[0]) else line
        edge = line[-1] + following[0]
        is_unspaced = all if wrapping.breaks_at_spaces else any
        if is_unspaced(map(_NEVER_SPACED.match, edge)) or line.endswith("་") or _MARK.match(following):
            return line
        if not wrapping.breaks_at_spaces and all(map(UNSPACED.match, edge)):
            return line
        return line + " "

    def _is_one_word(self, start: str, rest: str) -> bool:
        is_capitals = start.isupper() and rest.isupper()
        if start[-1].isdigit():
            return False
        if not is_capitals and (rest[0].isupper() or start[-1].isupper()):
            # A name such as "PostScript" shows elsewhere that it has no hyphen.
            return self._spellings[start + rest] > self._spellings[f"{start}-{rest}"]
        start, rest = start.lower(), rest.lower()
        last, first = start.rpartition("-")[2], rest.partition("-")[0]
        solid, hyphenated = self._words[last + first], self._words[f"{start}-{rest}"]
        if solid or hyphenated:
            return solid > hyphenated
        if _COMPOUND_END.fullmatch(first) or (len(first) > 3 and _COMPOUND_START.fullmatch(last)):
            return False
        are_words = min(len(last), len(first)) > 2 and self._words[last] and self._words[first]
        if (are_words and self._compound_rate > 0.0004) or (last != start and first != rest):
            return False
        if last != start or first != rest:
            return not (self._words[last] or self._words[first]) and self._breaks_words
        return self._breaks_words

    @cached_property
    def _spellings(self) -> Counter[str]:
        return Counter(_WORD.findall(_ANY_BREAK.sub(" ", self._sample)))

    @cached_property
    def _words(self) -> Counter[str]:
        return Counter(map(str.lower, self._spellings.elements()))

    @cached_property
    def _compound_rate(self) -> float:
        """Hyphens between small letters, per character. German, for one, has few."""
        return len(_SMALL_COMPOUND.findall(self._sample)) / max(len(self._sample), 1)

    @cached_property
    def _breaks_words(self) -> bool:
        """Whether lines break inside words, and not just at the hyphens of compounds."""
        breaks = _ANY_BREAK.findall(self._sample)
        if len(breaks) >= 20:
            return sum((start + rest).lower() in self._words for start, rest in breaks) > len(breaks) / 10
        # A line ends at a given hyphen if its margin falls in the few characters after it.
        expected = 6 * self._compound_rate * self._sample.count("\n")
        return len(breaks) > 2.5 * expected
