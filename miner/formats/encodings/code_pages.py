"""Which legacy code page a text is in."""

import codecs
import re
from collections.abc import Iterable
from typing import NamedTuple

from miner.formats import languages
from miner.text.language_codes import primary


class _Region(NamedTuple):
    languages: str
    code_pages: tuple[str, ...]
    letters: str


_WESTERN = _Region("", ("cp1252", "iso8859-15", "mac-roman", "cp850"), "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþßœšž")
_REGIONS = (
    _Region(
        "bs cs dsb hr hsb hu pl ro sk sl sr",
        ("cp1250", "iso8859-2", "cp852"),
        "áâăäąćčçďđéěëęíîĺľłńňóôöőŕřśšşßťţúůüűýźžż",
    ),
    _Region("az crh tr", ("cp1254", "cp857"), "âçéğıİîöşûü"),
    _Region("et lt ltg lv", ("cp1257",), "āąäčéēėęģīįķļņõöšūųüž"),
)
_OTHER_SCRIPTS = {
    "ba be bg kk ky mk mn ru sr tg tt uk": ("cp1251", "koi8-r", "koi8-u", "cp866", "iso8859-5"),
    "zh yue": ("gb18030", "cp950"),
    "ja": ("cp932", "euc-jp"),
    "ko": ("cp949",),
    "el": ("cp1253", "iso8859-7"),
    "he yi": ("cp1255",),
    "ar fa ur": ("cp1256", "iso8859-6"),
    "th": ("cp874",),
}
_BETWEEN_LETTERS = "’‘´–—…·\xa0\xad“”„"
_BESIDE_LETTERS = _BETWEEN_LETTERS + "«»‚‹›¿¡°ºª²³€£¥©®™§•"
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_SAMPLE = 60_000


def guess_code_page(data: bytes, hints: Iterable[str]) -> str | None:
    """The code page in which `data` reads like a language, or None. `hints` are its likely languages."""
    cells = [cell for cell in re.split(rb"[\t\r\n]", data) if not cell.isascii()]
    sample = b"\n".join(cells)[:_SAMPLE]
    codes = [primary(hint) for hint in hints]
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    # Accents stand alone among ASCII letters; other scripts fill whole words.
    if sum(run for run in runs if run > 2) < 0.3 * sum(runs):
        return _latin(sample, codes) or _other_script(sample, codes)
    return _other_script(sample, codes)


def _decoded(sample: bytes, code_page: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(code_page)().decode(sample)
    except UnicodeError:
        return None


def _latin(sample: bytes, codes: list[str]) -> str | None:
    """Latin code pages differ in a few letters, which general detectors confuse; the language decides."""
    if set(codes) <= {"en"}:
        codes = [languages.guess(sample.decode("ascii", "ignore").split("\n"))]
    region = next((region for region in _REGIONS if set(codes) & set(region.languages.split())), _WESTERN)
    misfits = {
        code_page: _misfit_share(text, region.letters)
        for code_page in region.code_pages
        if (text := _decoded(sample, code_page))
    }
    best = min(misfits, key=misfits.__getitem__, default=None)
    return best if best and misfits[best] < 0.2 else None


def _misfit_share(text: str, letters: str) -> float:
    """How many of the non-ASCII characters are foreign letters, or stand where no writer would put them."""
    text, misfits = f" {text} ", []
    for match in _NOT_ASCII.finditer(text):
        before, own, after = text[match.start() - 1], match[0], text[match.end()]
        if own.isalpha() and own not in "ºªµ":
            foreign = own.lower() not in letters and own not in letters
            misfits.append(foreign or (own.isupper() and before.islower()))
        elif before.isalpha() and after.isalpha():
            misfits.append(own not in _BETWEEN_LETTERS)
        else:
            misfits.append(
                own < "\xa0" or ((before + after).lower().islower() and own not in _BESIDE_LETTERS)
            )
    return sum(misfits) / max(len(misfits), 1)


def _other_script(sample: bytes, codes: list[str]) -> str | None:
    from charset_normalizer import from_bytes

    hinted = [pages for names, pages in _OTHER_SCRIPTS.items() if set(codes) & set(names.split())]
    candidates = [page for pages in hinted or _OTHER_SCRIPTS.values() for page in pages]
    # The sample may end inside a character.
    whole = sample.rpartition(b"\n")[0] or sample
    readable = [page for page in candidates if _decoded(whole, page)]
    if len(readable) < 2:
        return readable[0] if readable and hinted else None
    best = from_bytes(whole, cp_isolation=readable, preemptive_behaviour=False, threshold=0.3).best()
    return codecs.lookup(best.encoding).name if best else None
