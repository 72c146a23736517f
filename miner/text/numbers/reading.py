"""What a run of digits, number words, signs and units says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import isfinite, isnan, nan
from typing import NamedTuple

import regex

from miner.text.numbers.words import CLOCK, HEDGE, MEASURE, MINUS, MONTH, SCALE, SPELT, UNIT, Role

_GROUPED = regex.compile(r"[1-9]\d{0,2}(?:([.,])\d{2,3}(?:\1\d{2,3})*(?<=\d{3}))(?:(?!\1)[.,](\d+))?")
_MARK = regex.compile("[.,]")
_TIME_OR_DAY = regex.compile(r"[0-3]?\d\.[0-5]\d")
_LONGEST = 30
_YEARS, _BUDDHIST_YEARS, _BUDDHIST_START = range(1900, 2100), range(2400, 2600), 543


class Amount(NamedTuple):
    """A number's `value`, what it is without its scale words, and what else it could be written as.

    A reading that is not there is nan. `step` is the place of the last digit that is not 0, and `unit` the
    code point of a currency or per cent sign, or 0.
    """

    value: float = nan
    bare: float = nan
    step: float = 0.0
    others: tuple[float, float, float] = (nan, nan, nan)
    converted: float = nan
    unit: int = 0
    is_spelt: bool = False
    is_hedged: bool = False


class Token(NamedTuple):
    """Digits as they are written, or a word or mark with its role, if it has one."""

    text: str
    role: Role | None = None

    @property
    def is_digits(self) -> bool:
        return self.text[:1].isdecimal()

    @property
    def is_number(self) -> bool:
        """A lone scale word is one, unless it is an abbreviation such as `m`."""
        is_scale = self.plays(SCALE) and len(self.text.encode()) > 2
        return self.is_digits or is_scale or self.plays(SPELT, MONTH)

    def plays(self, *kinds: int) -> bool:
        return self.role is not None and self.role.kind in kinds


_NOTHING = Token("")


@dataclass
class _Number:
    """Tokens `start` to `end`: the groups that scale words have closed, and the open one after them."""

    start: int
    end: int
    first: float
    groups: list[float] = field(default_factory=list)
    open: float = 0.0
    scale: float = 1.0

    def times(self, scale: float) -> None:
        """In 1亿5千万, the 万 also takes in the 5千 before it."""
        while self.groups and self.groups[-1] < scale:
            self.open += self.groups.pop()
        self.groups.append((self.open or 1) * scale)
        self.open, self.scale = 0, scale

    def takes(self, value: float) -> bool:
        return not self.open and 0 < value < self.scale


def read(run: Sequence[Token], knows_scales: bool = True) -> list[Amount | None]:
    """The amount of each token. Those of one number, such as `4.8` and `million`, share theirs."""
    amounts: list[Amount | None] = [None] * len(run)
    for number in _numbers(run):
        amount = _amount(run, number)
        if not knows_scales and not number.groups and amount.value < 1000 and isnan(amount.others[0]):
            amount = amount._replace(others=(amount.value * 1e3, amount.value * 1e5, amount.value * 1e6))
        amounts[number.start : number.end] = [amount] * (number.end - number.start)
    return amounts


def digits_value(text: str) -> float:
    """1.234,5 and 1,234.5 are the same. A date, or anything else with several dots, is nan."""
    if len(text) > _LONGEST or not text.isascii():
        return nan
    if text.isdecimal():
        return float(text)
    if grouped := _GROUPED.fullmatch(text):
        whole = text[: grouped.start(2) - 1] if grouped[2] else text
        return float(f"{_MARK.sub('', whole)}.{grouped[2] or 0}")
    return float(text.replace(",", ".")) if len(_MARK.findall(text)) < 2 else nan


def _numbers(run: Sequence[Token]) -> Iterator[_Number]:
    place = 0
    while place < len(run):
        token, start = run[place], place
        leads = bool(token.role and token.role.leads) and _at(run, place + 1).is_digits
        place += leads + 1
        if not (leads or token.is_number):
            continue
        first = 1 if token.plays(SCALE) and not leads else _value(run[place - 1])
        number = _Number(start, place, first, open=first)
        if token.plays(SCALE):
            number.times(_value(token))
        while not token.plays(MONTH) and (taken := _extend(number, run, place)):
            number.end = place = place + taken
        yield number


def _extend(number: _Number, run: Sequence[Token], place: int) -> int:
    """Take in what continues the number, and return how many tokens that is."""
    token, after, before = _at(run, place), _at(run, place + 1), run[place - 1]
    if token.plays(SCALE):
        number.times(_value(token))
        return 1
    if token.plays(HEDGE) and after.plays(SCALE) and not token.text.isascii():
        return 1
    if (token.is_digits or token.plays(SPELT)) and number.takes(_value(token)):
        # In "5 million 2019" nothing is continued; in 3万5000 and "two hundred five" it is.
        is_continued = not before.text.isascii() or token.plays(SPELT) or after.plays(SCALE)
        is_continued |= number.scale <= 1000
        number.open = _value(token) * is_continued
        return int(is_continued)
    is_separator = token.text == "'" or (token.text == "," and after.text[:1] == "0")
    if is_separator and before.is_digits and after.is_digits and len(after.text) == 3:
        number.first = number.open = 1000 * number.open + _value(after)
        return 2
    unit = after if token.text == "-" else token
    if before.plays(SPELT) and unit.plays(SPELT) and number.open % 10 == 0 and _value(unit) < 10:
        number.first = number.open = number.open + _value(unit)
        return 1 + (unit is after)
    return 0


def _amount(run: Sequence[Token], number: _Number) -> Amount:
    first, after = run[number.start], _at(run, number.end)
    before = run[max(number.start - 3, 0) : number.start][::-1]
    signs = [token for token in before[:2] if not token.plays(UNIT)][:1]
    sign = -1 if signs and signs[0].plays(MINUS) else 1
    value = sum(number.groups) + number.open
    near = [*before[:1], run[number.end - 1], after, *[_at(run, number.end + 1)] * (not after.role)]
    units = [token.role.unit for token in near if token.role and token.role.unit]
    # A sign between two numbers belongs to the first.
    if before[:1] and before[0].plays(UNIT) and _at(run, number.start - 2).is_digits:
        units = units[1:]
    return Amount(
        sign * value,
        sign * number.first,
        _step(value),
        _other_readings(first, after, number, value),
        _converted(value, _at(run, number.end + 1) if after.text == "-" else after),
        ord(units[0]) if units else 0,
        not any(token.is_digits for token in run[number.start : number.end]),
        any(token.plays(HEDGE) for token in (*before, *run[number.start : number.end + 1])),
    )


def _other_readings(first: Token, after: Token, number: _Number, value: float) -> tuple[float, float, float]:
    others: list[float] = []
    if not first.is_digits or len(first.text) > _LONGEST or not first.text.isascii():
        pass
    elif number.groups:
        if len(parts := _MARK.split(first.text)) == 2 and len(parts[1]) == 3:
            others = [value / 1000]
    elif isnan(value) or _TIME_OR_DAY.fullmatch(first.text):
        others = [float(part) for part in _MARK.split(first.text)]
        others += [(others[0] + 12) % 24] if len(others) == 2 else []
    elif value <= 24 and (after.text == ":" or after.plays(CLOCK)):
        others = [(value + 12) % 24]
    elif len(first.text) == 4 and value in _YEARS:
        others = [value % 100]
    elif len(first.text) == 4 and value in _BUDDHIST_YEARS:
        others = [value - _BUDDHIST_START]
    one, two, three, *_ = *others, nan, nan, nan
    return one, two, three


def _converted(value: float, after: Token) -> float:
    if after.text in ("°", "f", "fahrenheit"):
        return (value - 32) / 1.8
    return value * _value(after) if after.plays(MEASURE) else nan


def _step(value: float) -> float:
    if not value or not isfinite(value):
        return 0.0
    digits, exponent = f"{value:.11e}".split("e")
    return float(10.0 ** (int(exponent) - len(digits.rstrip("0").partition(".")[2])))


def _value(token: Token) -> float:
    return float(token.role.value) if token.role else digits_value(token.text)


def _at(run: Sequence[Token], place: int) -> Token:
    return run[place] if 0 <= place < len(run) else _NOTHING
