"""Stretches of text that are too long to mine: cutting them, and telling the user of those that remain."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import regex

from miner import progress
from miner.records import Sentence
from miner.text.basics import MAX_TOKENS
from miner.text.sentences.sentence_ends import STOP
from miner.text.words.tokens import token_spans

# Counting these is much quicker than tokenising, and never gives less.
_AT_MOST_A_TOKEN = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿЀ-ҁ]+|\S")
# From the best boundary to the worst, each with the fewest characters that a piece may have.
_WEAK_BOUNDARIES = [
    (regex.compile(rf"{STOP}++[\"'’”»)]*+(?!\d)", regex.V1), 30),
    (regex.compile(r"[;；؛፤៖։།\t\r\u0085\u2028\u2029]|[:：]\s|\s[|•·]\s"), 30),
    (regex.compile(r"[,，、،፣၊](?!\d)|\s[-–—]\s|(?<=[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Han}])\s"), 120),
]


def is_overlong(text: str) -> bool:
    if len(text) < MAX_TOKENS or len(_AT_MOST_A_TOKEN.findall(text)) < MAX_TOKENS:
        return False
    return any(islice(token_spans(text), MAX_TOKENS - 1, None))


def short_pieces(
    text: str, boundaries: Sequence[tuple[regex.Pattern[str], int]] = _WEAK_BOUNDARIES
) -> Iterator[str]:
    """`text` itself, unless it is too long and has somewhere to be cut."""
    if not (boundaries and is_overlong(text)):
        yield text
        return
    (boundary, shortest), *weaker = boundaries
    start = 0
    for match in boundary.finditer(text):
        if start + shortest <= match.end() <= len(text) - shortest:
            yield from short_pieces(text[start : match.end()], weaker)
            start = match.end()
    yield from short_pieces(text[start:], weaker)


class OverlongTally:
    """Counts the sentences that mining will skip, apart for those from documents and the others."""

    def __init__(self) -> None:
        self._counts: Counter[bool] = Counter()
        self._first_ids: dict[bool, str] = {}

    def check(self, sentence: Sentence) -> None:
        if is_overlong(sentence.text):
            was_split = sentence.document is not None
            self._counts[was_split] += 1
            self._first_ids.setdefault(was_split, sentence.id)

    def note(self, language: str) -> None:
        for was_split, count in self._counts.items():
            remedy = (
                "Such a stretch has no punctuation to split at; add stops or line breaks"
                if was_split
                else "Pass --split always to split such text into sentences"
            )
            progress.note(
                f"Too long to mine ({MAX_TOKENS} tokens or more): {count:,} in the {language} text, "
                f"first at id {self._first_ids[was_split][:80]}. {remedy}."
            )
