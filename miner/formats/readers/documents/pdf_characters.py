"""The characters on a page of a PDF, with the accents that TeX draws apart put back on their letters."""

import unicodedata
from dataclasses import dataclass
from typing import Any

# How PDFium gives a hyphen at the end of a line. A soft hyphen is drawn only there.
_HYPHENS = "\x02\ufffe\xad"
_ACCENTS = dict(
    zip(
        "`´ˆ˜¯˘˙¨˚˝ˇ¸˛",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328",
        strict=True,
    )
)
# In characters. PDFium may give an accent after all the rest of its line.
_FARTHEST_ACCENT = 120


@dataclass(slots=True)
class Character:
    """`index` is its place among PDFium's, which count spaces too."""

    letter: str
    index: int
    left: float
    right: float
    bottom: float
    top: float
    follows_space: bool


def characters_of(text_page: Any) -> list[Character]:
    from pypdfium2 import raw

    page, box = text_page.raw, raw.FS_RECTF()
    characters, has_space = [], True
    for index in range(text_page.count_chars()):
        code = raw.FPDFText_GetUnicode(page, index)
        letter = chr(code) if code < 0x110000 else "\ufffd"
        if letter.isspace() and (code > 0x1F or code == 9 or raw.FPDFText_IsGenerated(page, index)):
            has_space = True
            continue
        raw.FPDFText_GetLooseCharBox(page, index, box)
        letter = "-" if letter in _HYPHENS else letter
        characters.append(Character(letter, index, box.left, box.right, box.bottom, box.top, has_space))
        has_space = False
    return _with_accents_placed(characters)


def _with_accents_placed(characters: list[Character]) -> list[Character]:
    kept: list[Character] = []
    accent = None
    for place, character in enumerate(characters):
        if character.letter in _ACCENTS:
            near = [*characters[place + 1 : place + 2], *reversed(kept[-_FARTHEST_ACCENT:])]
            if base := next((each for each in near if _bears(each, character)), None):
                accented = base.letter.replace("ı", "i") + _ACCENTS[character.letter]
                base.letter, accent = unicodedata.normalize("NFC", accented), character
                continue
        if accent:
            # PDFium takes the jumps to an accent and back for spaces.
            has_space = accent.follows_space or character.follows_space
            character.follows_space = has_space and not (kept and _touch(kept[-1], character))
            accent = None
        kept.append(character)
    return kept


def _bears(base: Character, accent: Character) -> bool:
    return (
        base.left < (accent.left + accent.right) / 2 < base.right
        and base.bottom < (accent.bottom + accent.top) / 2 < base.top
        and base.letter.isalpha()
        and base.letter not in _ACCENTS
    )


def _touch(one: Character, following: Character) -> bool:
    return abs(following.left - one.right) < (one.top - one.bottom) / 8
