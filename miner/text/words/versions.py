"""Which tokeniser made some stored terms, and in which text they may differ from today's."""

import re
from collections.abc import Callable
from functools import cache

from miner.errors import MinerError

# Thai, Lao, Myanmar, Khmer and kana: ICU's dictionaries find their words, and change with its releases.
_BY_DICTIONARY = (
    "\u0e00-\u0eff\u1000-\u109f\ua9e0-\ua9ff\uaa60-\uaa7f\u1780-\u17ff"
    "\u3041-\u30ff\u31f0-\u31ff\u32d0-\u3357\uff66-\uff9f\U0001aff0-\U0001b16f\U0001f200"
)
_TIBETAN = "\u0f00-\u0fff"
_VOWEL_MARKS = (
    "\u0591-\u05c7\u0610-\u061a\u0640\u064b-\u065f\u0670\u0671\u06d6-\u06ed\u0730-\u074a\u08ca-\u08ff"
    "\ufb1d-\ufdff\ufe70-\ufefc"
)
# Whenever `tokenise`, `key_of` or `index_text` comes to give something else, add a version here, with the
# characters of which such a text has at least one. r"\s\S" stands for any text.
_CHANGES = {2: _BY_DICTIONARY + _TIBETAN + _VOWEL_MARKS}

# The tokeniser of all that was stored without naming one.
FIRST = "1"


@cache
def current() -> str:
    from icu4py import icu_version

    return f"{max(_CHANGES)}/icu-{icu_version}"


def with_current(made_by: str) -> str:
    """What to record while terms are being replaced: until that ends, they are a mix."""
    return " ".join(dict.fromkeys([*made_by.split(), current()]))


def check_known(what: str, made_by: str) -> None:
    """Only the newer miner knows what it changed."""
    if any(_version(name) > max(_CHANGES) for name in made_by.split()):
        raise MinerError(f"{what} was made with a newer tokeniser than this miner has. Upgrade miner.")


def may_differ(made_by: str) -> Callable[[str], bool]:
    """A quick test for the texts whose tokens may have been others."""
    characters = ""
    for name in made_by.split():
        characters += "".join(changed for version, changed in _CHANGES.items() if version > _version(name))
        if name.partition("/")[2] != current().partition("/")[2]:
            characters += _BY_DICTIONARY
    if not characters:
        return lambda _: False
    search = re.compile(f"[{characters}]").search
    return lambda text: search(text) is not None


def _version(name: str) -> int:
    return int(name.partition("/")[0])
