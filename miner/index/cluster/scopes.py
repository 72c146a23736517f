"""Reads part of a collection from its documents index."""

import datetime
from collections.abc import Iterator

from miner.index.cluster.connection import Connection, Json
from miner.index.cluster.search import iso_date
from miner.index.protocol import EVERY, Scope
from miner.text.basics import UNDATED

_DAYS_A_PAGE = 5000
_EPOCH, _MILLISECONDS_A_DAY = datetime.date(1970, 1, 1).toordinal(), 86_400_000


def query_of(scope: Scope) -> Json:
    """An undated item has no date, and one from before format 3 no serial. Both count as 0."""
    clauses: list[Json] = []
    for field, (low, high) in zip(("serial", "date", "key"), scope, strict=True):
        if (low, high) != EVERY:
            bounds = (iso_date(low), iso_date(high)) if field == "date" else (low, high)
            inside = [{"range": {field: {"gte": bounds[0], "lte": bounds[1]}}}] if high else []
            missing = (
                [{"bool": {"must_not": {"exists": {"field": field}}}}] if not low and field != "key" else []
            )
            clauses.append({"bool": {"should": [*inside, *missing] or [{"match_none": {}}]}})
    return {"bool": {"filter": clauses}}


def sentences_by_day(connection: Connection, index: str, scope: Scope) -> Iterator[tuple[int, int]]:
    days: Json = {
        "size": _DAYS_A_PAGE,
        "sources": [{"day": {"terms": {"field": "date", "missing_bucket": True}}}],
    }
    sums = {"days": {"composite": days, "aggs": {"sentences": {"sum": {"field": "sentence_count"}}}}}
    connection.refresh(index)
    while True:
        found = connection.search(index, {"size": 0, "query": query_of(scope), "aggs": sums})["aggregations"][
            "days"
        ]
        for bucket in found["buckets"]:
            if count := int(bucket["sentences"]["value"]):
                moment = bucket["key"]["day"]
                yield UNDATED if moment is None else _EPOCH + moment // _MILLISECONDS_A_DAY, count
        if len(found["buckets"]) < _DAYS_A_PAGE:
            return
        days["after"] = found["after_key"]
