"""The marks that change what a number says. Tokens cannot tell a minus from a hyphen, so these read text."""

import regex

_MINUS = r"\-−–－"
# Each pattern opens with its mark and then looks behind, so that a search can skip from mark to mark.
_SIGNED = regex.compile(
    rf"[{_MINUS}+](?=[\p{{Sc}}%]?\d)"
    # Not in 2-0, COVID-19, 5 -10 or 10%-15%.
    rf"(?<!(?:[[\p{{L}}--\p{{Han}}]\p{{Latin}}\p{{Cyrillic}}\p{{Greek}}\p{{M}}\d)%.{_MINUS}]|\d ).)",
    regex.V1,
)
_MARKS = regex.compile(rf"{_SIGNED.pattern}|[\p{{Sc}}%％]", regex.V1)
_THOUSANDS = regex.compile(r"[.,'’](?<=\d.)(?<!\b0.)(?=\d{3}(?!\d))")
_BETWEEN_DIGITS = regex.compile(r"\d\K(?:[.,]| ?[\p{Dash}:/] ?)(?=\d)")
_DASH = regex.compile(r"\p{Dash}")
_PLAIN = str.maketrans("−–－％＄￥￡", "---%$¥£")


def marks_in(text: str) -> str:
    """The signs of numbers, and the currency and per cent signs, in order."""
    return "".join(_MARKS.findall(text)).translate(_PLAIN)


def with_lasting_marks(text: str) -> str:
    """Minus signs as ~, and what parts digits as |, so that they are kept when punctuation is dropped."""
    text = _SIGNED.sub(lambda sign: "+" if sign[0] == "+" else "~", text)
    text = _BETWEEN_DIGITS.sub("|", _THOUSANDS.sub("", text))
    return text if text.isascii() else text.translate(_PLAIN)


def minus_signs(text: str) -> list[bool]:
    """For each dash, whether it is a minus."""
    return [bool(_SIGNED.match(text, dash.start())) for dash in _DASH.finditer(text)]
