"""A lexicon as kernels use it: over the term numbers of two corpora."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints, offsets_of, ranks_within
from miner.lexicon.table import Lexicon, renumbered, scale_rows
from miner.text.corpus import Terms


class Table(NamedTuple):
    """Term `s` translates to `terms[offsets[s] : offsets[s + 1]]`, the likeliest first."""

    offsets: Ints
    terms: Ints
    probabilities: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array, most: int | None = None, least: float = 0.0) -> "Table":
        """Keep the `most` best entries of each row that exceed `least`."""
        kept = matrix.data > least
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))[kept]
        terms, probabilities = matrix.indices[kept], matrix.data[kept]
        ranks = ranks_within(rows, probabilities)
        best = np.flatnonzero(ranks < (most or len(ranks)))
        offsets = offsets_of(np.bincount(rows[best], minlength=matrix.shape[0]))
        order = np.empty_like(best)
        order[offsets[rows[best]] + ranks[best]] = best
        return cls(offsets, terms[order].astype(np.int32), probabilities[order].astype(np.float32))


def project(lexicon: Lexicon, source: Terms, target: Terms) -> tuple[sparse.csr_array, Floats]:
    """P(target term | source term), and how often the lexicon saw each source term.

    Words that share a term are averaged by their counts. Translations that the target corpus lacks are
    left out, so a row may sum to less than 1.
    """
    rows = source.find(map(source.rule, lexicon.source_words))
    columns = target.find(map(target.rule, lexicon.target_words))
    evidence = np.bincount(rows + 1, lexicon.source_counts, len(source) + 1)[1:].astype(np.float32)
    counts = scale_rows(lexicon.forward, lexicon.source_counts)
    counts = renumbered(counts, rows, columns, (len(source), len(target)))
    return scale_rows(counts, 1 / np.maximum(evidence, 1e-30)), evidence


def translations(lexicon: Lexicon, source: Terms, target: Terms) -> sparse.csr_array:
    """`project`, with each term also translating to itself: the more so, the less the lexicon saw of it.

    That carries names, numbers and cognates, and is all there is when the lexicon is empty.
    """
    table, evidence = project(lexicon, source, target)
    twins = target.find(source.names)
    rows = np.flatnonzero(twins >= 0)
    own_share = np.where(twins >= 0, 1 / (1 + evidence), 0).astype(np.float32)
    identity = sparse.csr_array((own_share[rows], (rows, twins[rows])), shape=table.shape)
    return scale_rows(table, 1 - own_share) + identity
