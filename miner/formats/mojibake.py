"""Mends text that some program decoded with the wrong code page before it was saved."""

import re
from contextlib import suppress
from functools import cache

from miner.formats.code_pages import guess_code_page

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
# Windows's quotation marks and dashes, read as Latin-1. U+0085 may be meant as a line break.
_CONTROLS = "\x80-\x84\x86-\x9f"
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
        joined = "\n".join(texts)
        if joined.isascii():
            return texts
        if _LATIN_1_RUN.search(joined):
            texts = self._in_own_script(texts, joined)
        if not _misread_utf8().search(joined):
            return texts
        return [_PIECE.sub(_as_utf8, text) if _misread_utf8().search(text) else text for text in texts]

    def _in_own_script(self, texts: list[str], joined: str) -> list[str]:
        pieces = [piece for piece in _PIECE.findall(joined) if not piece.isascii()]
        foreign = list(filter(_may_be_another_script, pieces))
        sure = list(filter(_is_another_script, foreign))
        if sure and not self.code_page:
            self.code_page = guess_code_page(_as_bytes("\n".join(sure)), self._languages)
        if not self.code_page:
            return texts
        # A word or two could be Icelandic, or an ornament, unless most of the text is like them.
        foreign = foreign if 2 * len(foreign) > len(pieces) else sure
        mended = {piece: _as_bytes(piece).decode(self.code_page, "replace") for piece in foreign}
        return [_PIECE.sub(lambda piece: mended.get(piece[0], piece[0]), text) for text in texts]


@cache
def _misread_utf8() -> re.Pattern[str]:
    """How a sequence of UTF-8 looks in each code page. The pattern starts at its rarest part, the end."""

    def letters(code_page: str, first: int, last: int) -> str:
        return re.escape(bytes(range(first, last + 1)).decode(code_page, "ignore"))

    endings, sequences = _CONTROLS, [f"(?<=[{_CONTROLS}])"]
    for page in (*_KNOWN_TO_FTFY, *_OF_CONSOLES):
        following = letters(page, 0x80, 0xBF) + "\x85"
        endings += following
        sequences.append(f"(?<=[{letters(page, 0xC2, 0xDF)}][{following}])")
        sequences.append(f"(?<=[{letters(page, 0xE0, 0xF4)}][{following}]{{2}})")
    return re.compile(f"[{endings}](?<![\\x00-\\x7f][^{_CONTROLS}])(?:{'|'.join(sequences)})")


def _as_utf8(piece: re.Match[str]) -> str:
    import ftfy

    text = piece[0]
    if not _misread_utf8().search(text):
        return text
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
