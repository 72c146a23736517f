"""Mends text that some program decoded with the wrong code page before it was saved."""

import re
from contextlib import suppress
from functools import cache

import numpy as np
from numpy.typing import NDArray

from miner.formats.encodings.code_pages import guess_code_page

# The code pages that ftfy can undo, and those of consoles, which it cannot.
_KNOWN_TO_FTFY = (
    "cp1252",
    "cp1251",
    "cp1250",
    "cp1253",
    "cp1254",
    "cp1257",
    "iso8859-2",
    "mac-roman",
    "cp437",
)
_OF_CONSOLES = ("cp866", "koi8-r", "cp850")
_BOX_DRAWING = re.compile("[\u2500-\u259f]")
_LATIN_1_RUN = re.compile("[\xa1-\xff]{3}[\xa1-\xff]*")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_PIECE = re.compile("[^\t\n]+")


class Mojibake:
    """For the texts of one corpus, or one side of pairs. Each line or cell is mended on its own."""

    def __init__(self, languages: tuple[str, ...]) -> None:
        self._languages = languages
        # The code page of text in another script that was read as Western, once some has shown.
        self.code_page: str | None = None

    def texts(self, texts: list[str]) -> list[str]:
        """The same list if nothing looks wrong, which takes far less time to tell than ftfy does."""
        if all(map(str.isascii, texts)):
            return texts
        has_latin_1_run, suspects = _screen(texts)
        mended = self._in_own_script(texts) if has_latin_1_run else texts
        if not suspects:
            return mended
        return [_PIECE.sub(_as_utf8, text) if at in suspects else text for at, text in enumerate(mended)]

    def _in_own_script(self, texts: list[str]) -> list[str]:
        pieces = [piece for text in texts if not text.isascii() for piece in _PIECE.findall(text)]
        foreign = list(filter(_may_be_another_script, filter(_LATIN_1_RUN.search, pieces)))
        sure = list(filter(_is_another_script, foreign))
        if sure and not self.code_page:
            self.code_page = guess_code_page(_as_bytes("\n".join(sure)), self._languages)
        if not self.code_page:
            return texts
        # A word or two could be Icelandic, or an ornament, unless most of the text is like them.
        foreign = foreign if 2 * len(foreign) > sum(not piece.isascii() for piece in pieces) else sure
        mended = {piece: _as_bytes(piece).decode(self.code_page, "replace") for piece in foreign}
        return [_PIECE.sub(lambda piece: mended.get(piece[0], piece[0]), text) for text in texts]


def _screen(texts: list[str]) -> tuple[bool, set[int]]:
    """Whether three Latin-1 signs stand in a row, and the texts that hold what may be misread UTF-8.

    All text passes through here, and patterns would double the time that reading takes.
    """
    codes = np.frombuffer(("\n".join(texts) + "\n\n").encode("utf-32-le", "surrogatepass"), np.uint32)
    places = np.flatnonzero(codes > 0x7F)
    first, second, third = (np.minimum(codes[places + step], 0xFFFF) for step in range(3))
    has_run = (np.minimum(np.minimum(first, second), third) > 0xA0) & ((first | second | third) < 0x100)
    follows, starts_two, starts_more = _roles_in_utf8()
    is_sequence = follows[second] & (starts_two[first] | (starts_more[first] & follows[third]))
    # Windows's quotation marks and dashes, read as Latin-1. U+0085 may be meant as a line break.
    is_control = (first < 0xA0) & (first != 0x85)
    found = places[(is_sequence > 0) | is_control]
    ends = np.cumsum([len(text) + 1 for text in texts] if len(found) else [])
    return bool(has_run.any()), set(np.searchsorted(ends, found, "right").tolist())


@cache
def _roles_in_utf8() -> NDArray[np.uint16]:
    """For each character, a bit for each code page in which it continues a sequence, or starts one."""
    roles = np.zeros((3, 0x10000), np.uint16)
    for bit, page in enumerate(("latin-1", *_KNOWN_TO_FTFY, *_OF_CONSOLES)):
        for role, values in enumerate([range(0x80, 0xC0), range(0xC2, 0xE0), range(0xE0, 0xF5)]):
            roles[role, list(map(ord, bytes(values).decode(page, "ignore")))] |= 1 << bit
    return roles


def _as_utf8(piece: re.Match[str]) -> str:
    import ftfy

    text = piece[0]
    mended = ftfy.fix_encoding(text)
    for code_page in _OF_CONSOLES if mended == text and _BOX_DRAWING.search(text) else ():
        with suppress(UnicodeError):
            return text.encode(code_page).decode()
    return mended


def _high(text: str) -> str:
    return "".join(_NOT_ASCII.findall(text))


def _may_be_another_script(piece: str) -> bool:
    """Accents stand alone among ASCII letters, but "Ìîñò" is the Russian for bridge."""
    high = _high(piece)
    if sum(map(len, _LATIN_1_RUN.findall(piece))) <= 0.6 * len(high) or len(_as_bytes(high)) < len(high):
        return False
    in_utf8 = _high(_as_bytes(piece).decode(errors="ignore")).encode()
    return len(in_utf8) < 0.8 * len(high)


def _is_another_script(piece: str) -> bool:
    high, runs = _high(piece), _LATIN_1_RUN.findall(piece)
    is_varied = len(set(filter(str.isalpha, high))) > 7
    return is_varied and 2 * len(high) > sum(map(str.isalpha, piece)) and (len(runs) > 2 or len(high) > 20)


def _as_bytes(text: str) -> bytes:
    import ftfy.bad_codecs  # noqa: F401 (registers cp1252 with its gaps filled, as Windows has it)

    return text.encode("sloppy-windows-1252", "ignore")
