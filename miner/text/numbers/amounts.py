"""The numbers of a corpus as arrays, and whether two of them agree."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Bools, Floats, Ints, offsets_of, row_hashes
from miner.kernels import subkernel
from miner.text.corpus import Corpus
from miner.text.numbers.reading import Amount, Token, read
from miner.text.numbers.signs import minus_signs
from miner.text.numbers.words import MINUS, NumberWords, Role

DIFFERENT, ROUGHLY, EQUAL = range(3)

# These have no role, but may stand within a number or between it and its hedge or unit.
_GLUE = frozenset(["-", ":", ",", "'", "°", "f", "fahrenheit", "de", "d", "of", "per", "us"])
# A rounded number is at most this far off, and so is one in other units.
_ROUNDING, _CONVERSION = 0.2, 0.06


class Amounts(NamedTuple):
    """The fields of `Amount`, as columns. Row 0 is no number."""

    value: Floats
    bare: Floats
    step: Floats
    others: Floats
    converted: Floats
    unit: Ints
    is_spelt: Bools
    is_hedged: Bools

    @classmethod
    def of(cls, amounts: list[Amount]) -> "Amounts":
        return cls(*map(np.array, zip(Amount(), *amounts, strict=True)))


class Mentions(NamedTuple):
    """The tokens at `positions` stand for the `rows` of `amounts`."""

    positions: Ints
    rows: Ints
    amounts: Amounts


def amounts_in(corpus: Corpus) -> Mentions:
    """Each distinct run of tokens that have to do with numbers is read once."""
    language = NumberWords(corpus.language)
    is_digits, roles = corpus.initials.are(str.isdecimal), language.roles(corpus.word_keys)
    is_glue = np.fromiter(map(_GLUE.__contains__, corpus.word_keys), np.bool_, len(corpus.words))
    tokens = {
        word: Token(corpus.words[word]) if is_digits[word] else Token(corpus.word_keys[word], roles.get(word))
        for word in [*np.flatnonzero(is_digits | is_glue).tolist(), *roles]
    }
    matters, is_number = np.zeros((2, len(corpus.words)), np.bool_)
    matters[list(tokens)], is_number[list(tokens)] = True, [token.is_number for token in tokens.values()]
    tokens[len(corpus.words)] = Token("-", Role(MINUS))

    positions = np.flatnonzero(matters[corpus.tokens])
    opens = (np.diff(positions, prepend=-2) > 1) | np.isin(positions, corpus.offsets)
    run = np.cumsum(opens) - 1
    kept = np.bincount(run, is_number[corpus.tokens[positions]])[run] > 0
    positions, starts = positions[kept], np.flatnonzero(opens[kept])
    words = np.where(np.isin(positions, _minus_signs(corpus)), len(corpus.words), corpus.tokens[positions])

    sizes = np.diff(starts, append=len(words))
    places = np.arange(len(words)) - np.repeat(starts, sizes)
    hashes = np.add.reduceat(row_hashes(np.column_stack([words, places, places])), starts)
    _, firsts, distinct = np.unique(hashes, return_index=True, return_inverse=True)
    numbers: dict[Amount | None, int] = {None: 0}
    by_place = [
        numbers.setdefault(amount, len(numbers))
        for start, size in zip(starts[firsts].tolist(), sizes[firsts].tolist(), strict=True)
        for amount in read(
            [tokens[word] for word in words[start : start + size].tolist()], language.knows_scales
        )
    ]
    rows = np.array(by_place, np.int32)[np.repeat(offsets_of(sizes[firsts])[distinct], sizes) + places]
    return Mentions(positions[rows > 0], rows[rows > 0], Amounts.of(list(filter(None, numbers))))


def _minus_signs(corpus: Corpus) -> Ints:
    """Their positions."""
    is_dash = np.fromiter(map("-".__eq__, corpus.words), np.bool_, len(corpus.words))
    is_digits = corpus.initials.are(str.isdecimal)
    dashes = np.flatnonzero(is_dash[corpus.tokens])
    following = np.take(corpus.tokens, np.column_stack([dashes + 1, dashes + 2]), mode="clip")
    rows = np.searchsorted(corpus.offsets, dashes, "right") - 1
    found = []
    for row in np.unique(rows[is_digits[following].any(axis=1)]).tolist():
        own = dashes[np.searchsorted(rows, row) : np.searchsorted(rows, row, "right")].tolist()
        signs = minus_signs(corpus.sentence(row).text)
        found += [position for position, is_minus in zip(own, signs, strict=False) if is_minus]
    return np.array(found, np.int64)


@subkernel
def agreement(left: Amounts, i: int, right: Amounts, j: int) -> int:
    """EQUAL; ROUGHLY if one could be the other rounded, converted or written another way; or DIFFERENT."""
    one, other = left.value[i], right.value[j]
    if left.unit[i] and right.unit[j] and left.unit[i] != right.unit[j]:
        # The same sum in another currency is a mistake, and another sum may be a conversion.
        is_money = left.unit[i] != ord("%") and right.unit[j] != ord("%")
        return ROUGHLY if is_money and not _same(one, other) else DIFFERENT
    # A scale word that only one side is known to have may be there in a form that is not.
    is_scaled = one != left.bare[i] and other != right.bare[j]
    if _same(one, other) or (not is_scaled and _same(left.bare[i], right.bare[j])):
        return EQUAL
    return ROUGHLY if _stands_for(left, i, right, j) or _stands_for(right, j, left, i) else DIFFERENT


@subkernel
def _same(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-12 * abs(one)


@subkernel
def _stands_for(left: Amounts, i: int, right: Amounts, j: int) -> bool:
    one, other, shared, readings = left.value[i], right.value[j], 0, 0
    for reading in left.others[i]:
        if _same(reading, other):
            return True
        readings += not np.isnan(reading)
        for other_reading in right.others[j]:
            shared += _same(reading, other_reading)
    # Two dates or times, in whatever order.
    if shared and shared >= readings > 1:
        return True
    if abs(left.converted[i] - other) <= max(_CONVERSION * abs(other), 0.5):
        return True
    # 1,207 is not 1,200, but it is "about 1,200", and 1.2 thousand.
    may_be_rounded = left.is_hedged[i] > right.is_hedged[j] or one != left.bare[i] or right.step[j] < 1
    off = abs(one - other)
    is_near = off < left.step[i] * (0.9 if left.is_hedged[i] else 0.51) and off <= _ROUNDING * abs(other)
    return bool(may_be_rounded and left.step[i] > right.step[j] and is_near)
