"""The words of a language that are numbers, or change what a number beside them means. Most are CLDR's."""

import datetime
import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import chain, compress
from typing import NamedTuple

import regex
from icu4py.messageformat import MessageFormat

from miner.text.language_codes import primary
from miner.text.words.normalise import key_of
from miner.text.words.tokens import tokenise

SPELT, MONTH, SCALE, UNIT, MEASURE, HEDGE, MINUS, CLOCK = range(8)
PERCENT = "%"

_CURRENCIES = {"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥", "CNY": "¥", "INR": "₹", "RUB": "₽"}
_SPELT = [*range(1, 100), 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000]
# Enough to bring out each plural form.
_COUNTS = 1, 2, 5
# A scale word or a unit of this many letters may take an ending.
_INFLECTED = 5
_UNIT_SIGN = regex.compile(r"[\p{Sc}%]")
_HAN_DIGITS = dict(zip("〇一二三四五六七八九", range(10), strict=True)) | {"零": 0, "两": 2}
_HAN_SCALES = {"十": 10, "百": 100, "千": 1000, "万": 10**4, "亿": 10**8, "兆": 10**12}
_HAN_NUMBER = regex.compile(f"[第多余]?([{''.join(_HAN_DIGITS | _HAN_SCALES)}]{{1,20}})(\\p{{Han}}{{0,2}})")


class Role(NamedTuple):
    """`value` is the number, or the factor of a SCALE or MEASURE. `unit` is a currency's sign or PERCENT."""

    kind: int
    value: float = 0.0
    unit: str = ""
    # Swahili and Sinhala put a scale word before its number.
    leads: bool = False


class NumberWords:
    """English scale words, units and hedges count in every language."""

    def __init__(self, language: str) -> None:
        own, english = _roles_in(primary(language)), _roles_in("en_IN") | _roles_in("en")
        self._roles = {key: role for key, role in english.items() if role.kind not in (SPELT, MONTH)} | own
        self.knows_scales = any(role.kind == SCALE for role in own.values())
        self._inflected = {
            key: role
            for key, role in self._roles.items()
            if role.kind in (SCALE, UNIT) and (len(key) >= _INFLECTED or "\uac00" <= key <= "\ud7ff")
        }
        self._openings = tuple(self._inflected)
        self._suspect = re.compile("|".join([".$", "[\u3007-\u9fff]", *map(re.escape, self._openings)]))

    def roles(self, keys: list[str]) -> dict[int, Role]:
        """By the key's place. A pattern rules out nearly every key."""
        suspects = compress(range(len(keys)), map(self._suspect.match, keys))
        known = compress(range(len(keys)), map(self._roles.__contains__, keys))
        return {place: role for place in chain(suspects, known) if (role := self.role(keys[place]))}

    def role(self, key: str) -> Role | None:
        if role := (not key.isascii() and self._han_role(key)) or self._roles.get(key):
            return role
        if key.startswith(self._openings):
            return self._inflected[max(filter(key.startswith, self._openings), key=len)]
        return Role(UNIT, unit=key) if len(key) == 1 and _UNIT_SIGN.match(key) else None

    def _han_role(self, key: str) -> Role | None:
        """Segmenters leave a classifier or a currency on a number: 三个, 亿美元."""
        if not (match := _HAN_NUMBER.fullmatch(key)):
            return None
        total = section = digits = 0
        for character in match[1]:
            if character in _HAN_DIGITS:
                digits = 10 * digits + _HAN_DIGITS[character]
            elif (scale := _HAN_SCALES[character]) < 10**4:
                section, digits = section + (digits or 1) * scale, 0
            else:
                total, section, digits = (total + section + digits or 1) * scale, 0, 0
        is_scale = match[1][0] in _HAN_SCALES and match[1][0] != "十"
        unit = self._roles.get(match[2], Role(UNIT)).unit
        return Role(SCALE if is_scale else SPELT, total + section + digits, unit)


@cache
def _roles_in(language: str) -> dict[str, Role]:
    listed = tomllib.loads(files("miner.text.numbers").joinpath("words.toml").read_text("utf-8"))
    own = listed.get(language, {})
    roles = dict(_from_cldr(language)) if regex.fullmatch("[a-z]{2,3}(_IN)?", language) else {}
    for name, kind in ("hedges", HEDGE), ("minus", MINUS), ("clock", CLOCK):
        roles |= dict.fromkeys(map(key_of, own.get(name, "").split()), Role(kind))
    for name, kind in ("scales", SCALE), ("measures", MEASURE), ("spelt", SPELT):
        roles |= {key_of(word): Role(kind, value) for word, value in own.get(name, {}).items()}
    return roles | {key_of(word): Role(UNIT, unit=unit) for word, unit in own.get("units", {}).items()}


def _from_cldr(language: str) -> Iterator[tuple[str, Role]]:
    """Later entries win. Where ICU lacks a language it answers in English, or with symbols."""

    def written(style: str, value: float | datetime.date, locale: str = language) -> list[str]:
        return list(map(key_of, tokenise(_format(style, locale).format({"n": value}))))

    def words(style: str, value: float | datetime.date) -> list[str]:
        keys = written(style, value)
        is_foreign = not language.startswith("en") and keys == written(style, value, "en")
        return [] if is_foreign else [key for key in keys if key[0].isalpha()]

    for month in range(1, 13):
        for style in "date,MMMM", "date,LLLL":
            if len(keys := words(style, datetime.datetime(2020, month, 15))) == 1 and len(keys[0]) > 1:
                yield keys[0], Role(MONTH, month)
    for value in _SPELT:
        for style in "spellout,%spellout-ordinal", "spellout":
            if len(keys := words(style, value)) == 1:
                yield keys[0], Role(SPELT, value)
    yield from ((key, Role(MINUS)) for key in words("spellout", -1) if key not in words("spellout", 1))
    for count in _COUNTS:
        for code, sign in _CURRENCIES.items():
            yield code.lower(), Role(UNIT, unit=sign)
            if len(keys := words(f"number,::currency/{code} unit-width-full-name", count)) == 1:
                yield keys[0], Role(UNIT, unit=sign)
        for power in range(12, 2, -1):
            for style in "number,::compact-short", "number,::compact-long":
                keys = [key for key in written(style, count * 10**power) if key != "."]
                is_own = language.startswith("en") or words(style, count * 10**power)
                if is_own and len(keys) == 2 and str(count) in keys:
                    leads = keys[1] == str(count)
                    if len(word := keys[1 - leads]) > 1 or (style.endswith("long") and not word.isascii()):
                        yield word, Role(SCALE, 10**power, leads=leads)


@cache
def _format(style: str, language: str) -> MessageFormat:
    return MessageFormat(f"{{n,{style}}}", language)
