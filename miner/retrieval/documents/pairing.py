"""Which documents go together: by BM25 over word-by-word translations, or as the user lists them."""

from collections import defaultdict
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner import progress
from miner.arrays import ABSENT, Bools, Floats, Ints, Pairs
from miner.errors import InputError
from miner.formats.bitext import read_id_pairs
from miner.index.protocol import Hits, Queries
from miner.lexicon.lookup import SparseRows
from miner.lexicon.training.model1 import term_counts
from miner.retrieval.base import Side
from miner.scoring.base import Scored, Task
from miner.text.basics import UNDATED, text_key
from miner.text.corpus import NO_DOCUMENT, Corpus
from miner.text.words.normalise import stem

_QUERY_TERMS = 150


class Partner(NamedTuple):
    """A document of the searched corpus, by number, and its BM25 score."""

    document: int
    score: float


def members(corpus: Corpus, included: Bools | bool = True) -> sparse.csr_array:
    """`[document, row]` is set for the `included` rows of each document."""
    rows = np.flatnonzero((corpus.documents != NO_DOCUMENT) & included)
    shape = len(corpus.document_ids), len(corpus)
    return sparse.csr_array((np.ones(len(rows), np.float32), (corpus.documents[rows], rows)), shape=shape)


class Retrieved:
    """Each document, translated word by word with `table`, is one query against the other side's."""

    def __init__(
        self,
        asking: Corpus,
        searched: Side,
        table: sparse.csr_array,
        window: int | None,
        hits: int,
        query_terms: int = _QUERY_TERMS,
    ) -> None:
        self._asking, self._table = asking, table
        self._window, self._hits, self._query_terms = window, hits, query_terms
        self._members = members(asking)
        self._terms = searched.corpus.terms(stem)
        self._rarity = rarity(searched.corpus)
        self._numbers = {text_key(name): number for number, name in enumerate(searched.corpus.document_ids)}
        self._index = searched.index("documents")
        self._found: dict[int, list[Partner]] = {}

    def partners(self, documents: list[int]) -> list[list[Partner]]:
        """Each document's partners, the best first. A document is searched for only once."""
        if new := [document for document in documents if document not in self._found]:
            pairs, scores = self.search(np.array(new))
            found: dict[int, list[Partner]] = {document: [] for document in new}
            for document, partner, score in zip(
                *(column.tolist() for column in (*pairs, scores)), strict=True
            ):
                found[document].append(Partner(partner, score))
            self._found.update(found)
        return [self._found[document] for document in documents]

    def search(self, documents: Ints) -> Scored:
        """(asking document, searched document) with BM25, by document and then the best first."""
        hits = self.hits(documents)
        partners = np.fromiter(map(self._numbers.get, hits.keys.tolist(), repeat(ABSENT)), np.int32)
        return Scored(Pairs.of(documents[hits.queries], partners), hits.scores).take(partners != ABSENT)

    def hits(self, documents: Ints) -> Hits:
        return self._index.search(self._queries(documents), self._hits)

    def _queries(self, documents: Ints) -> Queries:
        sentences = self._members[documents]
        rows, starts = sentences.indices, sentences.indptr
        joined = sparse.csr_array((sentences.data, np.arange(len(rows)), starts))
        bags = joined @ term_counts(self._asking.terms(stem), rows) @ self._table
        bags.sort_indices()
        # The root damps repeats, as BM25 does on the documents' side.
        bags.data = np.sqrt(bags.data) * (self._rarity * self._terms.is_word)[bags.indices]
        best = SparseRows.of(bags, self._query_terms)
        weights = best.probabilities / self._rarity[best.terms]
        order = np.lexsort((-weights, np.repeat(np.arange(len(documents)), np.diff(best.offsets))))
        days = self._asking.days[rows[starts[:-1]]]
        return Queries(self._terms.names, best.offsets, best.terms[order], weights[order], days, self._window)


class Listed:
    """The pairs in a file of `source id TAB target id`."""

    def __init__(self, path: Path, task: Task, *, backward: bool) -> None:
        source, target = task.source, task.target
        sources, targets = (
            {name: n for n, name in enumerate(side.document_ids)} for side in (source, target)
        )
        listed = dict.fromkeys(read_id_pairs(path, task.reading))
        known = [
            (sources[left], targets[right]) for left, right in listed if left in sources and right in targets
        ]
        if not known and not task.archive:
            swapped = any(left in targets and right in sources for left, right in listed)
            remedy = (
                "Put the source id first" if swapped else "Give two ids a line, as the corpora spell them"
            )
            raise InputError(path, None, "no line names a source document and a target document", remedy)
        if len(known) < len(listed) and not backward and not task.archive:
            left, right = next(pair for pair in listed if pair[0] not in sources or pair[1] not in targets)
            progress.note(
                f"{path}: {len(listed) - len(known)} of {len(listed)} pairs name a document that the corpora "
                f"lack, such as {left} with {right}."
            )
        self.pairs = Pairs.of(*np.array(known).reshape(-1, 2).T)
        self._partners = defaultdict(list)
        for asking, searched in (pair[::-1] if backward else pair for pair in known):
            self._partners[asking].append(Partner(searched, np.nan))

    def partners(self, documents: list[int]) -> list[list[Partner]]:
        return [self._partners.get(document, []) for document in documents]


def within_window(days: Ints, other_days: Ints, window: int | None) -> Bools:
    near = np.abs(days - other_days) <= (np.inf if window is None else window)
    return np.asarray(near | (days == UNDATED) | (other_days == UNDATED))


def rarity(corpus: Corpus) -> Floats:
    """Each stem's inverse sentence frequency, always above 0."""
    return np.log1p(len(corpus) / np.maximum(corpus.terms(stem).sentence_counts, 1)).astype(np.float32)
