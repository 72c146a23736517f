"""The lexicon: word translation probabilities in both directions, with the evidence behind them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from itertools import chain

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints
from miner.lexicon.names.correspondences import Letters
from miner.lexicon.order import no_order

# A dictionary's headword weighs as much as a word that a seed holds this many times.
DICTIONARY_EVIDENCE = 3.0
_RICH_TOKENS = 300_000


@dataclass(frozen=True, eq=False)
class Lexicon:
    """Words are keys (see `text.words.normalise.key_of`), each listed once.

    `forward[s, t]` is P(t | s) and `backward[t, s]` is P(s | t); a row sums to at most 1. The counts
    say how often a word was seen. They weigh it when words merge into a stem or lexicons combine.
    `letters` says how names are spelt across the two languages, and `order` where links tend to lie.
    """

    source_language: str
    target_language: str
    source_words: list[str]
    target_words: list[str]
    forward: sparse.csr_array
    backward: sparse.csr_array
    source_counts: Floats
    target_counts: Floats
    letters: Letters = field(default_factory=Letters)
    order: Floats = field(default_factory=no_order)

    @classmethod
    def empty(cls, source_language: str, target_language: str) -> "Lexicon":
        table, counts = sparse.csr_array((0, 0), dtype=np.float32), np.zeros(0, np.float32)
        return cls(source_language, target_language, [], [], table, table, counts, counts)

    def __bool__(self) -> bool:
        return bool(self.forward.nnz or self.backward.nnz)

    @property
    def is_rich(self) -> bool:
        """Whether it has seen so much text that a run's own pairs add little."""
        return bool(self.target_counts.sum() > _RICH_TOKENS)

    def flipped(self) -> "Lexicon":
        return Lexicon(
            self.target_language,
            self.source_language,
            self.target_words,
            self.source_words,
            self.backward,
            self.forward,
            self.target_counts,
            self.source_counts,
            self.letters.flipped(),
            self.order.T,
        )

    def fingerprint(self) -> str:
        digest = blake2b("\n".join(self.source_words + self.target_words).encode(), digest_size=8)
        for table, counts in (self.forward, self.source_counts), (self.backward, self.target_counts):
            digest.update(table.indices.astype(np.int32).tobytes() + table.data.tobytes() + counts.tobytes())
        if self.order.any():
            digest.update(self.letters.content() + self.order.tobytes())
        return digest.hexdigest()


def scale_rows(table: sparse.csr_array, factors: Floats) -> sparse.csr_array:
    data = table.data * np.repeat(factors, np.diff(table.indptr))
    return sparse.csr_array((data.astype(np.float32), table.indices, table.indptr), shape=table.shape)


def normalised(table: sparse.csr_array) -> sparse.csr_array:
    """Each row divided by its sum."""
    return scale_rows(table, 1 / np.maximum(table.sum(axis=1), 1e-30))


def renumbered(
    table: sparse.csr_array, rows: Ints, columns: Ints, shape: tuple[int, int]
) -> sparse.csr_array:
    """Move entry (r, c) to (rows[r], columns[c]). Entries that meet are added; those sent to -1 go."""
    new_rows, new_columns = np.repeat(rows, np.diff(table.indptr)), columns[table.indices]
    kept = (new_rows >= 0) & (new_columns >= 0)
    return sparse.csr_array((table.data[kept], (new_rows[kept], new_columns[kept])), shape=shape)


def combine(lexicons: Sequence[Lexicon], weights: Sequence[float] | None = None) -> Lexicon:
    """Average each word's translations over the lexicons that know it: by evidence, or by `weights`."""
    if len(lexicons) == 1:
        return lexicons[0]
    source_words, source_places = _merge_vocabularies([lexicon.source_words for lexicon in lexicons])
    target_words, target_places = _merge_vocabularies([lexicon.target_words for lexicon in lexicons])
    shape = len(source_words), len(target_words)
    forward, source_counts = _average(lexicons, weights, source_places, target_places, shape)
    flipped = [lexicon.flipped() for lexicon in lexicons]
    backward, target_counts = _average(flipped, weights, target_places, source_places, shape[::-1])
    languages = lexicons[0].source_language, lexicons[0].target_language
    return Lexicon(
        *languages,
        source_words,
        target_words,
        forward,
        backward,
        source_counts,
        target_counts,
        Letters.join([lexicon.letters for lexicon in lexicons]),
        np.sum([lexicon.order for lexicon in lexicons], axis=0),
    )


def _merge_vocabularies(vocabularies: list[list[str]]) -> tuple[list[str], list[Ints]]:
    words = list(dict.fromkeys(chain.from_iterable(vocabularies)))
    place = dict(zip(words, range(len(words)), strict=True)).__getitem__
    return words, [np.fromiter(map(place, vocabulary), np.int32) for vocabulary in vocabularies]


def _average(
    lexicons: Sequence[Lexicon],
    weights: Sequence[float] | None,
    rows: list[Ints],
    columns: list[Ints],
    shape: tuple[int, int],
) -> tuple[sparse.csr_array, Floats]:
    total = sparse.csr_array(shape, dtype=np.float32)
    counts, shares = np.zeros(shape[0], np.float32), np.zeros(shape[0], np.float32)
    for number, lexicon in enumerate(lexicons):
        known = np.diff(lexicon.forward.indptr) > 0
        share = known * (lexicon.source_counts if weights is None else weights[number])
        total += renumbered(scale_rows(lexicon.forward, share), rows[number], columns[number], shape)
        shares[rows[number]] += share
        counts[rows[number]] += lexicon.source_counts
    return scale_rows(total, 1 / np.maximum(shares, 1e-30)), counts
