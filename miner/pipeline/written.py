"""Knows the pairs that a run has written before, whichever tokeniser it had then."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from miner.arrays import ABSENT, Bools, Groups, Ints
from miner.pipeline.junk import word_hashes
from miner.pipeline.sides import PreparedSide
from miner.text import versions
from miner.text.corpus import text_key
from miner.text.first_tokeniser import first_keys

# A hash for each of some rows of a side.
_Hash = Callable[[PreparedSide, Ints], Ints]


class Written:
    """A pair is remembered by its words, so that a copy in other case or punctuation counts too, and by its
    text, which outlasts a change of tokeniser. Runs with tokeniser 1 remembered its words only, without
    signs and currencies.
    """

    def __init__(self, before: Ints, sides: Sequence[PreparedSide], selected: Groups) -> None:
        self._before, self._sides, self._selected = before, sides, selected

    def is_new(self) -> Bools:
        new = np.asarray(~np.isin(self._marks, self._before).any(axis=0))
        if len(self._before):
            new[new] = ~np.isin(self._hashes(self._selected.take(new), _by_first_words), self._before)
        return new

    def so_far(self) -> Ints:
        return np.union1d(self._marks, self._before)

    @cached_property
    def _marks(self) -> Ints:
        return np.array([self._hashes(self._selected, each) for each in (_by_words, _by_text)])

    def _hashes(self, groups: Groups, hash_of: _Hash) -> Ints:
        sums = []
        for side, rows in zip(self._sides, groups, strict=True):
            hashes = np.zeros(rows.shape, np.int64)
            hashes[rows != ABSENT] = hash_of(side, rows[rows != ABSENT])
            sums.append(hashes.sum(axis=1))
        return np.asarray(sums[0] * 31 ^ sums[1])


def _by_words(side: PreparedSide, rows: Ints) -> Ints:
    return side.screened.wording[rows]


def _by_text(side: PreparedSide, rows: Ints) -> Ints:
    return np.array([text_key(side.corpus.sentence(row).text) for row in rows.tolist()], np.int64)


def _by_first_words(side: PreparedSide, rows: Ints) -> Ints:
    hashes, may_differ = word_hashes(side.corpus)[rows].view(np.uint64), versions.may_differ(versions.FIRST)
    for place, row in enumerate(rows.tolist()):
        if may_differ(text := side.corpus.sentence(row).text):
            value = 0
            for key in first_keys(text):
                value = (value ^ text_key(key)) * 0x2545F4914F6CDD1D % 2**64
            hashes[place] = value
    return hashes.view(np.int64)
