"""Rough pronunciations, so that a name or a loanword looks alike across languages and scripts."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from miner.arrays import Ints
from miner.kernels import subkernel
from miner.text.words.normalise import folded, romanised

LONGEST = 16

_DIGRAPHS = {"ph": "f", "dzh": "j", "x": "ks", "qu": "kv", "sch": "s", "tio": "sio", "tsi": "si"}
_SOFT_C = re.compile(r"c(?=[eiy])")
_LETTERS = bytes.maketrans(b"cqwyjz", b"kkviis")


def sounds(keys: Iterable[str]) -> list[str]:
    """Merge the letters that languages use for one sound: "Clinton" and "Клинтон" both give "klinton"."""
    # One long string, since a few passes over it cost less than a few calls for each word.
    text = "".join(f"{romanised(folded(key))}\n" for key in keys)
    for letters, sound in _DIGRAPHS.items():
        text = text.replace(letters, sound)
    codes = np.frombuffer(
        _SOFT_C.sub("s", text).encode(errors="surrogatepass").translate(_LETTERS, b"h"), np.uint8
    )
    is_doubled = (codes == np.roll(codes, -1)) & (codes >= ord("a")) & (codes <= ord("z"))
    return bytes(codes[~is_doubled]).decode(errors="surrogatepass").split("\n")[:-1]


class Sounds(NamedTuple):
    """The first LONGEST letters of each word's sound, their number, and a bit for each letter it has.

    Numbers and punctuation have length 0.
    """

    letters: Ints
    lengths: Ints
    masks: Ints

    @classmethod
    def of(cls, spoken: list[str]) -> "Sounds":
        plain = [sound if sound.isascii() and sound.isalpha() else "" for sound in spoken]
        codes = np.array(plain, f"S{LONGEST}").view(np.int8).reshape(len(plain), LONGEST)
        masks = np.bitwise_or.reduce((codes > 0) << (codes & 31).astype(np.int32), axis=1)
        return cls(codes & 31, (codes > 0).sum(axis=1, dtype=np.int32), masks)


@subkernel
def count_bits(bits: int) -> int:
    # The compiler turns this loop into one instruction.
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


@subkernel
def common_letters(places: Ints, length: int, other: Ints, other_length: int) -> int:
    """The length of the longest common subsequence, by Allison and Dix's bit-parallel method.

    Bit k of `places[letter]` says that the first word has that letter at k.
    """
    unused = -1
    for position in range(other_length):
        matched = unused & places[other[position]]
        unused = (unused + matched) | (unused - matched)
    return count_bits(~unused & ((1 << length) - 1))
