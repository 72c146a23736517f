"""The words of tokeniser 1, in which stored runs and lexicons may be written. This must not change."""

import unicodedata
from collections.abc import Iterator

import regex

from miner.text.words.normalise import is_word, key_of
from miner.text.words.tokens import chunks, tokenise

UNSPACED = r"\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_SPACED_LETTER = rf"[\p{{L}}--[\p{{Han}}\p{{Hiragana}}\p{{Katakana}}{UNSPACED}]]"
_WORD = regex.compile(
    rf"{_SPACED_LETTER}[{_SPACED_LETTER}\p{{M}}\u00ad\u200c\u200d]*"
    r"|(?P<as_today>\d+(?:[.,\u2060]\d+)*|\p{Han}+)"
    r"|[\p{Katakana}ー\p{M}]+|[\p{Hiragana}\p{M}]+"
    rf"|(?P<unspaced>[[{UNSPACED}]&&[\p{{L}}\p{{M}}]]+)"
    r"|[^\s\p{C}]",
    regex.V1,
)
_FORMATTING = regex.compile(r"\p{Cf}")
_CLUSTER = regex.compile(r"\X")


def clusters(text: str) -> list[str]:
    """Each letter with its marks."""
    return _CLUSTER.findall(text)


def first_keys(text: str) -> list[str]:
    """Vowel marks count, Tibetan is syllables, and an unspaced script is overlapping pairs of clusters."""
    return [key for chunk in chunks(text) for key in _keys(chunk) if is_word(key)]


def _keys(chunk: str) -> Iterator[str]:
    for match in _WORD.finditer(chunk):
        if match.lastgroup == "as_today":
            yield from map(key_of, tokenise(match[0]))
        elif match.lastgroup == "unspaced":
            letters = clusters(match[0])
            yield from (_key("".join(letters[at : at + 2])) for at in range(max(len(letters) - 1, 1)))
        elif match[0].isalpha() or len(match[0]) > 1:
            yield _key(match[0])
        else:
            yield key_of(match[0])


def _key(token: str) -> str:
    return "".join(unicodedata.normalize("NFKC", _FORMATTING.sub("", token)).split()).casefold()
