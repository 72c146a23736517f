"""BM25 over arrays in memory, a term at a time. For the text of one run, it is faster than tantivy."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, repeat

import numpy as np
from scipy import sparse

from miner.arrays import ABSENT, Floats, Ints
from miner.index.checks import MAX_QUERY_TERMS
from miner.index.items import IndexedText
from miner.index.protocol import Hits, Queries
from miner.kernels import kernel, subkernel
from miner.text.basics import UNDATED
from miner.text.words.normalise import STEM_LENGTH

_K1, _B = 1.2, 0.75
# Lucene and tantivy keep a length exactly up to this, and beyond it only four bits of the rest.
_EXACT_LENGTH, _LENGTH_BITS = 24, 4


class Postings:
    """Implements `protocol.Index`. `counts` is [text, term], and the other arrays go by text."""

    def __init__(self, counts: sparse.csr_array, terms: Sequence[str], keys: Ints, days: Ints) -> None:
        lengths = np.asarray(counts.sum(axis=1), np.int64)
        # In the order of their days, the texts of a window are one stretch of each term's postings.
        order = np.flatnonzero(lengths)[np.argsort(days[lengths > 0], kind="stable")]
        self._keys, self._days, lengths = keys[order].astype(np.int64), days[order], lengths[order]
        self._terms, self._numbers = terms, dict(zip(terms, count()))
        postings = counts[order].tocsc()
        self._offsets, self._texts = postings.indptr.astype(np.int64), postings.indices.astype(np.uint32)
        holders = np.diff(postings.indptr)
        rarity = np.log1p((len(order) - holders + 0.5) / (holders + 0.5)).astype(np.float32)
        norms = _K1 * (1 - _B + _B * _as_stored(lengths) * len(order) / max(lengths.sum(), 1))
        saturated = postings.data / (postings.data + norms.astype(np.float32)[postings.indices])
        self._impacts = (np.repeat(rarity * np.float32(_K1 + 1), holders) * saturated).astype(np.float32)

    @classmethod
    def of(cls, entries: Iterable[IndexedText]) -> "Postings":
        numbers: defaultdict[str, int] = defaultdict(count().__next__)
        rows, terms = [], array("i")
        for key, words, day in entries:
            terms.extend(numbers[word[:STEM_LENGTH]] for word in words.split())
            rows.append((key, day, len(terms)))
        keys, days, ends = np.array(rows, np.int64).reshape(-1, 3).T
        parts = np.ones(len(terms), np.float32), np.array(terms, np.int32), np.append(0, ends)
        counts = sparse.csr_array(parts, shape=(len(keys), len(numbers)))
        counts.sum_duplicates()
        return cls(counts, list(numbers), keys, days)

    def search(self, queries: Queries, limit: int) -> Hits:
        terms = queries.terms.astype(np.int32)
        if queries.vocabulary is not self._terms:
            names = map(queries.vocabulary.__getitem__, terms.tolist())
            terms = np.fromiter(map(self._numbers.get, names, repeat(ABSENT)), np.int32, len(terms))
        asked = queries.offsets.astype(np.int64), terms, queries.weights.astype(np.float32)
        index = self._offsets, self._texts, self._impacts, self._keys
        texts, scores = _best(index, asked, self._stretches(queries), min(limit, max(len(self._keys), 1)))
        found = texts != ABSENT
        return Hits(np.nonzero(found)[0].astype(np.int32), self._keys[texts[found]], scores[found])

    def _stretches(self, queries: Queries) -> Ints:
        """[query, stretch, (first text, end)]: the undated texts, and the dated ones in the window."""
        undated, days = np.searchsorted(self._days, UNDATED, "right"), queries.days.astype(np.int64)
        stretches = np.tile([[0, undated], [undated, len(self._days)]], (len(days), 1, 1))
        if queries.window is not None:
            near = np.searchsorted(self._days, days[:, None] + [-queries.window, queries.window + 1])
            stretches[days != UNDATED, 1] = near[days != UNDATED].clip(undated)
        return stretches


def _as_stored(lengths: Ints) -> Ints:
    rest = (lengths - _EXACT_LENGTH).clip(0)
    lost_bits = (np.frexp(rest)[1] - _LENGTH_BITS).clip(0)
    return np.asarray(lengths - rest + (rest >> lost_bits << lost_bits))


@kernel
def _best(
    index: tuple[Ints, Ints, Floats, Ints], queries: tuple[Ints, Ints, Floats], stretches: Ints, limit: int
) -> tuple[Ints, Floats]:
    """[query, rank]: texts, padded with ABSENT, and their scores. Ties go to the lower key."""
    (offsets, texts, impacts, keys), (starts, terms, weights) = index, queries
    best, scores = np.full((len(stretches), limit), ABSENT), np.zeros((len(stretches), limit), np.float32)
    sums, touched = np.zeros(len(keys), np.float32), np.empty(len(keys) + 1, np.uint32)
    for query in range(len(stretches)):
        size = 0
        for place in range(starts[query], min(starts[query + 1], starts[query] + MAX_QUERY_TERMS)):
            term, weight = terms[place], weights[place]
            for part in range(2 * (term != ABSENT and weight > 0)):
                first = _first_from(texts, offsets[term], offsets[term + 1], stretches[query, part, 0])
                end = _first_from(texts, first, offsets[term + 1], stretches[query, part, 1])
                for posting in range(np.uint64(first), np.uint64(end)):
                    text = touched[size] = texts[posting]
                    size += sums[text] == 0
                    sums[text] += weight * impacts[posting]
        own, own_scores, least = best[query], scores[query], np.float32(0)
        for text in touched[:size]:
            score, sums[text] = sums[text], 0
            if score >= least:
                rank = limit
                while rank and (
                    score > own_scores[rank - 1]
                    or (score == own_scores[rank - 1] and keys[text] < keys[own[rank - 1]])
                ):
                    rank -= 1
                    if rank + 1 < limit:
                        own[rank + 1], own_scores[rank + 1] = own[rank], own_scores[rank]
                if rank < limit:
                    own[rank], own_scores[rank] = text, score
                least = own_scores[limit - 1]
    return best, scores


@subkernel
def _first_from(texts: Ints, start: int, end: int, text: int) -> int:
    """The first posting in `start : end` with this text or a later one."""
    while start < end:
        middle = (start + end) // 2
        start, end = (middle + 1, end) if texts[middle] < text else (start, middle)
    return start
