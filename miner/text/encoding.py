"""From sentences to word numbers. A kernel finds the chunks between spaces, and each is tokenised once."""

from collections import defaultdict
from itertools import chain, count

import numpy as np

from miner.arrays import Bools, Ints, offsets_of, run_indexes
from miner.kernels import kernel, subkernel
from miner.text.basics import MAX_TOKENS
from miner.text.pieces import code_points
from miner.text.tokens import tokenise

_IS_SPACE = np.array([chr(code).isspace() for code in range(0x3002)])
_ZERO, _NINE, _LINE_END = b"09\n"
# Chunks. With many more, the table would no longer stay in the cache.
_REMEMBERED = 500_000


class Encoder:
    """`words` numbers the words in the order in which they first stood."""

    def __init__(self) -> None:
        self.words: defaultdict[str, int] = defaultdict(count().__next__)
        self._forget(0)

    def _forget(self, room: int) -> None:
        self._table = np.zeros((1 << (2 * room).bit_length(), 2), np.int64)
        # Chunk `c` has the tokens from `offsets[c]` to `offsets[c + 1]`.
        self._offsets, self._tokens = offsets_of([]), np.zeros(0, np.int32)

    def encode(self, texts: list[str]) -> tuple[Ints, Ints]:
        """All tokens of `texts`, and how many each has."""
        text = "\n".join([*texts, "   "])
        codes = code_points(text)
        spans, hashes = np.empty((len(codes) // 2, 2), np.int64), np.empty(len(codes) // 2, np.int64)
        size = _find_chunks(codes, _IS_SPACE, spans, hashes)
        if 2 * (len(self._offsets) + size) > len(self._table):
            self._forget(size + min(2 * size, _REMEMBERED))
        known, numbers = len(self._offsets) - 1, hashes[:size]
        _number(numbers, self._table, known)
        is_new = numbers > np.maximum.accumulate(np.append(known - 1, numbers))[:-1]
        starts, ends = spans[:size][is_new].T.tolist()
        new = list(map(tokenise, map(text.__getitem__, map(slice, starts, ends))))
        new_tokens = np.fromiter(map(self.words.__getitem__, chain.from_iterable(new)), np.int32)
        self._tokens = np.concatenate([self._tokens, new_tokens])
        self._offsets = np.append(self._offsets, self._offsets[-1] + offsets_of(list(map(len, new)))[1:])

        firsts = self._offsets[numbers]
        sizes = self._offsets[numbers + 1] - firsts
        tokens = self._tokens[run_indexes(firsts, sizes)]
        edges = offsets_of(np.fromiter(map(len, texts), np.int64, len(texts)) + 1)
        offsets = offsets_of(sizes)[np.searchsorted(spans[:size, 0], edges)]
        lengths = np.minimum(np.diff(offsets), MAX_TOKENS)
        if lengths.sum() < len(tokens):
            tokens = tokens[run_indexes(offsets[:-1], lengths)]
        return tokens, lengths


@kernel
def _find_chunks(codes: Ints, is_space: Bools, spans: Ints, hashes: Ints) -> int:
    """Fill in each chunk's start, end and hash, and count them. The text ends in four spaces."""
    size = start = code = 0
    for place in range(len(codes) - 3):
        letter = codes[place]
        if not is_space[np.uint32(min(letter, len(is_space) - 1))] or _parts_thousands(codes, place):
            code = (code ^ (code >> 29) ^ (letter + 1)) * 0x2545F4914F6CDD1D
            continue
        spans[size, 0], spans[size, 1], hashes[size] = start, place, code | 1
        size, start, code = size + (place > start), place + 1, 0
    return size


@subkernel
def _parts_thousands(codes: Ints, place: int) -> bool:
    """Whether the space may be that of "12 000", which only the tokeniser can tell."""
    for step in -1, 1, 2, 3:
        if not _ZERO <= codes[place + step] <= _NINE:
            return False
    return bool(codes[place] != _LINE_END)


@kernel
def _number(hashes: Ints, table: Ints, known: int) -> None:
    """Replace each hash by its chunk's number. The table holds both, by linear probing."""
    for place in range(len(hashes)):
        slot = (hashes[place] >> 24) & (len(table) - 1)
        while table[slot, 0] and table[slot, 0] != hashes[place]:
            slot = (slot + 1) & (len(table) - 1)
        if not table[slot, 0]:
            table[slot, 0], table[slot, 1], known = hashes[place], known, known + 1
        hashes[place] = table[slot, 1]
