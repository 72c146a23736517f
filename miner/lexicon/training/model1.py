"""IBM Model 1 (Brown et al. 1993) in both directions, with a prior for links near the diagonal.

Words are aligned by their stems, which copes with a small seed. The links are then counted by whole
word, so that one lexicon serves scorers that use words and scorers that use stems of any length.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner import progress
from miner.arrays import Floats, Ints, Pairs
from miner.kernels import batches, ordered_map
from miner.lexicon.table import Lexicon, normalised, renumbered
from miner.lexicon.training.expectation import LEAST_PROBABILITY, Direction
from miner.text.corpus import Corpus, Terms
from miner.text.words.normalise import whole

ITERATIONS = 5
TENSION = 4.0

_BATCH = 10_000


class Links(NamedTuple):
    """Word links: the pair, the two token positions in it, and the link's posterior in each direction."""

    pair: Ints
    source: Ints
    target: Ints
    forward: Floats
    backward: Floats


class Aligner:
    """Model 1, fitted to `pairs`."""

    def __init__(
        self,
        source: Corpus,
        target: Corpus,
        pairs: Pairs,
        *,
        iterations: int = ITERATIONS,
        tension: float = TENSION,
        workers: int | None = None,
    ) -> None:
        self.source, self.target, self.pairs = source, target, pairs
        self._workers = workers
        self._forward = Direction(source, target, pairs, tension)
        self._backward = Direction(target, source, pairs.flipped(), tension)
        with progress.bar("Aligning words", 2 * iterations) as advance:
            list(
                ordered_map(
                    lambda way: way.fit(iterations, advance), (self._forward, self._backward), workers
                )
            )

    def links(self) -> Iterator[Links]:
        """The links of any weight, batch by batch, in order of pair and position."""
        return ordered_map(self._links_of, batches(self.pairs.size, _BATCH), self._workers)

    def lexicon(self) -> Lexicon:
        forward, backward = ordered_map(Direction.word_counts, (self._forward, self._backward), self._workers)
        sides = zip((self.source, self.target), self.pairs, strict=True)
        counts = (
            np.bincount(side.terms(whole).in_rows(rows)[0], minlength=len(side.terms(whole)))
            for side, rows in sides
        )
        source, target = (each.astype(np.float32) for each in counts)
        return lexicon_of(self.source, self.target, forward, backward.T.tocsr(), source, target)

    def _links_of(self, batch: slice) -> Links:
        forward, backward = self._forward.links(batch), self._backward.links(batch)
        pair, target, source = _unpacked(backward[0])
        codes, merged = np.unique(
            np.append(forward[0], pair << 32 | source << 16 | target), return_inverse=True
        )
        posteriors = np.zeros((2, len(codes)), np.float32)
        posteriors[0, merged[: len(forward[1])]] = forward[1]
        posteriors[1, merged[len(forward[1]) :]] = backward[1]
        return Links(*_unpacked(codes + (batch.start << 32)), *posteriors)


def _unpacked(codes: Ints) -> tuple[Ints, Ints, Ints]:
    return codes >> 32, codes >> 16 & 0xFFFF, codes & 0xFFFF


def train(
    source: Corpus,
    target: Corpus,
    *,
    iterations: int = ITERATIONS,
    tension: float = TENSION,
    workers: int | None = None,
) -> Lexicon:
    """Learn a lexicon from two corpora whose rows translate each other. `tension` 0 is plain Model 1."""
    pairs = Pairs.row_for_row(len(source))
    return Aligner(source, target, pairs, iterations=iterations, tension=tension, workers=workers).lexicon()


def lexicon_of(
    source: Corpus,
    target: Corpus,
    forward: sparse.csr_array,
    backward: sparse.csr_array,
    source_counts: Floats,
    target_counts: Floats,
) -> Lexicon:
    """A lexicon of the words that were seen, from link counts that are both indexed [source, target]."""
    seen = source_counts > 0, target_counts > 0
    rows, columns = (np.where(mask, np.cumsum(mask) - 1, -1) for mask in seen)
    shape = int(seen[0].sum()), int(seen[1].sum())
    tables = [renumbered(forward, rows, columns, shape), renumbered(backward, rows, columns, shape).T.tocsr()]
    for table in tables:
        table.data = normalised(table).data
        table.data[table.data < LEAST_PROBABILITY] = 0
        table.eliminate_zeros()
    return Lexicon(
        source.language,
        target.language,
        [source.terms(whole).names[term] for term in np.flatnonzero(seen[0])],
        [target.terms(whole).names[term] for term in np.flatnonzero(seen[1])],
        tables[0],
        tables[1],
        source_counts[seen[0]].astype(np.float32),
        target_counts[seen[1]].astype(np.float32),
    )


def term_counts(terms: Terms, rows: Ints) -> sparse.csr_array:
    """How often each of `rows` holds each term."""
    return terms.text.counts_in(rows, len(terms))
