"""Array types and the few array idioms that every stage shares."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]


class Pairs(NamedTuple):
    """Candidate pairs, as int32 rows of the source and the target corpus."""

    source: Ints
    target: Ints

    @classmethod
    def of(cls, source: ArrayLike, target: ArrayLike) -> "Pairs":
        return cls(np.ascontiguousarray(source, np.int32), np.ascontiguousarray(target, np.int32))

    @classmethod
    def join(cls, parts: Iterable["Pairs"]) -> "Pairs":
        sources, targets = zip(cls.of([], []), *parts, strict=True)
        return cls(np.concatenate(sources), np.concatenate(targets))

    @property
    def size(self) -> int:
        return len(self.source)

    def take(self, which: Ints | Bools | slice) -> "Pairs":
        return Pairs(self.source[which], self.target[which])

    def flipped(self) -> "Pairs":
        return Pairs(self.target, self.source)

    def codes(self) -> Ints:
        """One integer a pair, which sorts by source and then by target."""
        return (self.source.astype(np.int64) << 32) | self.target

    def distinct(self) -> "Pairs":
        """Each pair once, sorted by source and then by target."""
        codes = np.sort(self.codes())
        codes = codes[np.diff(codes, prepend=-1) != 0]
        return Pairs.of(codes >> 32, codes & 0xFFFFFFFF)


def offsets_of(lengths: ArrayLike) -> Ints:
    """Where each of a series of runs starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def run_indexes(starts: Ints, lengths: Ints) -> Ints:
    """The ranges `starts[i] : starts[i] + lengths[i]`, one after another."""
    offsets = offsets_of(lengths)
    return np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])


def ranks_within(groups: Ints, scores: Floats) -> Ints:
    """Each entry's place in its group, 0 for the highest score. Ties go to the earlier entry."""
    # Sorting one integer key is several times faster than a lexsort of two arrays.
    bits = (scores.astype(np.float32) + np.float32(0)).view(np.int32).astype(np.int64)
    ascending = np.where(bits < 0, bits ^ 0x7FFFFFFF, bits)
    order = np.argsort((groups.astype(np.int64) << 32) - ascending, kind="stable")
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order)) - offsets_of(np.bincount(groups))[groups[order]]
    return ranks
