"""A lexicon as kernels use it: over the term numbers of two corpora."""

from collections import defaultdict
from itertools import count
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints, narrowed, offsets_of, ranks_within
from miner.lexicon.table import Lexicon, normalised, renumbered, scale_rows
from miner.text.corpus import Terms, Text
from miner.text.words.normalise import STEM_LENGTH, stem

_SHORTEST_SOUND = 4
_FREQUENCY_SLACK = 10
LEAST_TRANSLATION = 0.03
# These depend on the corpora alone, so they serve every round of feedback.
_LIKE_SPELLINGS = WeakKeyDictionary[Terms, WeakKeyDictionary[Terms, sparse.csr_array]]()


class SparseRows(NamedTuple):
    """Term `s` translates to `terms[offsets[s] : offsets[s + 1]]`."""

    offsets: Ints
    terms: Ints
    probabilities: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array, most: int | None = None, least: float = 0.0) -> "SparseRows":
        """Keep the `most` best entries of each row that exceed `least`, the likeliest first."""
        kept = matrix.data > least
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))[kept]
        terms, probabilities = matrix.indices[kept], matrix.data[kept]
        ranks = ranks_within(rows, probabilities)
        best = np.flatnonzero(ranks < (most or len(ranks)))
        offsets = offsets_of(np.bincount(rows[best], minlength=matrix.shape[0]))
        order = np.empty_like(best)
        order[offsets[rows[best]] + ranks[best]] = best
        return cls(offsets, terms[order].astype(np.int32), probabilities[order].astype(np.float32))

    @classmethod
    def whole(cls, matrix: sparse.csr_array) -> "SparseRows":
        """Every entry, in the matrix's order. It may share arrays, so the matrix must not be sorted later."""
        kinds = (matrix.indptr, np.int64), (matrix.indices, np.int32), (matrix.data, np.float32)
        return cls(*(array.astype(kind, copy=False) for array, kind in kinds))

    @classmethod
    def empty(cls, height: int, entries: int) -> "SparseRows":
        """For a kernel to fill. It may write one entry too many."""
        return cls(
            np.zeros(height + 1, np.int64), np.empty(entries + 1, np.int32), np.empty(entries + 1, np.float32)
        )

    def trimmed(self) -> "SparseRows":
        size = self.offsets[-1]
        return SparseRows(self.offsets, self.terms[:size].copy(), self.probabilities[:size].copy())

    def matrix(self, width: int) -> sparse.csr_array:
        shape = len(self.offsets) - 1, width
        return sparse.csr_array((self.probabilities, self.terms, narrowed(self.offsets)), shape=shape)


class Glosses(NamedTuple):
    """A corpus, and P(stem of the other side | term) for its terms.

    A query takes so many `translations` of a term, if they exceed `least`, and so many terms in all.
    """

    text: Text
    table: sparse.csr_array
    translations: int
    least: float
    query_terms: int


def likely_translations(table: sparse.csr_array, least: float = LEAST_TRANSLATION) -> sparse.csr_array:
    """A copy without the entries that are too doubtful to translate a whole document with."""
    table = table.copy()
    table.data *= table.data >= least
    table.eliminate_zeros()
    return table


def best_words(table: sparse.csr_array, other: Terms, most: int, least: float) -> sparse.csr_array:
    """For queries: the `most` likeliest translations of each row that exceed `least` and are no marks."""
    table = table.copy()
    table.data *= other.is_word[table.indices]
    return SparseRows.of(table, most, least).matrix(len(other))


def project(lexicon: Lexicon, source: Terms, target: Terms) -> tuple[sparse.csr_array, Floats]:
    """P(target term | source term), and how often the lexicon saw each source term.

    Words that share a term are averaged by their counts. Translations that the target corpus lacks are
    left out, so a row may sum to less than 1.
    """
    rows = source.of_keys(lexicon.source_words)
    columns = target.of_keys(lexicon.target_words)
    evidence = np.bincount(rows + 1, lexicon.source_counts, len(source) + 1)[1:].astype(np.float32)
    counts = scale_rows(lexicon.forward, lexicon.source_counts)
    counts = renumbered(counts, rows, columns, (len(source), len(target)))
    return scale_rows(counts, 1 / np.maximum(evidence, 1e-30)), evidence


def translations(lexicon: Lexicon, source: Terms, target: Terms) -> sparse.csr_array:
    """Each term also translates to terms spelt like it: the more so, the less the lexicon saw of it.

    That carries names, numbers and cognates, and is all there is when the lexicon is empty.
    """
    (table, evidence), alike = project(lexicon, source, target), twin_stems(source, target)
    own_share = (np.diff(alike.indptr) > 0) / (1 + evidence)
    return scale_rows(table, 1 - own_share) + scale_rows(alike, own_share)


def twin_stems(source: Terms, target: Terms) -> sparse.csr_array:
    """P(target term | source term) by spelling alone."""
    known = _LIKE_SPELLINGS.setdefault(source, WeakKeyDictionary())
    if target not in known:
        known[target] = _like_spellings(source, target)
    return known[target]


def _like_spellings(source: Terms, target: Terms) -> sparse.csr_array:
    twins = target.find(source.names)
    rows = np.flatnonzero(twins >= 0)
    alike = sparse.csr_array(
        (np.ones(len(rows), np.float32), (rows, twins[rows])), shape=(len(source), len(target))
    )
    if source.rule is stem:
        numbers: defaultdict[str, int] = defaultdict(count().__next__)
        sounds = [
            [numbers[sound[:STEM_LENGTH]] for sound in terms.corpus.sounds] for terms in (source, target)
        ]
        by_sound = [
            sparse.csr_array(
                (terms.corpus.word_counts * long, (terms.of_word, own)), (len(terms), len(numbers))
            )
            for terms, own in zip((source, target), sounds, strict=True)
            for long in [np.fromiter(map(len, terms.corpus.sounds), np.int32) >= _SHORTEST_SOUND]
        ]
        alike = alike + normalised(by_sound[0]) @ normalised(by_sound[1].T.tocsr())
        alike = scale_rows(alike, 1 / np.maximum(alike.sum(axis=1), 1))
    # A frequent word cannot translate to a rare one, however alike they look: German and English "die".
    frequencies = [(terms.counts + 2) / max(terms.counts.sum(), 1) for terms in (source, target)]
    ratios = frequencies[1][alike.indices] / np.repeat(frequencies[0], np.diff(alike.indptr))
    alike.data = np.minimum(alike.data, _FREQUENCY_SLACK * ratios).astype(np.float32)
    alike.eliminate_zeros()
    return alike
