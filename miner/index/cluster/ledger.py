"""A run's candidates, as documents of the candidates index."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from miner.index.cluster.connection import Action, Json, any_of, matching
from miner.index.cluster.indices import Indices
from miner.index.cluster.locks import Lock
from miner.index.items import key_of_parts
from miner.index.ledger import Candidate, Status, pair_from_json
from miner.records import Pair

_WHOLE = "score", "text", "details"
_BEST: Sequence[Json | str] = {"score": "desc"}, "candidate"
_PAGE = 2000


class ClusterLedger:
    """Implements `ledger.Ledger`. Without the run's `lock` it only reads."""

    def __init__(self, indices: Indices, run: int, lock: Lock | None) -> None:
        self._indices, self._connection, self._run = indices, indices.connection, run
        self._index, self._lock = indices.name("candidates"), lock
        self._exists = bool(indices.existing("candidates"))

    def write(self, candidates: Iterable[Candidate]) -> None:
        if not (actions := list(map(self._action, candidates))):
            return
        assert self._lock
        if not self._exists:
            self._indices.ensure("candidates")
            self._exists = True
        self._lock.bulk(actions)

    def holding(self, handles: Collection[int]) -> list[Candidate]:
        queries = any_of("handles", handles, run=self._run)
        found = {
            each["candidate"]: each for query in queries for each in self._scan(query, (*_WHOLE, "candidate"))
        }
        return [_candidate(found[key]) for key in sorted(found)]

    def candidates(self, least: Status) -> Iterator[Candidate]:
        return map(_candidate, self._scan(self._from("status", least), _WHOLE))

    def changed_after(self, update: int) -> Iterator[Candidate]:
        return map(_candidate, self._scan(self._from("changed", update + 1), _WHOLE))

    def pairs(self) -> Iterator[Pair]:
        selected = self._scan(self._from("status", Status.SELECTED), ("score", "text"))
        return (pair_from_json(each["score"], each["text"]) for each in selected)

    def totals(self) -> tuple[int, float]:
        if not self._exists:
            return 0, 0.0
        self._connection.refresh(self._index)
        body = {
            "size": 0,
            "query": self._from("status", Status.SELECTED),
            "aggs": {"all": {"stats": {"field": "score"}}},
        }
        scores = self._connection.search(self._index, body)["aggregations"]["all"]
        return scores["count"], scores["sum"]

    def clear(self) -> None:
        assert self._lock
        if self._exists:
            self._lock.delete_matching(self._index, matching(run=self._run))

    def _action(self, each: Candidate) -> Action:
        text, details = each.to_json()
        fields = {
            "run": self._run,
            "candidate": each.key,
            "handles": sorted(each.handles),
            "status": each.status,
            "changed": each.changed,
            "score": each.score,
            "text": text,
            "details": details,
        }
        return Action("index", self._index, key_of_parts(self._run, each.key), fields)

    def _from(self, field: str, least: int) -> Json:
        return {"bool": {"filter": [matching(run=self._run), {"range": {field: {"gte": int(least)}}}]}}

    def _scan(self, query: Json, fields: Iterable[str]) -> Iterator[Json]:
        if self._exists:
            yield from self._connection.scan(self._index, query, fields, _PAGE, _BEST)


def _candidate(fields: Json) -> Candidate:
    return Candidate.from_json(*(fields[name] for name in _WHOLE))
