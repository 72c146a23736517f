"""Converts Burmese in Zawgyi, a font encoding that gives Unicode's Myanmar code points other meanings."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from itertools import groupby

from miner import progress
from miner.formats.encodings.decoding import nfc
from miner.formats.encodings.zawgyi_letters import to_unicode

_PIECE = re.compile("[^\t\n]+")
_RUN = re.compile("([\u1000-\u109f]+)")
# What Unicode Burmese never has: a virama that stacks nothing, a sign before its consonant, or one of the
# code points in which Zawgyi keeps shapes of letters. Shan, Mon and Karen use those too.
_SUSPECT = re.compile(
    "\u1039(?![\u1000-\u1021])|(?<![\u1000-\u102a\u103b-\u103f])[\u1031\u103b]|[\u1033\u1034\u105a\u1060-\u1097]"
)
_SURE = 0.999
# Converting Unicode ruins it, while Zawgyi that is left only mines poorly.
_LEAST_ODDS = 100
_LEAST_ODDS_IF_WELL_FORMED = 5000


def is_zawgyi(text: str) -> bool:
    """Beyond doubt, with nothing else to go by."""
    return bool(_SUSPECT.search(text)) and _probability(text) > _SURE


class Converter:
    """For the texts of one corpus, or one side of pairs. Each line or cell is judged on its own.

    A word or two can be either encoding, so the odds start from how much of the text so far was Zawgyi.
    """

    def __init__(self) -> None:
        self._zawgyi = self._unicode = 0
        self._has_noted = False

    def texts(self, texts: list[str], name: str, lines: Iterable[int]) -> list[str]:
        """The same list if nothing changes. `name` and `lines` are for the note."""
        # How UTF-8 starts each Myanmar consonant; far quicker to find than a class of characters.
        if b"\xe1\x80" not in "".join(texts).encode(errors="surrogatepass"):
            return texts
        pieces = {piece for text in texts for piece in _PIECE.findall(text) if _RUN.search(piece)}
        if not self._zawgyi and not any(map(is_zawgyi, pieces)):
            self._unicode += len(pieces)
            return texts
        chances = {piece: _probability(piece) for piece in pieces}
        self._zawgyi += sum(chance > _SURE for chance in chances.values())
        self._unicode += sum(0 <= chance < 1 - _SURE for chance in chances.values())
        found = {
            piece: _in_unicode(piece) for piece, chance in chances.items() if self._is_likely(piece, chance)
        }
        converted = [_PIECE.sub(lambda piece: found.get(piece[0], piece[0]), text) for text in texts]
        changed = (line for line, old, new in zip(lines, texts, converted, strict=True) if old != new)
        if not self._has_noted and (first := next(changed, None)):
            self._has_noted = True
            progress.note(f"{name}: Burmese in Zawgyi, first at line {first}, is converted to Unicode.")
        return converted

    def _is_likely(self, piece: str, chance: float) -> bool:
        least = _LEAST_ODDS if _SUSPECT.search(piece) else _LEAST_ODDS_IF_WELL_FORMED
        return chance * self._zawgyi > least * (1 - chance) * (self._unicode + 1)


def _probability(text: str) -> float:
    """By the Markov model of Google's Myanmar Tools. Negative for a text of which it knows nothing."""
    return max(_detector()(text), -1.0)


@cache
def _detector() -> Callable[[str], float]:
    from myanmartools import ZawgyiDetector

    detect: Callable[[str], float] = ZawgyiDetector().get_zawgyi_probability
    return detect


def _in_unicode(piece: str) -> str:
    """A quotation that is surely Unicode already stays as it is."""
    parts = groupby(_RUN.split(piece), lambda part: 0 <= _probability(part) < 1 - _SURE)
    return nfc("".join("".join(same) if is_sound else to_unicode("".join(same)) for is_sound, same in parts))
