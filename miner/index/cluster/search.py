"""BM25 search with `_msearch`."""

import datetime
import json
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from miner.index.checks import MAX_QUERY_TERMS
from miner.index.cluster.connection import Connection, Json
from miner.index.items import IndexedText
from miner.index.protocol import Hits, Queries
from miner.text.basics import UNDATED

# Of one request: its searches, and the terms and hits that they add up to.
_MAX_SEARCHES = 100
_MAX_LOAD = 20_000

# Replicas break ties differently unless the key does it. The sort values also spare the server from loading
# documents, and counting all hits turns off block-max skipping, which is a loss on queries this wide.
_RANKING = '"sort":["_score","key"],"stored_fields":"_none_","track_total_hits":true'


def entry_fields(entry: IndexedText) -> Json:
    return {"words": entry.words, "date": None if entry.day == UNDATED else iso_date(entry.day)}


class ClusterIndex:
    def __init__(self, connection: Connection, name: str) -> None:
        self._connection, self._name = connection, name

    def search(self, queries: Queries, limit: int) -> Hits:
        numbers: list[int] = []
        found: list[list[float]] = []
        weights = queries.weights * np.float32(self._connection.weight_factor)
        for request in _requests(queries._replace(weights=weights), limit):
            answers = self._connection.search_many(self._name, list(request.values()))
            for number, hits in zip(request, answers, strict=True):
                numbers += [number] * len(hits)
                found += hits
        return Hits(
            np.array(numbers, np.int32),
            np.array([key for _, key in found], np.int64),
            np.array([score for score, _ in found], np.float32),
        )


def _requests(queries: Queries, limit: int) -> Iterator[dict[int, str]]:
    """Each query's JSON by its number. Built as text, which is several times faster than from dicts."""
    opening = cache(
        lambda term: f'{{"term":{{"words":{{"value":{json.dumps(queries.vocabulary[term])},"boost":'
    )
    terms, weights, days = queries.terms.tolist(), queries.weights.tolist(), queries.days.tolist()
    request: dict[int, str] = {}
    load = 0
    for number, (start, end) in enumerate(pairwise(queries.offsets.tolist())):
        places = range(start, min(end, start + MAX_QUERY_TERMS))
        if not places:  # The server would take an empty query to match everything.
            continue
        clauses = ",".join([f"{opening(terms[place])}{weights[place]:.9g}}}}}}}" for place in places])
        near = (
            "" if queries.window is None or days[number] == UNDATED else _near(days[number], queries.window)
        )
        request[number] = f'{{"size":{limit},{_RANKING},"query":{{"bool":{{"should":[{clauses}]{near}}}}}}}'
        load += len(places) + limit
        if len(request) >= _MAX_SEARCHES or load >= _MAX_LOAD:
            yield request
            request, load = {}, 0
    if request:
        yield request


def _near(day: int, window: int) -> str:
    inside = {"range": {"date": {"gte": iso_date(day - window), "lte": iso_date(day + window)}}}
    undated = {"bool": {"must_not": {"exists": {"field": "date"}}}}
    return f',"minimum_should_match":1,"filter":{json.dumps({"bool": {"should": [inside, undated]}})}'


def iso_date(day: int) -> str:
    return datetime.date.fromordinal(min(max(day, 1), datetime.date.max.toordinal())).isoformat()
