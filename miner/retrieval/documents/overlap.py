"""The sentence filters of Munteanu and Marcu (2005): length ratio and word overlap."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints, Pairs
from miner.kernels import kernel
from miner.retrieval.documents.pairing import rarity
from miner.scoring.lengths import LENGTH_RATIO, Stems, length_ratios, stems_in
from miner.text.corpus import Corpus

LEAST_OVERLAP = 0.5


class _LinkedStems(NamedTuple):
    """One side's sentences. Stem `s` is linked to the other side's `links[offsets[s] : offsets[s + 1]]`."""

    stems: Stems
    offsets: Ints
    links: Ints
    rarity: Floats


class OverlapFilter:
    """`links[s, t]` is set where two stems translate each other."""

    def __init__(self, asking: Corpus, searched: Corpus, links: sparse.csr_array) -> None:
        self._asking, self._searched = (
            _LinkedStems(
                Stems.of(corpus),
                table.indptr.astype(np.int64),
                table.indices.astype(np.int32),
                rarity(corpus),
            )
            for corpus, table in ((asking, links), (searched, links.T.tocsr()))
        )

    def passing(self, pairs: Pairs) -> tuple[Pairs, Floats]:
        """The pairs that pass, and the share of their words, weighted by rarity, that is translated."""
        lengths = self._asking.stems.lengths(pairs.source), self._searched.stems.lengths(pairs.target)
        pairs = pairs.take(length_ratios(*lengths) < LENGTH_RATIO)
        forward = _overlaps(self._asking, self._searched, pairs)
        pairs, forward = pairs.take(forward > 0), forward[forward > 0]
        backward = _overlaps(self._searched, self._asking, pairs.flipped())
        return pairs.take(backward > 0), (forward + backward)[backward > 0] / 2


@kernel
def _overlaps(left: _LinkedStems, right: _LinkedStems, pairs: Pairs) -> Floats:
    """The weighted share of each right sentence that its left one translates; 0 if it fails the filter.

    Only words with some translation count against a pair, or a small lexicon would let nothing pass.
    """
    overlaps = np.zeros(len(pairs.source), np.float32)
    translated_by = np.full(len(right.rarity), -1, np.int32)
    for pair, row in enumerate(pairs.source):
        if pair == 0 or row != pairs.source[pair - 1]:
            for word in stems_in(left.stems, row):
                for link in range(left.offsets[word], left.offsets[word + 1]):
                    translated_by[left.links[link]] = row
        translated = translatable = 0
        translated_weight = weight = 0.0
        for word in stems_in(right.stems, pairs.target[pair]):
            translated += translated_by[word] == row
            translatable += right.offsets[word + 1] > right.offsets[word]
            translated_weight += right.rarity[word] * (translated_by[word] == row)
            weight += right.rarity[word]
        if translated >= LEAST_OVERLAP * translatable:
            overlaps[pair] = translated_weight / weight
    return overlaps
