"""The numbers of list items and verses, which are no part of what a sentence says."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import regex

from miner.arrays import Ints, run_indexes
from miner.text.corpus import Corpus
from miner.text.words.normalise import is_word
from miner.text.words.tokens import tokenise

_LABEL = regex.compile(
    r"(?P<label>[(\[]?(?:(?P<part>\d{1,3})(?!\d)[.:]?){1,3}(?:[)\]、]\s*|\s+))(?P<word>\P{N}\w*)"
)
# In rows: an item or a verse may have several sentences.
_MOST_APART = 6
_SHORTEST_LIST = 3


class _Label(NamedTuple):
    row: int
    text: str
    numbers: tuple[int, ...]
    next_word: str

    def leads_to(self, other: "_Label") -> bool:
        *chapter, number = self.numbers
        following = [(*chapter, number + 1), *[(*chapter[:-1], each + 1, 1) for each in chapter[-1:]]]
        return other.row - self.row <= _MOST_APART and other.numbers in following


def blank_labels(corpus: Corpus) -> None:
    """Turn the tokens of those numbers into a mark. The text, and each token's place, stay as they are.

    Only its neighbours tell the label "3." from the German date "3. Mai", so a label must count on.
    """
    labels = _labels(corpus)
    # A heading stands alone, and its copy in a list of contents. They must stay repeats of each other.
    listed = {corpus.tokens_of(label.row).tobytes() for each in _lists(labels) for label in each}
    places = [
        corpus.offsets[label.row] + np.arange(min(len(tokenise(label.text)), corpus.lengths[label.row]))
        for label in labels
        if corpus.tokens_of(label.row).tobytes() in listed
    ]
    if places:
        _blank(corpus, np.concatenate(places))


def blank_labels_as_in(whole: Corpus, rows: Ints, part: Corpus) -> None:
    """For a corpus of some `rows` of another. Its lists may have gaps, and so no longer count on."""
    tokens = whole.tokens[run_indexes(whole.offsets[rows], whole.lengths[rows])]
    _blank(part, np.flatnonzero(~whole.initials.are(is_word)[tokens]))


def _blank(corpus: Corpus, places: Ints) -> None:
    """Put the commonest mark at those of these places that hold a word."""
    is_mark = ~corpus.initials.are(is_word)
    places = places[~is_mark[corpus.tokens[places]]]
    if len(places) and is_mark.any():
        corpus.tokens[places] = np.argmax(corpus.word_counts * is_mark)
        del corpus.word_counts


def _labels(corpus: Corpus) -> list[_Label]:
    rows = np.flatnonzero(corpus.lengths > 2)
    opens = corpus.initials.are(lambda first: first.isdecimal() or first in "([")
    return [
        _Label(row, found["label"], tuple(map(int, found.captures("part"))), found["word"])
        for row in rows[opens[corpus.tokens[corpus.offsets[rows]]]].tolist()
        if (found := _LABEL.match(corpus.sentence(row).text))
    ]


def _lists(labels: list[_Label]) -> list[list[_Label]]:
    runs = [labels[:1]]
    for before, label in pairwise(labels):
        if not before.leads_to(label):
            runs.append([])
        runs[-1].append(label)
    # The days of a month count on too, but all stand before the same word.
    return [run for run in runs if len(run) >= _SHORTEST_LIST and len({each.next_word for each in run}) > 1]
