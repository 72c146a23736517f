"""The dates by which Kibana filters and charts published pairs."""

import datetime

from miner.index.cluster.connection import Action, Json
from miner.index.cluster.indices import Indices
from miner.index.cluster.locks import Lock


def pair_dates(fields: Json, now: datetime.datetime) -> Json:
    """What to add to `published.pair_fields`. Kibana hides what lacks its time field, so all have one."""
    date = fields["source"]["date"] or fields["target"]["date"] or now.date().isoformat()
    return {"date": date, "time": _time_of(date), "mined_at": fields.get("mined_at", now.isoformat())}


def ensure_pairs(indices: Indices, lock: Lock) -> str:
    """The name of the pairs index, in which the pairs of an older miner now have a `time` too."""
    index, connection = indices.ensure("pairs"), indices.connection
    indices.add_fields(index, "pairs", "time", "query", "rivals")
    older = connection.scan(index, {"bool": {"must_not": {"exists": {"field": "time"}}}}, ["date"])
    lock.bulk(Action("update", index, each["key"], {"time": _time_of(each["date"])}) for each in older)
    return index


def _time_of(date: str) -> str:
    """Kibana uses the browser's time zone. This moment is on the same day from Hawaii to New Zealand."""
    return f"{date}T10:30:00Z"
