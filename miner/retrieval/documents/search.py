"""From paired documents to candidate sentences."""

from itertools import chain

import numpy as np
from scipy import sparse

from miner import progress
from miner.arrays import Ints, Pairs, offsets_of, ranks_within
from miner.errors import MinerError
from miner.lexicon.lookup import best_words, translations
from miner.lexicon.table import Lexicon
from miner.retrieval.base import Search
from miner.retrieval.documents.overlap import OverlapFilter
from miner.retrieval.documents.pairing import Listed, Retrieved, members, within_window
from miner.text.corpus import NO_DOCUMENT, Corpus
from miner.text.words.normalise import stem

_TRANSLATIONS = 5
_LEAST_PROBABILITY = 0.03
_PAIRS_AT_ONCE = 500_000


class DocumentSearch(Search):
    def prepare(self) -> None:
        self._check_documents()
        asking, searched = self.asking.corpus, self.searched.corpus
        forward = _best_translations(self.lexicon, asking, searched)
        backward = _best_translations(self.lexicon.flipped(), searched, asking)
        self._filter = OverlapFilter(asking, searched, (forward + backward.T).tocsr())
        self._members = members(searched, self.searched.usable)
        self._pairing: Listed | Retrieved
        if path := self.settings.document_pairs:
            self._pairing = Listed(path, self.task, backward=self.backward)
        else:
            self._pairing = Retrieved(
                asking, self.searched, forward, self.settings.window, self.settings.document_hits
            )

    def candidates(self, rows: Ints) -> Pairs:
        rows = rows[self.asking.corpus.documents[rows] != NO_DOCUMENT]
        documents, places = np.unique(self.asking.corpus.documents[rows], return_inverse=True)
        sentences = self._partner_table(documents) @ self._members
        sentences.sort_indices()
        # Two long documents make millions of pairs, so only some rows are expanded at a time.
        batch_of = offsets_of(np.diff(sentences.indptr)[places])[:-1] // _PAIRS_AT_ONCE
        batches = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(batch_of)) + 1)
        return Pairs.join(self._best(rows[batch], sentences[places[batch]]) for batch in batches)

    def document_pairs(self, rows: Ints) -> list[tuple[str, str, float]]:
        """(source id, target id, BM25) for the documents of the asking `rows`. A listed pair scores nan."""
        asking, searched = self.asking.corpus, self.searched.corpus
        documents = np.setdiff1d(asking.documents[rows], NO_DOCUMENT).tolist()
        pairs = [
            (asking.document_ids[document], searched.document_ids[partner.document], partner.score)
            for document, partners in zip(documents, self._pairing.partners(documents), strict=True)
            for partner in partners
        ]
        return [(right, left, score) for left, right, score in pairs] if self.backward else pairs

    def _check_documents(self) -> None:
        if self.task.archive:
            return
        for name, corpus in ("source", self.task.source), ("target", self.task.target):
            loose = np.count_nonzero(corpus.documents == NO_DOCUMENT)
            if loose and not corpus.document_ids:
                raise MinerError(
                    f"--search documents needs documents, and the {name} corpus holds single sentences only. "
                    "Give whole articles, as in JSON Lines with `id` and `text`, or use --search sentences."
                )
            if loose and not self.backward:
                progress.note(
                    f"--search documents leaves out {loose} {name} sentences that have no document."
                )

    def _partner_table(self, documents: Ints) -> sparse.csr_array:
        partners = self._pairing.partners(documents.tolist())
        numbers = np.array([partner.document for partner in chain.from_iterable(partners)], np.int32)
        table = np.ones(len(numbers), np.float32), numbers, offsets_of(list(map(len, partners)))
        return sparse.csr_array(table, shape=(len(documents), self._members.shape[0]))

    def _best(self, rows: Ints, sentences: sparse.csr_array) -> Pairs:
        pairs = Pairs.of(np.repeat(rows, np.diff(sentences.indptr)), sentences.indices)
        if self.settings.window is not None:
            # The engine has seen to this, except for listed pairs.
            days = self.asking.corpus.days[pairs.source], self.searched.corpus.days[pairs.target]
            pairs = pairs.take(within_window(*days, self.settings.window))
        pairs, overlaps = self._filter.passing(pairs)
        ranks = ranks_within(np.searchsorted(rows, pairs.source), overlaps)
        pairs, ranks = pairs.take(ranks < self.hits), ranks[ranks < self.hits]
        return pairs.take(np.lexsort((ranks, pairs.source)))


def _best_translations(lexicon: Lexicon, source: Corpus, target: Corpus) -> sparse.csr_array:
    terms = source.terms(stem), target.terms(stem)
    matrix = translations(lexicon, *terms)
    matrix.data *= np.repeat(terms[0].is_word, np.diff(matrix.indptr))
    return best_words(matrix, terms[1], _TRANSLATIONS, _LEAST_PROBABILITY)
