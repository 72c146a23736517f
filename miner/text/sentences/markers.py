"""Splitting sentences into phrases at marker words (Ion 2012, section 3, step 1)."""

import tomllib
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from importlib.resources import files
from itertools import pairwise

import regex

from miner.errors import MinerError
from miner.records import Sentence
from miner.text.language_codes import primary
from miner.text.words.normalise import is_word, key_of
from miner.text.words.tokens import token_spans, tokenise

# Romanian is still widely typed with cedillas for its commas below.
_CEDILLAS = str.maketrans("șț", "şţ")
_INSIDE_A_WORD = regex.compile(r"(?<=\w[\p{Dash}'’/.@_])")
_OPENING_PUNCTUATION = regex.compile(r"(?<=(?:\s|^)([\p{P}]+)|([\p{Ps}\p{Pi}]+))")


def spellings(words: str) -> list[str]:
    """The words of one of our lists, in each of their usual spellings."""
    return list(dict.fromkeys(f"{words} {words.translate(_CEDILLAS)}".split()))


@cache
def marker_lists() -> dict[str, list[str]]:
    """Our own markers, by language."""
    lists = tomllib.loads(files("miner.text.sentences").joinpath("markers.toml").read_text("utf-8"))
    return {language: spellings(" ".join(classes.values())) for language, classes in lists.items()}


def phrases_of(
    sentences: Iterable[Sentence], language: str, markers: Collection[str] | None = None
) -> Iterator[Sentence]:
    """The second phrase of sentence `s` gets the id `s.2`. `markers` replaces our own list.

    A marker may be several words long, and its case does not matter.
    """
    if markers is None:
        markers = marker_lists().get(primary(language))
    if markers is None:
        raise MinerError(
            f"--unit phrase has marker words for {', '.join(sorted(marker_lists()))}, but not for "
            f"{language}. List them, one a line, with --src-markers or --tgt-markers."
        )
    splitter = _Splitter(markers)
    if not splitter.markers:
        raise MinerError(f"The list of {language} markers is empty. Give one marker a line.")
    return (
        sentence._replace(id=f"{sentence.id}.{number}", text=text)
        for sentence in sentences
        for number, text in enumerate(splitter.split(sentence.text), 1)
    )


class _Splitter:
    def __init__(self, markers: Iterable[str]) -> None:
        self.markers = {tuple(map(key_of, tokenise(marker))) for marker in markers} - {()}
        self._sizes = sorted(set(map(len, self.markers)), reverse=True)

    def split(self, text: str) -> list[str]:
        """Cut before each run of markers that has other words on both sides."""
        spans = list(token_spans(text))
        keys = tuple(key_of(word) for word, _, _ in spans)
        cuts: list[int] = []
        opened_at: int | None = 0
        marker_end = 0
        for place, (_, start, _) in enumerate(spans):
            if place < marker_end:
                continue
            size = next((size for size in self._sizes if keys[place : place + size] in self.markers), 0)
            if size and not _INSIDE_A_WORD.match(text, start):
                marker_end = place + size
                if opened_at is None:
                    opened_at = _with_opening_punctuation(text, start)
            elif is_word(keys[place]) and opened_at is not None:
                cuts.append(opened_at)
                opened_at = None
        return [text[start:end].strip() for start, end in pairwise([*(cuts or [0]), len(text)])]


def _with_opening_punctuation(text: str, start: int) -> int:
    """Where a phrase begins whose first word is at `start`: a quote or bracket goes with it."""
    opening = _OPENING_PUNCTUATION.match(text, start)
    return start - len(opening[1] or opening[2]) if opening else start
