"""The names of the months in every language of the Unicode CLDR."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, groupby, product
from typing import NamedTuple

import regex

from miner.text.language_codes import CODES, primary

# A name's words, and the months that it can mean.
Names = dict[tuple[str, ...], set[int]]

# Tried even where nothing says that a text is a date, or in which language.
_COMMON = ("en", "de", "es", "fr", "it", "nl", "pl", "pt", "ru")
_BEYOND_CLDR: dict[str, Names] = {"de": {("mrz",): {3}, ("maerz",): {3}}}
# Prepositions that are written as part of the name.
_PREFIXES = {"he": "ב", "syr": "ܒ"}
_WORD = regex.compile(r"\d+|\p{L}[\p{L}\p{M}]*")
_LONGEST_NAME = 7


class _Place(NamedTuple):
    name: tuple[str, ...]
    numbers: list[str]
    likelihood: tuple[int, ...]


def words_of(text: str) -> tuple[str, ...]:
    """Words and numbers, without case or accents."""
    decomposed = unicodedata.normalize("NFKD", text).casefold().replace("ı", "i")
    plain = (str(unicodedata.decimal(c, c)) for c in decomposed if not unicodedata.combining(c))
    return tuple(_WORD.findall("".join(plain)))


def find_months(
    words: Sequence[str], languages: Sequence[str], in_any_language: bool
) -> tuple[set[int], list[str]]:
    """The months that a date's words can mean, and its two other numbers. Its `languages` come first."""
    own = tuple(map(primary, languages))
    places = sorted(_places(words), key=lambda place: place.likelihood, reverse=True)
    # English goes first, since programs write it under any language.
    wider = [tuple(dict.fromkeys(CODES.values())), None] if in_any_language else [_COMMON]
    for _, group in groupby(places, lambda place: place.likelihood[:2]):
        alike = list(group)
        for place, circle in chain(product(alike, [("en",), own]), product(alike, wider)):
            if months := _names(circle).get(place.name):
                return months, place.numbers
    for place, circle in product(places, (own, _COMMON)):
        if len(months := _resembling(" ".join(place.name), circle)) == 1:
            return months, place.numbers
    return set(), []


def _places(words: Sequence[str]) -> Iterator[_Place]:
    """Each run of words that leaves two numbers. Some names hold a third, as "tháng 3"."""
    digits = [at for at, word in enumerate(words) if word.isdecimal()]
    if len(digits) not in (2, 3):
        return
    for start, size in product(range(len(words)), range(1, _LONGEST_NAME + 1)):
        name = tuple(words[start : start + size])
        numbers = [words[at] for at in digits if not start <= at < start + size]
        if len(name) == size and len(numbers) == 2 and not (spelt := "".join(name)).isdecimal():
            # A particle or a weekday can look like a month, but is shorter or stands outside the numbers.
            yield _Place(name, numbers, (len(spelt) > 2, digits[0] < start < digits[-1], len(spelt), start))


def _resembling(text: str, languages: tuple[str, ...]) -> set[int]:
    """A name may be cut short in its own way, as "Febr", or be inflected, as "январе"."""
    return {
        month
        for words, months in _names(languages).items()
        if min(len(text), len(name := " ".join(words))) > 2 and text.count(" ") == name.count(" ")
        if name.startswith(text) or text.startswith(name)
        for month in months
    }


@cache
def _names(languages: tuple[str, ...] | None) -> Names:
    """Of all regions and scripts of these languages; None is all languages."""
    merged: Names = {}
    for language in _locales() if languages is None else languages:
        for name, months in _names_in(language).items():
            merged.setdefault(name, set()).update(months)
    return merged


@cache
def _locales() -> dict[str, list[str]]:
    from babel.localedata import locale_identifiers

    locales: dict[str, list[str]] = {}
    for locale in locale_identifiers():
        locales.setdefault(locale.partition("_")[0], []).append(locale)
    return locales


@cache
def _names_in(language: str) -> Names:
    from babel import localedata

    names: Names = dict(_BEYOND_CLDR.get(language, {}))
    for locale in _locales().get({"nb": "no", "tl": "fil"}.get(language, language), ()):
        for context in localedata.load(locale, merge_inherited=False).get("months", {}).values():
            for month, name in _spelt_out(context.get(width) for width in ("wide", "abbreviated")):
                for form in name, _PREFIXES.get(language, "") + name:
                    names.setdefault(words_of(form), set()).add(month)
    # All of CLDR would take 200 MB.
    localedata.clear_caches()
    return names


def _spelt_out(widths: Iterable[object]) -> Iterator[tuple[int, str]]:
    """A width may be missing, or only refer to another."""
    for width in widths:
        if isinstance(width, dict):
            yield from width.items()
