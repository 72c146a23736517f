"""The words on a page of a PDF, in the order in which they are drawn, each with its place and type."""

import ctypes
import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from miner.formats.readers.documents.pdf_characters import Character, characters_of
from miner.formats.readers.documents.typewriter import MONOSPACE

_BOLD = re.compile(r"bold|black|heavy|demi|-medi$|(?:cm|sf|ec)(?:ss)?bx?\d", re.IGNORECASE)
_FIXED_PITCH = 1
# These share one glyph, whose letters PDFium turns round with the rest of the word.
_LAM, _ALEFS = "\u0644", "\u0622\u0623\u0625\u0627"


class Type(NamedTuple):
    """`angle` is in degrees, against the clock. `baseline` is measured downwards as the text is read."""

    size: float
    baseline: float
    angle: int
    is_bold: bool
    is_monospace: bool


@dataclass(slots=True)
class Word:
    """Or the part of one that is in one type."""

    letters: list[str]
    left: float
    right: float
    type: Type
    follows_space: bool


def words_of(text_page: Any) -> list[Word]:
    types = _Types(text_page.raw)
    words: list[Word] = []
    height, type, last_box = None, Type(0, 0, 0, False, False), None
    for each in characters_of(text_page):
        # Looking up the type takes four calls, and it cannot have changed while the box is as it was.
        if height != (height := (each.bottom, each.top)):
            type = types.at(each.index)
        left, right = (each.left, each.right) if not type.angle else _along(each, type.angle)
        letter, has_space, word = each.letter, each.follows_space, words[-1] if words else None
        if word and letter == _LAM and word.letters[-1] in _ALEFS and (left, right) == last_box:
            word.letters.insert(-1, letter)
        elif word and not has_space and word.type == type and left - word.right < type.size / 2:
            word.letters.append(letter)
            word.left, word.right = min(word.left, left), max(word.right, right)
        else:
            words.append(Word([letter], left, right, type, has_space))
        last_box = left, right
    return [
        word for word in words if math.isfinite(word.left + word.right + word.type.baseline + word.type.size)
    ]


def _along(box: Character, angle: int) -> tuple[float, float]:
    """The ends of a box in the direction of its text."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    ends = box.left * cos + box.bottom * sin, box.right * cos + box.top * sin
    return min(ends), max(ends)


class _Types:
    def __init__(self, page: Any) -> None:
        from pypdfium2 import raw

        self._raw, self._page = raw, page
        self._matrix, self._x, self._y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
        self._name, self._flags = ctypes.create_string_buffer(200), ctypes.c_int()
        self._faces: dict[tuple[bytes, int], tuple[bool, bool]] = {}

    def at(self, index: int) -> Type:
        raw, page, matrix = self._raw, self._page, self._matrix
        raw.FPDFText_GetMatrix(page, index, matrix)
        raw.FPDFText_GetCharOrigin(page, index, self._x, self._y)
        # Many programs set all text at size 1, and scale it.
        size = abs(raw.FPDFText_GetFontSize(page, index)) * math.hypot(matrix.c, matrix.d)
        turn = math.atan2(matrix.b, matrix.a) if math.isfinite(matrix.a + matrix.b) else 0
        # The text behind a scan is often a little askew.
        angle = 15 * round(math.degrees(turn) / 15) % 360
        baseline = self._x.value * math.sin(math.radians(angle)) - self._y.value * math.cos(
            math.radians(angle)
        )
        return Type(max(round(size, 1), 1), round(baseline, 1), angle, *self._face(index))

    def _face(self, index: int) -> tuple[bool, bool]:
        self._name.value, self._flags.value = b"", 0
        self._raw.FPDFText_GetFontInfo(self._page, index, self._name, len(self._name), self._flags)
        key = self._name.value, self._flags.value
        if key not in self._faces:
            name = key[0].decode("latin-1").rpartition("+")[2]
            self._faces[key] = bool(_BOLD.search(name)), bool(key[1] & _FIXED_PITCH or MONOSPACE.search(name))
        return self._faces[key]
