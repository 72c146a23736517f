"""Cross-language retrieval: each sentence becomes one translated BM25 query."""

from collections.abc import Callable

from miner.arrays import Ints, Pairs
from miner.index.protocol import Hits
from miner.retrieval.base import Search
from miner.retrieval.queries import QueryBuilder

Observer = Callable[["SentenceSearch", Ints, Pairs, Hits], None]


def default_budget(sentences: int) -> int:
    """Recall needs more postings in a larger corpus, but far from proportionally more."""
    return int(min(50 * max(sentences, 1000) ** (1 / 2), 300 * max(sentences, 1000) ** (1 / 3)))


class SentenceSearch(Search):
    # It is told of each search: the asking rows, and what `ranked` gives for them.
    observer: Observer | None = None

    def prepare(self) -> None:
        asking, searched = self.asking.corpus, self.searched.corpus
        budget = self.settings.budget or default_budget(len(searched))
        self.builder = QueryBuilder.of(
            asking, searched, self.lexicon, budget, self.settings.window, self.glosses
        )
        self._index = self.searched.index("sentences")

    def ranked(self, rows: Ints) -> tuple[Pairs, Hits]:
        """The candidates, and the engine's hit for each."""
        hits = self._index.search(self.builder.queries(rows), self.hits)
        found = self.searched.corpus.rows_of(hits.keys)
        kept = (found >= 0) & self.searched.usable[found]
        return Pairs.of(rows[hits.queries], found).take(kept), Hits(
            hits.queries[kept], hits.keys[kept], hits.scores[kept]
        )

    def candidates(self, rows: Ints) -> Pairs:
        pairs, hits = self.ranked(rows)
        if self.observer:
            self.observer(self, rows, pairs, hits)
        return pairs
