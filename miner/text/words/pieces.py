"""Parts of words: runs of letters that are just rare enough in a corpus to carry a meaning.

A prefix, an ending or the other half of a compound changes some of a word's pieces and leaves the rest.
Which of them do carry its meaning is for a lexicon to tell; see `lexicon.pooling`.
"""

import unicodedata

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints, narrowed
from miner.kernels import kernel, subkernel

# In bits: about four letters of English, two syllables of Korean. A word's opening is also taken longer.
PIECE_BITS, OPENING_BITS = 15.5, 27.0
_EDGE, _EDGE_BITS = ord("\n"), 3.5
# A rare letter counts for little more than a usual one, or "qu" would be a piece.
_SURPLUS_BITS = 1.0
# A few words cannot show how large an alphabet is.
_LEAST_BITS = 3.5
_HAN = 0x3400, 0x9FFF
_MOST_PIECES = 32


def code_points(text: str) -> Ints:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<i4")


class Pieces:
    """`of_word[word, piece]` is set for the pieces of each of `keys`. Numbers and marks have none."""

    def __init__(self, keys: list[str]) -> None:
        letters = _letters(keys)
        self._bits = _information(letters)
        offsets, hashes = _cut(letters, self._bits)
        self._hashes, numbers = np.unique(hashes, return_inverse=True)
        self.of_word = self._membership(offsets, numbers)

    def __len__(self) -> int:
        return len(self._hashes)

    def of_keys(self, keys: list[str]) -> sparse.csr_array:
        """[key, piece] for other words, such as a lexicon's. Pieces that the corpus lacks are left out."""
        offsets, hashes = _cut(_letters(keys), self._bits)
        # In order, the searches stay in the cache.
        numbers, order = np.empty(len(hashes), np.int64), np.argsort(hashes)
        numbers[order] = np.searchsorted(self._hashes, hashes[order])
        known = np.append(self._hashes, 0)[numbers] == hashes
        return self._membership(np.append(0, np.cumsum(known))[offsets], numbers[known])

    def _membership(self, offsets: Ints, numbers: Ints) -> sparse.csr_array:
        parts = np.ones(len(numbers), np.float32), numbers.astype(np.int32), narrowed(offsets)
        return sparse.csr_array(parts, shape=(len(offsets) - 1, len(self)))


def _letters(keys: list[str]) -> Ints:
    """All keys with an edge around each. Accents and the letters of a Hangul syllable come apart."""
    words = [key if key[:1].isalpha() else "" for key in keys]
    return code_points(unicodedata.normalize("NFD", "\n".join(["", *words, ""])))


def _information(letters: Ints) -> Floats:
    """By code point. The last entry stands for all higher ones."""
    counts = np.bincount(letters, minlength=_HAN[1] + 2).astype(np.float64)
    counts[_EDGE] = counts[_HAN[0] : _HAN[1] + 1] = 0
    shares = np.append(counts, 0) / max(counts.sum(), 1)
    bits = -np.log2(shares.clip(1e-9))
    bits = bits.clip(_LEAST_BITS, max(float(shares @ bits), _LEAST_BITS) + _SURPLUS_BITS)
    # A Chinese character has a meaning of its own.
    bits[_HAN[0] : _HAN[1] + 1], bits[_EDGE] = PIECE_BITS, _EDGE_BITS
    return np.asarray(bits)


@subkernel
def _piece(letters: Ints, bits: Floats, start: int, end: int, wanted: float) -> int:
    """A hash of the shortest run from `start` that has the `wanted` bits; 0 if `end` comes first."""
    code, total = 0, 0.0
    for place in range(start, end):
        code = (code ^ (code >> 29) ^ letters[place]) * 0x2545F4914F6CDD1D
        total += bits[min(letters[place], len(bits) - 1)]
        if total >= wanted:
            return int(code | 1)
    return 0


def _cut(letters: Ints, bits: Floats) -> tuple[Ints, Ints]:
    edges = np.flatnonzero(letters == _EDGE)
    offsets, hashes = np.zeros(len(edges), np.int64), np.empty(2 * len(letters), np.int64)
    _hash_pieces(letters, bits, edges, offsets, hashes)
    return offsets, hashes[: offsets[-1]]


@kernel
def _hash_pieces(letters: Ints, bits: Floats, edges: Ints, offsets: Ints, hashes: Ints) -> None:
    size = 0
    for word in range(len(edges) - 1):
        start, end = edges[word], edges[word + 1] + 1
        for place in range(start - 1, min(end - 1, start + _MOST_PIECES)):
            code = _piece(
                letters, bits, max(place, start), end, OPENING_BITS if place < start else PIECE_BITS
            )
            for earlier in range(offsets[word], size):
                code *= hashes[earlier] != code
            hashes[size] = code
            size += code != 0
        offsets[word + 1] = size
