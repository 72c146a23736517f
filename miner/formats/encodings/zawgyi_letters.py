"""From Zawgyi to Unicode. Zawgyi stores shapes from left to right, and Unicode letters in spoken order."""

import re

_STACK, _ASAT = "\u1039", "\u103a"
# A small nga above the next consonant. It is one private character until its syllable is in order.
_KINZI, _SPELT_KINZI = "\ufdd0", f"င{_ASAT}{_STACK}"
_STACKED = dict(
    zip(
        [*range(0x1060, 0x1064), *range(0x1065, 0x106A), 0x106C, 0x106D, *range(0x1070, 0x107D)],
        "ကခဂဃစဆဆဇဈဋဌဏတတထထဒဓနပဖဗဘမ",
        strict=True,
    )
) | {0x1085: "လ", 0x1093: "ဘ", 0x1096: "တွ"}
# What each shape stands for, where that is not the letter that Unicode has at its code point.
_LETTERS = {
    **{shape: _STACK + letter for shape, letter in _STACKED.items()},
    **{0x106A: "ဉ", 0x106B: "ည", 0x1086: "ဿ", 0x108F: "န", 0x1090: "ရ"},
    **{0x106E: "ဍ္ဍ", 0x106F: "ဍ္ဎ", 0x1091: "ဏ္ဍ", 0x1092: "ဋ္ဌ", 0x1097: "ဋ္ဋ"},
    **{0x1064: _KINZI, 0x108B: f"{_KINZI}ိ", 0x108C: f"{_KINZI}ီ", 0x108D: f"{_KINZI}ံ"},
    **dict.fromkeys([0x103B, *range(0x107E, 0x1085)], "ြ"),
    **{0x103A: "ျ", 0x107D: "ျ", 0x103C: "ွ", 0x103D: "ှ", 0x1087: "ှ", 0x1088: "ှု", 0x1089: "ှူ", 0x108A: "ွှ"},
    **{0x1033: "ု", 0x1034: "ူ", 0x1039: _ASAT, 0x105A: "ါ်", 0x108E: "ိံ", 0x1094: "့", 0x1095: "့"},
    # Converters to Zawgyi put a zero-width space before each syllable that starts with a sign.
    0x200B: "",
}
_ORDER = f"ျြွှေိီဲုူါာံ့{_ASAT}း"
_AFTER = _ORDER.replace("ြ", "").replace("ေ", "") + _KINZI
_SYLLABLE = re.compile(f"(?P<before>[ေြ]{{0,4}})(?P<base>[က-ဪဿ၀၇])(?P<after>(?:{_STACK}[က-အ]|[{_AFTER}])*+)")
_STACKED_LETTER = re.compile(f"{_STACK}.")
# A sign cannot start a word, so a space before it only keeps two shapes apart.
_SPACE_BEFORE_SIGN = re.compile(f"(?<=[က-ဿ]) (?=[{_AFTER}])")
# Typists take whichever key gives the right shape, such as a digit for a letter.
_LOOK_ALIKES = [
    (re.compile(typed), meant)
    for typed, meant in (
        (f"(?<![၀-၉])၀(?=[က-အ])|(?<=[က-ဿ])၀(?![၀-၉]|[.,:][၀-၉])|၀(?=[{_ORDER}])", "ဝ"),
        (f"၇(?=[{_ORDER}]|[က-အ]့?{_ASAT})", "ရ"),
        ("(?<![၀-၉])၄င်း|၎(?:င်း)?", "၎င်း"),
        (f"ဥ(?=့?{_ASAT}|[{_STACK}ာ])", "ဉ"),
        ("စျ", "ဈ"),
        # The asat of a doubled consonant comes before the next syllable's signs.
        (f"ု{_ASAT}", f"{_ASAT}ု"),
        (f"ျာ{_ASAT}", f"{_ASAT}ျာ"),
    )
]


def to_unicode(zawgyi: str) -> str:
    text = _SPACE_BEFORE_SIGN.sub("", zawgyi.translate(_LETTERS))
    text = _SYLLABLE.sub(_in_order, text).replace(_KINZI, _SPELT_KINZI)
    for typed, meant in _LOOK_ALIKES:
        text = typed.sub(meant, text)
    return text


def _in_order(syllable: re.Match[str]) -> str:
    """A sign that was typed twice shows once."""
    signs = syllable["before"] + syllable["after"]
    kinzi = _KINZI if _KINZI in signs else ""
    stacked = _STACKED_LETTER.findall(signs)
    return "".join([kinzi, syllable["base"], *stacked, *(sign for sign in _ORDER if sign in signs)])
