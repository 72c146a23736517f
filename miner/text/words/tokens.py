"""Tokenising, by script rather than by language, so that any language code works."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

import regex

from miner.text.words.normalise import PLAIN_WORD, folded, is_word, key_of, simplified, word_of

_UNSPACED = r"\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
_LETTER = rf"[\p{{L}}--[\p{{Han}}\p{{Hiragana}}\p{{Katakana}}\p{{Tibetan}}{_UNSPACED}]]"
_SPACED = rf"{_LETTER}[{_LETTER}\p{{M}}\u00ad\u200c\u200d]*|\d+(?:[.,\u2060]\d+)*"
_MARK = r"[^\s\p{C}་༌]"
_TOKEN = regex.compile(
    rf"{_SPACED}"
    r"|(?P<han>[\p{Han}\p{Hiragana}\p{Katakana}][\p{Han}\p{Hiragana}\p{Katakana}ーｰﾞﾟ\p{M}]*)"
    rf"|(?P<unspaced>[[{_UNSPACED}]&&[\p{{L}}\p{{M}}]]+)"
    r"|(?P<tibetan>[\p{Tibetan}&&\p{L}][\p{Tibetan}&&[\p{L}\p{M}་༌]]*)"
    rf"|{_MARK}",
    regex.V1,
)
_SPACED_TOKEN = regex.compile(f"{_SPACED}|{_MARK}", regex.V1)
_MAYBE_UNSPACED = re.compile("[\u0e00-\u1fff\u2e80-\U0010ffff]")
_KANA = regex.compile(r"[\p{Hiragana}\p{Katakana}]")
_UNSPACED_LETTER = regex.compile(rf"[\p{{L}}--[{_LETTER}\p{{Hiragana}}]]", regex.V1)
_CHUNK = re.compile(r"\S+")
# A syllable, with the next if that only makes a noun of it. The case endings in འ are words of their own.
_TIBETAN_WORD = re.compile(r"[^་༌]+?(?:[་༌][པབམ]ོ?(?:(?=འ)|[རས]?))?(?=[་༌]|$|འ[ིོ](?:[་༌]|$))")
_PLAIN = re.compile(rf"({PLAIN_WORD.pattern})([.,;:!?)]?)")
_MAYBE_THOUSANDS = re.compile(r"[0-9][ \u00a0\u2009\u202f][0-9]{3}")
_THOUSANDS = re.compile(r"(?<![\w.,])[0-9]{1,3}(?:[ \u00a0\u2009\u202f][0-9]{3})+(?![0-9])")


def _join_thousands(text: str) -> str:
    """Make "12 000" one token, at the same offsets."""
    if not _MAYBE_THOUSANDS.search(text):
        return text
    return _THOUSANDS.sub(lambda number: "\u2060".join(number[0].split()), text)


@lru_cache(maxsize=200_000)
def _smallest_words(word: str) -> tuple[str, ...]:
    """Split a compound such as 示威活动 into words, which a small lexicon is likelier to know."""
    import rjieba

    if len(word) < 3:
        return (word,)
    inside = set(rjieba.cut_for_search(word, False))
    for cut in 2, 3:
        if word[:cut] in inside and word[cut:] in inside:
            return _smallest_words(word[:cut]) + _smallest_words(word[cut:])
    return (*_smallest_words(word[:-1]), word[-1]) if word[:-1] in inside else (word,)


def _chinese_words(run: str, start: int) -> Iterator[tuple[str, int, int]]:
    import rjieba

    for word in chain.from_iterable(map(_smallest_words, rjieba.cut(simplified(run)))):
        yield word, start, start + len(word)
        start += len(word)


def _dictionary_words(run: str, start: int) -> Iterator[tuple[str, int, int]]:
    from icu4py.breakers import WordBreaker

    for left, right in WordBreaker(run, "und").segments():
        yield word_of(run[left:right]), start + left, start + right


def _tibetan_words(run: str, start: int) -> Iterator[tuple[str, int, int]]:
    for word in _TIBETAN_WORD.finditer(run):
        yield word_of(word[0]), start + word.start(), start + word.end()


def token_spans(text: str) -> Iterator[tuple[str, int, int]]:
    """Each word with its start and end in `text`."""
    text = _join_thousands(text)
    for chunk in _CHUNK.finditer(text):
        han_words = _dictionary_words if _KANA.search(chunk[0]) else _chinese_words
        splitters = {"han": han_words, "unspaced": _dictionary_words, "tibetan": _tibetan_words}
        for match in _TOKEN.finditer(text, *chunk.span()):
            if match.lastgroup:
                yield from splitters[match.lastgroup](match[0], match.start())
            else:
                yield word_of(match[0]), match.start(), match.end()


def tokenise(text: str) -> list[str]:
    # Nearly every chunk is one Latin or Cyrillic word, perhaps with a mark after it.
    if plain := _PLAIN.fullmatch(text):
        return [plain[1], plain[2]] if plain[2] else [text]
    if not _MAYBE_UNSPACED.search(text):
        return list(map(word_of, _SPACED_TOKEN.findall(_join_thousands(text))))
    return [word for word, _, _ in token_spans(text)]


def is_unspaced(word: str) -> bool:
    """Whether a segmenter made the word, so that it may be only a part of a name. Hiragana spells none."""
    return not word.isascii() and bool(_UNSPACED_LETTER.match(word))


def chunks(text: str) -> list[str]:
    """The pieces between spaces. No token spans two, so callers can tokenise each distinct one once."""
    return _join_thousands(text).split()


@lru_cache(maxsize=200_000)
def _chunk_index_text(chunk: str) -> str:
    keys = map(key_of, tokenise(chunk))
    # Lucene would split a token at 255 characters; only its first few are indexed anyway.
    return " ".join(folded(key)[:64] for key in keys if is_word(key))


def index_text(text: str) -> str:
    """Folded words with spaces between. An engine cuts each to `STEM_LENGTH` to get its terms."""
    return " ".join(filter(None, map(_chunk_index_text, chunks(text))))
