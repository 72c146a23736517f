"""BM25 search with tantivy."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise, repeat

import numpy as np
import tantivy
from tantivy import Occur, Query

from miner.index.protocol import Entry, Hits, Queries
from miner.text.corpus import UNDATED
from miner.text.normalise import STEM_LENGTH


class EmbeddedIndex:
    def __init__(self, entries: Iterable[Entry]) -> None:
        builder = tantivy.SchemaBuilder()
        builder.add_text_field("words", tokenizer_name="whitespace", index_option="freq")
        builder.add_integer_field("key", fast=True)
        builder.add_integer_field("day", indexed=True)
        schema = self._schema = builder.build()
        # One segment in the order of the keys, so that ties go to the lowest key.
        index = tantivy.Index(schema, sort_by_field="key")
        writer = index.writer(2_000_000_000, 1)
        for key, words, day in entries:
            document = tantivy.Document()
            document.add_text("words", " ".join([word[:STEM_LENGTH] for word in words.split()]))
            document.add_integer("key", key)
            document.add_integer("day", day)
            writer.add_document(document)
        writer.commit()
        writer.wait_merging_threads()
        index.reload()
        self._searcher = index.searcher()
        self._term = cache(lambda stem: Query.term_query(schema, "words", stem, "freq"))

    def search(self, queries: Queries, limit: int) -> Hits:
        terms = map(self._term, map(queries.vocabulary.__getitem__, queries.terms.tolist()))
        clauses = list(zip(repeat(Occur.Should), map(Query.boost_query, terms, queries.weights.tolist())))
        found, counts = [], []
        for (start, end), day in zip(pairwise(queries.offsets.tolist()), queries.days.tolist(), strict=True):
            query = Query.boolean_query(clauses[start:end])
            if queries.window is not None and day != UNDATED:
                days = [UNDATED, *range(day - queries.window, day + queries.window + 1)]
                near = Query.const_score_query(Query.term_set_query(self._schema, "day", days), 0.0)
                query = Query.boolean_query([(Occur.Must, query), (Occur.Must, near)])
            hits = self._searcher.search(query, limit, count=False).hits
            found += hits
            counts.append(len(hits))
        keys = self._searcher.fast_field_values("key", [address for _, address in found])
        return Hits(
            np.repeat(np.arange(len(counts), dtype=np.int32), counts),
            np.array(keys, np.int64),
            np.array([score for score, _ in found], np.float32),
        )
