"""Keeps a test set's sentences, and their near-copies, out of what is written or returned."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, compress, repeat
from pathlib import Path
from typing import TypeVar

import numpy as np
import regex

from miner import progress
from miner.arrays import ABSENT, Bools, Ints, offsets_of, ranks_within, row_hashes
from miner.formats.held_out import held_out_texts
from miner.formats.languages import UNKNOWN
from miner.formats.sources.inputs import find_files
from miner.kernels import kernel, pages
from miner.records import Pair
from miner.text.encoding import Encoder
from miner.text.sentences.splitting import split_sentences
from miner.text.words.normalise import is_word, key_of

Row = TypeVar("Row")

_PAGE = 5000
# A shorter sentence stands inside many others by chance, so it counts only between full stops.
_LONG = 6
# The words that a sentence needs for one change to be overlooked, and for two. Later, one in ten is.
_ONE_CHANGE, _TWO_CHANGES = 8, 10
_ANCHOR = 3
# Abbreviations cut a sentence into several pieces.
_MOST_PIECES = 8
# In bytes. A shorter part of a test line may be no sentence, but "Art. 3" or the like.
_LEAST_PART = 12
_STOP = regex.compile(r"\p{Sentence_Terminal}+")
# Turkish capitals leave a dot behind, and lose the difference between i and ı.
_NOT_LETTERS = regex.compile(r"[^\p{L}\p{M}\p{N}]+|\u0307")


class Exclusion:
    """The sentences of some test sets."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._names = " or ".join(map(str, paths))
        self.files = [file.path for file in find_files(paths)]
        lines = [text for path in paths for text in held_out_texts(path)]
        parts = [part for line in lines for part in split_sentences(line, UNKNOWN)]
        texts = [*lines, *(part for part in parts if len(_bare(part).encode()) >= _LEAST_PART)]
        texts = [text for text in dict.fromkeys(texts) if any(map(str.isalpha, text))]
        self._bare = set(map(_bare, texts))
        self._long = _LongSentences(texts)

    def in_texts(self, texts: list[str]) -> Bools:
        """Whether each holds one of the sentences, or a near-copy."""
        return np.fromiter(map(self._has_copy, texts), np.bool_, len(texts)) | self._long.in_texts(texts)

    def in_pairs(self, pairs: Iterable[Pair]) -> Bools:
        found: list[Bools] = [np.zeros(0, np.bool_)]
        for page in pages(pairs, _PAGE):
            texts = [side.text for pair in page for side in (pair.source, pair.target)]
            by_side = self.in_texts(texts)
            found.append(by_side[::2] | by_side[1::2])
        return np.concatenate(found)

    def passing(self, rows: Iterable[Row], pair_of: Callable[[Row], Pair]) -> Iterator[Row]:
        """The rows that are not excluded, and then a note of how many were."""
        total = excluded = 0
        for page in pages(rows, _PAGE):
            found = self.in_pairs(map(pair_of, page))
            total, excluded = total + len(page), excluded + int(found.sum())
            yield from compress(page, ~found)
        progress.note(
            f"Excluded {excluded:,} of {progress.counted(total, 'pair')} for holding a sentence of "
            f"{self._names}, or a near-copy; {total - excluded:,} left."
        )

    def _has_copy(self, text: str) -> bool:
        """Whatever its case, punctuation and spacing; alone, or joined with other sentences."""
        pieces = list(filter(None, map(_bare, _STOP.split(text))))
        runs = (accumulate(pieces[start : start + _MOST_PIECES]) for start in range(len(pieces)))
        return "".join(pieces) in self._bare or not all(map(self._bare.isdisjoint, runs))


def _bare(text: str) -> str:
    return _NOT_LETTERS.sub("", unicodedata.normalize("NFKC", text).casefold()).replace("ı", "i")


class _LongSentences:
    """Finds these anywhere in a text, with a few words changed, added or left out.

    A sentence that may have n changes is cut into n + 1 stretches, of which one must be intact. So only the
    texts that hold a stretch's anchor, its rarest three words in a row, need to be compared with it.
    """

    def __init__(self, texts: list[str]) -> None:
        keys, tokens, self._offsets = _words_of(texts)
        self._numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self._words = self._numbered(keys)[tokens]
        lengths = np.diff(self._offsets)
        self._changes = np.maximum((lengths >= _ONE_CHANGE) * 1 + (lengths >= _TWO_CHANGES), lengths // 10)

        owners = np.repeat(np.arange(len(texts)), lengths)
        places = np.arange(len(owners)) - self._offsets[owners]
        stretches = self._offsets[owners] + places * (self._changes + 1)[owners] // lengths[owners]
        starts = _starts_within(stretches)
        starts = starts[lengths[owners[starts]] >= _LONG]
        rarity = -np.log(np.bincount(self._words)[self._words])
        rarities = np.sum([rarity[starts + step] for step in range(_ANCHOR)], axis=0)
        starts = starts[ranks_within(stretches[starts], rarities) == 0]
        anchors = _anchors_at(self._words, starts)
        order = np.argsort(anchors)
        self._anchors, self._owners = anchors[order], owners[starts[order]]

    def in_texts(self, texts: list[str]) -> Bools:
        keys, tokens, offsets = _words_of(texts)
        words, rows = self._numbered(keys)[tokens], np.repeat(np.arange(len(texts)), np.diff(offsets))
        starts = _starts_within(rows)
        anchors = _anchors_at(words, starts)
        firsts = np.searchsorted(self._anchors, anchors, "left")
        counts = np.searchsorted(self._anchors, anchors, "right") - firsts
        found = np.zeros(len(texts), np.bool_)
        sentences = self._words, self._offsets, self._changes
        _compare(words, offsets, rows[starts], firsts, counts, self._owners, sentences, found)
        return found

    def _numbered(self, keys: list[str]) -> Ints:
        return np.fromiter(map(self._numbers.get, keys, repeat(ABSENT)), np.int64, len(keys))


def _words_of(texts: list[str]) -> tuple[list[str], Ints, Ints]:
    """A vocabulary; the words of all texts, as places in it; and where each text starts."""
    encoder = Encoder()
    tokens, lengths = encoder.encode(texts)
    keys = list(map(key_of, encoder.words))
    are_words = np.fromiter(map(is_word, keys), np.bool_, len(keys))[tokens]
    return keys, tokens[are_words], offsets_of(are_words)[offsets_of(lengths)]


def _starts_within(groups: Ints) -> Ints:
    """The places where an anchor would lie within one group."""
    return np.flatnonzero(groups[: 1 - _ANCHOR] == groups[_ANCHOR - 1 :])


def _anchors_at(words: Ints, starts: Ints) -> Ints:
    return row_hashes(words[starts[:, None] + np.arange(_ANCHOR)])


@kernel
def _compare(
    words: Ints,
    offsets: Ints,
    rows: Ints,
    firsts: Ints,
    counts: Ints,
    owners: Ints,
    sentences: tuple[Ints, Ints, Ints],
    found: Bools,
) -> None:
    """Marks the rows in which some stretch is within the allowed edit distance of an anchor's sentence."""
    test_words, test_offsets, changes = sentences
    for hit in range(len(rows)):
        row = rows[hit]
        for place in range(firsts[hit], firsts[hit] + counts[hit]):
            if found[row]:
                break
            owner = owners[place]
            start, size = test_offsets[owner], test_offsets[owner + 1] - test_offsets[owner]
            # costs[n]: of the sentence's first n words, against the best stretch that ends here.
            costs = np.arange(size + 1)
            for position in range(offsets[row], offsets[row + 1]):
                diagonal = 0
                for n in range(1, size + 1):
                    replaced = diagonal + (test_words[start + n - 1] != words[position])
                    diagonal = costs[n]
                    costs[n] = min(replaced, diagonal + 1, costs[n - 1] + 1)
                found[row] |= costs[size] <= changes[owner]
