"""Pairs and traces as JSON, in the shape of their index templates."""

import datetime
from collections.abc import Container, Sequence
from typing import Any

from miner.index.items import key_of_parts, sentence_key
from miner.index.ledger import Query
from miner.index.protocol import MinedPair, Run, Trace
from miner.records import Sentence


def sentence_fields(sentence: Sentence) -> dict[str, Any]:
    return sentence._asdict() | {"date": sentence.date and sentence.date.isoformat()}


def sentence_from(fields: dict[str, Any]) -> Sentence:
    sentence = Sentence._make(map(fields.get, Sentence._fields))
    return sentence._replace(date=fields["date"] and datetime.date.fromisoformat(fields["date"]))


def _side(collection: str, sentence: Sentence, parts: Sequence[Sentence] = ()) -> dict[str, Any]:
    key = list(map(sentence_key, parts)) if len(parts) > 1 else sentence_key(sentence)
    return {"collection": collection, "key": key, **sentence_fields(sentence)}


def pair_fields(run: Run, mined: MinedPair) -> dict[str, Any]:
    fields = {
        "score": round(float(mined.pair.score), 6),
        "source": _side(run.source, mined.pair.source, mined.parts[0]),
        "target": _side(run.target, mined.pair.target, mined.parts[1]),
        "matched_words": mined.matched_words,
    }
    since = {"mined_at": mined.mined_at} if mined.mined_at else {}
    key = key_of_parts(fields) if mined.key is None else mined.key
    return {"key": key, **fields, **since, **(_query_fields(mined.query) if mined.query else {})}


def _query_fields(query: Query) -> dict[str, Any]:
    return {
        "query": {"side": ("source", "target")[query.side], "terms": query.terms, "score": query.score},
        "rivals": [
            {name: value for name, value in each._asdict().items() if value is not None}
            for each in query.rivals
        ],
    }


def other_rivals(fields: dict[str, Any], name: str, records: Container[str]) -> list[dict[str, Any]]:
    """A published pair's rivals, without those from the collection's records with these ids."""
    searched = fields["target" if fields["query"]["side"] == "source" else "source"]["collection"]
    return [
        each
        for each in fields["rivals"]
        if searched != name or each.get("document", each["id"]) not in records
    ]


def trace_fields(run: Run, trace: Trace) -> dict[str, Any]:
    """The key is the sentence's, so its latest trace replaces the one before."""
    asking, searched = (run.target, run.source) if trace.backward else (run.source, run.target)
    source = _side(asking, trace.source)
    return {
        "key": key_of_parts(asking, searched, source["key"]),
        "backward": trace.backward,
        "source": source,
        "target": {"collection": searched},
        "terms": [term for term, _ in trace.terms],
        "weights": [round(float(weight), 6) for _, weight in trace.terms],
        "hits": [
            {"rank": rank, "score": round(float(score), 6), **sentence_fields(sentence)}
            for rank, (sentence, score) in enumerate(trace.hits, 1)
        ],
    }
