"""The saved objects, in the form in which Kibana 8.9 exports them. Later versions migrate that on import."""

import json
from typing import Any

Json = dict[str, Any]

_TYPE_VERSIONS = {"index-pattern": "8.0.0", "search": "8.0.0", "visualization": "8.5.0", "dashboard": "8.9.0"}
_VIEW_REFERENCE = "kibanaSavedObjectMeta.searchSourceJSON.index"
_EVERYTHING = {"query": {"query": "", "language": "kuery"}, "filter": []}


def saved_objects(prefix: str) -> bytes:
    """NDJSON for Kibana's import, over the indices that start with `prefix`."""
    pairs = _data_view(f"{prefix}-pairs", timeFieldName="date")
    traces = _data_view(f"{prefix}-traces")
    collections = [_data_view(f"{prefix}-{kind}-*") for kind in ("sentences", "documents")]
    columns = ["score", "source.text", "target.text", "matched_words", "source.url", "target.url"]
    best = _search(pairs, "Best pairs", columns, sort=[["score", "desc"]])
    hits = _search(traces, "Queries and hits", ["source.text", "terms", "hits.text", "hits.score"], sort=[])
    charts = [
        _bar_chart(pairs, "Pairs by date", "date_histogram", field="date", interval="auto", min_doc_count=1),
        _bar_chart(pairs, "Pairs by score", "histogram", field="score", interval=0.05),
        _bar_chart(
            pairs,
            "Commonest matched words",
            "terms",
            field="matched_words",
            size=20,
            orderBy="1",
            order="desc",
        ),
    ]
    objects = [pairs, traces, *collections, best, hits, *charts, _dashboard(prefix, charts, best)]
    return "".join(json.dumps(each) + "\n" for each in objects).encode()


def _saved(kind: str, name: str, attributes: Json, references: dict[str, Json]) -> Json:
    return {
        "type": kind,
        "id": name.lower().replace(" ", "-"),
        "attributes": attributes,
        "references": [
            {"name": label, "type": to["type"], "id": to["id"]} for label, to in references.items()
        ],
        "coreMigrationVersion": "8.8.0",
        "typeMigrationVersion": _TYPE_VERSIONS[kind],
    }


def _data_view(pattern: str, **attributes: str) -> Json:
    return _saved("index-pattern", pattern.removesuffix("-*"), {"title": pattern, **attributes}, {})


def _over(view: Json, kind: str, title: str, attributes: Json) -> Json:
    source = {"searchSourceJSON": json.dumps(_EVERYTHING | {"indexRefName": _VIEW_REFERENCE})}
    attributes = {"title": title, "description": "", "kibanaSavedObjectMeta": source, **attributes}
    return _saved(kind, f"{view['id']} {title}", attributes, {_VIEW_REFERENCE: view})


def _search(view: Json, title: str, columns: list[str], sort: list[list[str]]) -> Json:
    return _over(view, "search", title, {"columns": columns, "sort": sort})


def _bar_chart(view: Json, title: str, buckets: str, **parameters: object) -> Json:
    aggregations = [
        {"id": "1", "enabled": True, "type": "count", "schema": "metric", "params": {}},
        {"id": "2", "enabled": True, "type": buckets, "schema": "segment", "params": parameters},
    ]
    state = {"title": title, "type": "histogram", "aggs": aggregations, "params": {"addLegend": False}}
    return _over(view, "visualization", title, {"visState": json.dumps(state), "uiStateJSON": "{}"})


def _dashboard(prefix: str, charts: list[Json], table: Json) -> Json:
    """The charts side by side above the table, on Kibana's grid of 48 columns."""
    width = 48 // len(charts)
    places = [{"x": width * number, "y": 0, "w": width, "h": 12} for number in range(len(charts))]
    places.append({"x": 0, "y": 12, "w": 48, "h": 30})
    shown = {str(number): each for number, each in enumerate([*charts, table])}
    panels = [
        {
            "version": "8.9.0",
            "type": each["type"],
            "gridData": place | {"i": number},
            "panelIndex": number,
            "panelRefName": f"panel_{number}",
            "embeddableConfig": {},
        }
        for (number, each), place in zip(shown.items(), places, strict=True)
    ]
    attributes = {
        "title": f"Mined pairs ({prefix})",
        "description": "",
        "panelsJSON": json.dumps(panels),
        "optionsJSON": json.dumps({"useMargins": True, "hidePanelTitles": False}),
        "kibanaSavedObjectMeta": {"searchSourceJSON": json.dumps(_EVERYTHING)},
        # Kibana's default, the last 15 minutes, would show nothing of an archive.
        "timeRestore": True,
        "timeFrom": "now-50y",
        "timeTo": "now+1d",
    }
    references = {f"{number}:panel_{number}": each for number, each in shown.items()}
    return _saved("dashboard", f"{prefix}-dashboard", attributes, references)
