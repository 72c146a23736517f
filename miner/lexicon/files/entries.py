"""From the entries of a dictionary or probability table to a lexicon of single-token keys."""

import html
import re
from array import array
from collections import defaultdict
from dataclasses import replace
from itertools import chain, count
from typing import NamedTuple

import numpy as np
import regex
from scipy import sparse

from miner.arrays import Floats, Ints, offsets_of
from miner.formats.languages import UNKNOWN
from miner.lexicon.table import DICTIONARY_EVIDENCE, Lexicon, normalised, scale_rows
from miner.text.words.normalise import is_word, key_of
from miner.text.words.tokens import tokenise

# A longer entry is an idiom or an explanation, and says little about any one of its words.
MAX_ENTRY_WORDS = 4

_EMPTY_WORDS = {"NULL", "<eps>"}
_MOSES_ESCAPE = re.compile(r"&(?:amp|apos|quot|lt|gt|#91|#93|#124);")
_HAN_WORD = regex.compile(r"\p{Han}+")


class Entries:
    """Lines of two fields and a number. Each distinct field is numbered, and later tokenised, once."""

    def __init__(self) -> None:
        self._first: dict[str, int] = defaultdict(count().__next__)
        self._second: dict[str, int] = defaultdict(count().__next__)
        self._rows, self._columns, self._values = array("i"), array("i"), array("d")

    def __len__(self) -> int:
        return len(self._values)

    def add(self, first: str, second: str, value: float) -> None:
        self._rows.append(self._first[first])
        self._columns.append(self._second[second])
        self._values.append(value)

    def fields(self, column: int) -> list[str]:
        return list(self._second if column else self._first)

    @property
    def values(self) -> Floats:
        return np.asarray(self._values)

    def table(self, values: Floats) -> sparse.csr_array:
        """`values`, one a line, by first and second field. Of repeated lines the first counts."""
        rows, columns = np.asarray(self._rows), np.asarray(self._columns)
        _, kept = np.unique((rows.astype(np.int64) << 32) | columns, return_index=True)
        shape = len(self._first), len(self._second)
        return sparse.csr_array((values[kept], (rows[kept], columns[kept])), shape=shape)


class Column(NamedTuple):
    """The keys in a column's fields. `shares[f, k]` is how much of field `f` key `k` stands for."""

    keys: list[str]
    shares: sparse.csr_array

    @classmethod
    def of(cls, fields: list[str]) -> "Column":
        numbers: dict[str, int] = defaultdict(count().__next__)
        keys = [found if len(found) <= MAX_ENTRY_WORDS else [] for found in map(keys_of, fields)]
        places: Ints = np.fromiter(map(numbers.__getitem__, chain.from_iterable(keys)), np.int32)
        # A key that many fields hold, like the "to" of "to go", carries little of their meaning.
        weights = 1 / np.sqrt(np.bincount(places)[places])
        offsets = offsets_of(list(map(len, keys)))
        shares = sparse.csr_array((weights, places, offsets), shape=(len(fields), len(numbers)))
        return cls(list(numbers), normalised(shares))

    @property
    def claims(self) -> sparse.csr_array:
        """How far a field's translations hold for each key: fully for a lone word, faintly in a phrase."""
        return self.shares.power(2)


def keys_of(field: str) -> list[str]:
    """A field's distinct words, or its punctuation if it has no words."""
    if field in _EMPTY_WORDS:
        return []
    if "&" in field:
        field = _MOSES_ESCAPE.sub(lambda escape: html.unescape(escape[0]), field)
    # Out of context the segmenter may split a word that it keeps whole in a sentence.
    tokens = [field] if _HAN_WORD.fullmatch(field) else tokenise(field)
    keys = list(dict.fromkeys(map(key_of, tokens)))
    return list(filter(is_word, keys)) or keys


def from_probabilities(
    given: Column, produced: Column, table: sparse.csr_array, counts: Floats | None = None
) -> Lexicon:
    """A lexicon with only its forward direction, from P(produced field | given field)."""
    if counts is None:
        # The more often an aligner saw a word, the more translations it lists, ever more slowly.
        counts = np.maximum((table > 0).sum(axis=1) ** 1.5 / 3, DICTIONARY_EVIDENCE)
    claims = scale_rows(given.claims, counts).T.tocsr()
    evidence = claims.sum(axis=1)
    forward = scale_rows(claims @ table @ produced.shares, 1 / np.maximum(evidence, 1e-30))
    backward = sparse.csr_array(forward.shape[::-1], dtype=np.float32)
    return assemble(given.keys, produced.keys, forward, backward, evidence, np.zeros(len(produced.keys)))


def from_weights(first: Column, second: Column, table: sparse.csr_array) -> Lexicon:
    """A lexicon from weights that say how well two fields go together, in neither direction."""
    forward = normalised(first.claims.T.tocsr() @ table @ second.shares)
    backward = normalised(second.claims.T.tocsr() @ table.T @ first.shares)
    first_counts, second_counts = (
        DICTIONARY_EVIDENCE * np.minimum(column.claims.sum(axis=0), 1) for column in (first, second)
    )
    return assemble(first.keys, second.keys, forward, backward, first_counts, second_counts)


def assemble(
    source_words: list[str],
    target_words: list[str],
    forward: sparse.csr_array,
    backward: sparse.csr_array,
    source_counts: Floats,
    target_counts: Floats,
) -> Lexicon:
    """A lexicon of unnamed languages. A word without translations has no evidence."""
    tables, counts = [], []
    for table, evidence in (forward, source_counts), (backward, target_counts):
        tables.append(table.sorted_indices())
        tables[-1].eliminate_zeros()
        counts.append((evidence * (np.diff(tables[-1].indptr) > 0)).astype(np.float32))
    languages = UNKNOWN, UNKNOWN
    return Lexicon(*languages, source_words, target_words, tables[0], tables[1], counts[0], counts[1])


def completed(lexicon: Lexicon) -> Lexicon:
    """Derive a direction that the lexicon lacks from the other, by Bayes' rule with its counts as prior."""
    if lexicon.backward.nnz:
        return lexicon if lexicon.forward.nnz else completed(lexicon.flipped()).flipped()
    joint = scale_rows(lexicon.forward, lexicon.source_counts).T.tocsr()
    return replace(lexicon, backward=normalised(joint), target_counts=joint.sum(axis=1).astype(np.float32))
