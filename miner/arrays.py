"""Array types and the few array idioms that every stage shares."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]
# Of a structured type. Kernels read its fields as attributes.
Records = NDArray[Any]

# The kinds of row number. To mypy they are all the same, but they tell a reader what a number points into.
# Sentences of a corpus. Unless their name says otherwise, `Pairs` and `Groups` hold these.
Rows = Ints
# Rows that are each the first with their words, and stand for all their copies.
Originals = Ints
# Documents, or runs of lines that have none: see `context.sections`.
SectionNumbers = Ints
# Sentences within the passages of context. A row has a slot in each passage that holds it.
Slots = Ints
# Entries of another array at hand, such as a list of pairs.
Places = Ints
# Where each of a series of runs starts, and where the last one ends.
Offsets = Ints

# Pads a list of rows.
ABSENT = -1


class Pairs(NamedTuple):
    """Candidate pairs, as int32 rows of the source and the target corpus."""

    source: Ints
    target: Ints

    @classmethod
    def of(cls, source: ArrayLike, target: ArrayLike) -> "Pairs":
        return cls(np.ascontiguousarray(source, np.int32), np.ascontiguousarray(target, np.int32))

    @classmethod
    def row_for_row(cls, count: int) -> "Pairs":
        """The pairs of two corpora that translate each other line by line."""
        return cls.of(np.arange(count), np.arange(count))

    @classmethod
    def join(cls, parts: Iterable["Pairs"]) -> "Pairs":
        sources, targets = zip(cls.of([], []), *parts, strict=True)
        return cls(np.concatenate(sources), np.concatenate(targets))

    @property
    def size(self) -> int:
        return len(self.source)

    def take(self, which: Places | Bools | slice) -> "Pairs":
        return Pairs(self.source[which], self.target[which])

    def flipped(self) -> "Pairs":
        return Pairs(self.target, self.source)

    def codes(self) -> Ints:
        """One integer a pair, which sorts by source and then by target."""
        return (self.source.astype(np.int64) << 32) | self.target

    def find(self, others: "Pairs") -> Places:
        """The place of each of `others` among these, which are distinct and sorted, or ABSENT."""
        codes, wanted = self.codes(), others.codes()
        places = np.searchsorted(codes, wanted)
        return np.where(np.append(codes, ABSENT)[places] == wanted, places, ABSENT)

    def distinct(self) -> "Pairs":
        """Each pair once, sorted by source and then by target."""
        codes = np.sort(self.codes())
        codes = codes[np.diff(codes, prepend=-1) != 0]
        return Pairs.of(codes >> 32, codes & 0xFFFFFFFF)


class Groups(NamedTuple):
    """Pairs whose sides may be several sentences. Each side is [pair, member]: rows, padded with ABSENT."""

    source: Ints
    target: Ints

    @classmethod
    def of(cls, pairs: Pairs) -> "Groups":
        return cls(pairs.source[:, None], pairs.target[:, None])

    @classmethod
    def join(cls, parts: Iterable["Groups"]) -> "Groups":
        sources, targets = zip(cls.of(Pairs.of([], [])), *parts, strict=True)
        return cls(_stacked(sources), _stacked(targets))

    @property
    def size(self) -> int:
        return len(self.source)

    @property
    def is_joined(self) -> Bools:
        return np.asarray((np.hstack([self.source[:, 1:], self.target[:, 1:]]) != ABSENT).any(axis=1))

    @property
    def are_neighbours(self) -> Bools:
        """Whether the sentences of each side follow one another."""
        gaps = [(np.diff(side) != 1) & (side[:, 1:] != ABSENT) for side in self]
        return np.asarray(~np.hstack(gaps).any(axis=1))

    def take(self, which: Places | Bools | slice) -> "Groups":
        return Groups(self.source[which], self.target[which])

    def flipped(self) -> "Groups":
        return Groups(self.target, self.source)

    def firsts(self) -> Pairs:
        return Pairs.of(self.source[:, 0], self.target[:, 0])

    def find(self, others: "Groups") -> Places:
        """The place of each of `others` among these, which are distinct, or ABSENT."""
        hashes = row_hashes(np.hstack(Groups.join([self, others])))
        return places_among(hashes[: self.size], hashes[self.size :])

    def holding(self, sources: Rows, targets: Rows) -> Bools:
        """Whether each has any of these rows."""
        held = [
            np.isin(own, rows) & (own != ABSENT) for own, rows in zip(self, (sources, targets), strict=True)
        ]
        return np.asarray(np.hstack(held).any(axis=1))

    def members(self) -> tuple[Places, Pairs]:
        """The 1-1 pairs within the groups, each after the number of its group."""
        group, left, right = np.nonzero(
            (self.source != ABSENT)[:, :, None] & (self.target != ABSENT)[:, None]
        )
        return group, Pairs.of(self.source[group, left], self.target[group, right])


SectionPairs = Pairs
OriginalGroups = Groups
SlotGroups = Groups


def _stacked(parts: Sequence[Ints]) -> Ints:
    width = max(part.shape[1] for part in parts)
    padded = [np.pad(part, [(0, 0), (0, width - part.shape[1])], constant_values=ABSENT) for part in parts]
    return np.concatenate(padded, dtype=np.int32)


def padded(values: Ints, lengths: Sequence[int]) -> Ints:
    """Runs of `values` as the rows of a table, filled up with ABSENT."""
    table = np.full((len(lengths), max(lengths)), ABSENT, np.int32)
    table[np.arange(table.shape[1]) < np.array(lengths)[:, None]] = values
    return table


def offsets_of(lengths: ArrayLike) -> Offsets:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def narrowed(offsets: Offsets) -> Offsets:
    """In 32 bits if they fit. Given wider offsets, scipy copies a matrix's columns into 64 bits too."""
    return offsets.astype(np.int32) if offsets[-1] < 2**31 else offsets


def run_indexes(starts: Ints, lengths: Ints) -> Ints:
    """The ranges `starts[i] : starts[i] + lengths[i]`, one after another."""
    offsets = offsets_of(lengths)
    return np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])


def columns_of(*columns: Floats | Ints | Bools) -> Floats:
    """A float32 table of single columns and blocks of them."""
    return np.column_stack([column.astype(np.float32, copy=False) for column in columns])


def probabilities(log_odds: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp(-log_odds.clip(-50, 50))), np.float32)


def log_odds_of(probabilities: Floats) -> Floats:
    bounded = probabilities.clip(1e-6, 1 - 1e-6)
    return np.asarray(np.log(bounded / (1 - bounded)), np.float32)


def renamed(rows: Ints, names: Ints) -> Ints:
    """`names[rows]`, with ABSENT left as it is."""
    return np.where(rows == ABSENT, ABSENT, names[rows])


def places_among(keys: Ints, wanted: Ints) -> Places:
    """The place of each of `wanted` among `keys`, which need not be sorted, or ABSENT."""
    order = np.append(np.argsort(keys), ABSENT)
    places = order[np.searchsorted(keys, wanted, sorter=order[:-1])]
    return np.where((places != ABSENT) & (np.append(keys, 0)[places] == wanted), places, ABSENT)


def row_hashes(table: Ints) -> Ints:
    """A 64-bit hash of each row of integers."""
    hashes = np.zeros(len(table), np.int64)
    for column in table.T:
        hashes = (hashes + column + 2) * 0x2545F4914F6CDD1D
        hashes ^= hashes >> 29
    return hashes


def ranks_within(groups: Ints, scores: Floats) -> Ints:
    """Each entry's place in its group, 0 for the highest score. Ties go to the earlier entry."""
    # Sorting one integer key is several times faster than a lexsort of two arrays.
    bits = (scores.astype(np.float32) + np.float32(0)).view(np.int32).astype(np.int64)
    ascending = np.where(bits < 0, bits ^ 0x7FFFFFFF, bits)
    order = np.argsort((groups.astype(np.int64) << 32) - ascending, kind="stable")
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order)) - offsets_of(np.bincount(groups))[groups[order]]
    return ranks


def distinct_small(values: Ints) -> tuple[Ints, Ints]:
    """`np.unique` with the inverse, without sorting, for small whole numbers such as code points."""
    is_held = np.bincount(values) > 0
    return np.flatnonzero(is_held), (np.cumsum(is_held) - 1)[values]
