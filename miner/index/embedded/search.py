"""BM25 search with tantivy."""

from collections.abc import Iterable
from functools import cache, partial
from itertools import pairwise, repeat
from pathlib import Path

import numpy as np
import tantivy
from tantivy import DocAddress, FieldType, Occur, Query

from miner.index.checks import MAX_QUERY_TERMS
from miner.index.items import IndexedText
from miner.index.protocol import Hits, Queries
from miner.text.basics import UNDATED
from miner.text.words.normalise import STEM_LENGTH

# Only what is needed is used. This much keeps some ten million sentences in one segment.
WRITER_BYTES = 1_000_000_000


def empty_index(folder: Path) -> tantivy.Index:
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("words", tokenizer_name="whitespace", index_option="freq")
    schema.add_integer_field("key", fast=True)
    schema.add_integer_field("day", indexed=True)
    schema.add_integer_field("item", indexed=True)
    # tantivy breaks ties by place in the segment, which this makes the order of the keys.
    return tantivy.Index(schema.build(), str(folder), sort_by_field="key")


def with_entries(
    index: tantivy.Index, entries: Iterable[tuple[int, IndexedText]], replaced: Iterable[int]
) -> tantivy.Index:
    """Each entry comes after the key of its item. Whatever the `replaced` items had before goes."""
    writer = index.writer(WRITER_BYTES, num_threads=1)
    for key in replaced:
        writer.delete_documents_by_term("item", key)
    for item, (key, words, day) in entries:
        if words:
            document = tantivy.Document()
            document.add_text("words", " ".join([word[:STEM_LENGTH] for word in words.split()]))
            document.add_integer("key", key)
            document.add_integer("day", day)
            document.add_integer("item", item)
            writer.add_document(document)
    writer.commit()
    writer.wait_merging_threads()
    return index


class TantivyIndex:
    """tantivy releases the GIL while it searches. The work around that is done a batch at a time."""

    def __init__(self, index: tantivy.Index) -> None:
        index.config_reader("manual")
        self._schema, self._searcher = index.schema, index.searcher()
        self._term = cache(partial(Query.term_query, self._schema, "words", index_option="freq"))
        self._undated = self._searcher.doc_freq("day", UNDATED)

    def search(self, queries: Queries, limit: int) -> Hits:
        terms = map(self._term, map(queries.vocabulary.__getitem__, queries.terms.tolist()))
        clauses = list(zip(repeat(Occur.Should), map(Query.boost_query, terms, queries.weights.tolist())))
        window = queries.window if self._undated < self._searcher.num_docs else None
        found: list[tuple[float, DocAddress]] = []
        counts = []
        for (start, end), day in zip(pairwise(queries.offsets.tolist()), queries.days.tolist(), strict=True):
            query = Query.boolean_query(clauses[start : min(end, start + MAX_QUERY_TERMS)])
            if window is not None and day != UNDATED:
                query = Query.boolean_query([(Occur.Must, query), (Occur.Must, self._near(day, window))])
            hits = self._best(query, limit)
            found += hits
            counts.append(len(hits))
        keys = self._searcher.fast_field_values("key", [address for _, address in found])
        result = Hits(
            np.repeat(np.arange(len(counts), dtype=np.int32), counts),
            np.array(keys, np.int64),
            np.array([score for score, _ in found], np.float32),
        )
        return result if self._searcher.num_segments <= 1 else _cut(result, limit)

    def _near(self, day: int, window: int) -> Query:
        query = Query.range_query(
            self._schema, "day", FieldType.Integer, day - window, day + window, use_inverted_index=True
        )
        if self._undated:
            query = query.or_should_match(Query.term_query(self._schema, "day", UNDATED))
        return Query.const_score_query(query, 0.0)

    def _best(self, query: Query, limit: int) -> list[tuple[float, DocAddress]]:
        if self._searcher.num_segments <= 1:
            return self._searcher.search(query, limit, count=False).hits
        # Across segments ties go by layout, so fetch all that tie at the limit and let `_cut` choose.
        wanted = limit + 1
        while True:
            hits = self._searcher.search(query, wanted, count=False).hits
            if len(hits) < wanted or hits[-1][0] < hits[limit - 1][0]:
                return hits
            wanted *= 4


def _cut(hits: Hits, limit: int) -> Hits:
    order = np.lexsort((hits.keys, -hits.scores, hits.queries))
    ranks = np.arange(len(order)) - np.searchsorted(hits.queries, hits.queries)
    kept = order[ranks < limit]
    return Hits(hits.queries[kept], hits.keys[kept], hits.scores[kept])
