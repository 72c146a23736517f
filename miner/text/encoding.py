"""From sentences to word numbers. A kernel finds the chunks between spaces, and each is tokenised once."""

from collections import defaultdict
from itertools import chain, count
from typing import Any

import numpy as np

from miner.arrays import Ints, offsets_of, run_indexes
from miner.kernels import kernel, subkernel
from miner.text.basics import MAX_TOKENS
from miner.text.words.normalise import PLAIN_WORD
from miner.text.words.pieces import code_points
from miner.text.words.tokens import tokenise

_OTHER, _SPACE, _PLAIN, _CLOSING = range(4)
# By code point. The last stands for all higher ones.
_KINDS = np.zeros(0x3002, np.uint8)
_KINDS[code_points("".join(filter(str.isspace, map(chr, range(len(_KINDS))))))] = _SPACE
_KINDS[code_points("".join(PLAIN_WORD.findall("".join(map(chr, range(0x500))))))] = _PLAIN
_KINDS[code_points(".,;:!?)")] = _CLOSING
_ZERO, _NINE, _LINE_END, _BLANK = b"09\n "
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
        spans, hashes = np.empty((len(codes), 3), np.int32), np.empty(len(codes), np.int64)
        size = _find_chunks(codes, _KINDS, spans, hashes)
        if 2 * (len(self._offsets) + size) > len(self._table):
            self._forget(size + min(2 * size, _REMEMBERED))
        known, numbers = len(self._offsets) - 1, hashes[:size]
        _number(numbers, self._table, known)
        is_new = numbers > np.maximum.accumulate(np.append(known - 1, numbers))[:-1]
        self._learn(text, spans[:size][is_new])

        firsts = self._offsets[numbers]
        sizes = self._offsets[numbers + 1] - firsts
        tokens = self._tokens[run_indexes(firsts, sizes)]
        edges = offsets_of(np.fromiter(map(len, texts), np.int64, len(texts)) + 1)
        offsets = offsets_of(sizes)[np.searchsorted(spans[:size, 0], edges)]
        lengths = np.minimum(np.diff(offsets), MAX_TOKENS)
        if lengths.sum() < len(tokens):
            tokens = tokens[run_indexes(offsets[:-1], lengths)]
        return tokens, lengths

    def _learn(self, text: str, spans: Ints) -> None:
        starts, ends, is_plain = spans.T
        pieces = np.array(list(map(text.__getitem__, map(slice, starts.tolist(), ends.tolist()))), object)
        others = list(map(tokenise, pieces[is_plain == 0]))
        sizes = np.ones(len(pieces), np.int64)
        sizes[is_plain == 0] = list(map(len, others))
        words = np.repeat(pieces, sizes)
        words[np.repeat(is_plain == 0, sizes)] = list(chain.from_iterable(others))
        self._tokens = np.append(
            self._tokens, np.fromiter(map(self.words.__getitem__, words.tolist()), np.int32)
        )
        self._offsets = np.append(self._offsets, self._offsets[-1] + np.cumsum(sizes))


@kernel
def _find_chunks(codes: Ints, kinds: Any, spans: Ints, hashes: Ints) -> int:
    """Fill in each chunk's hash and (start, end, whether it is one plain word), and count the chunks.

    A closing mark is parted from a plain word, which makes fewer distinct chunks. The text ends in spaces.
    """
    size = start = code = 0
    is_plain = True
    for place in range(len(codes) - 3):
        kind = kinds[np.uint32(min(codes[place], len(kinds) - 1))]
        is_gap = kind == _SPACE and not _parts_thousands(codes, place)
        if is_gap or (kind == _CLOSING and is_plain and codes[place + 1] <= _BLANK):
            spans[size, 0], spans[size, 1], spans[size, 2], hashes[size] = start, place, is_plain, code | 1
            size, start, code, is_plain = size + (place > start), place + is_gap, 0, True
        if not is_gap:
            code = (code ^ (code >> 29) ^ (codes[place] + 1)) * 0x2545F4914F6CDD1D
            is_plain &= kind == _PLAIN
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
