"""The saved objects, in the form in which Kibana 8.9 exports them. Later versions migrate that on import."""

import json
from typing import Any

Json = dict[str, Any]

_TYPE_VERSIONS = {"index-pattern": "8.0.0", "search": "8.0.0", "visualization": "8.5.0", "dashboard": "8.9.0"}
_VIEW_REFERENCE = "kibanaSavedObjectMeta.searchSourceJSON.index"
_EVERYTHING = {"query": {"query": "", "language": "kuery"}, "filter": []}
# Kibana's default, the last 15 minutes, would show nothing of an archive.
_ALL_TIME = {"from": "now-200y", "to": "now+1d"}


def saved_objects(prefix: str) -> bytes:
    """NDJSON for Kibana's import, over the indices that start with `prefix`."""
    pairs = _data_view(f"{prefix}-pairs", ["date", "source.date", "target.date"], time_field="time")
    traces = _data_view(f"{prefix}-traces", ["source.date", "hits.date"])
    collections = [_data_view(f"{prefix}-{kind}-*", ["date"]) for kind in ("sentences", "documents")]
    columns = ["score", "source.text", "target.text", "matched_words", "source.url", "target.url"]
    # Discover's own chart divides the whole time range, which leaves one bar.
    opening = {"timeRestore": True, "timeRange": _ALL_TIME, "hideChart": True}
    best = _search(pairs, "Best pairs", columns, sort=[["score", "desc"]], **opening)
    columns = [
        "score",
        "source.text",
        "target.text",
        "query.terms",
        "query.score",
        "rivals.text",
        "rivals.score",
    ]
    rivals = _search(pairs, "Pairs and their rivals", columns, sort=[["score", "asc"]], **opening)
    hits = _search(traces, "Queries and hits", ["source.text", "terms", "hits.text", "hits.score"], sort=[])
    charts = [
        # On the time field itself, Kibana would stretch the bars and the axis to the whole time range.
        _bar_chart(
            pairs, "Pairs by date", "date_histogram", field="time.daily", interval="d", min_doc_count=1
        ),
        _bar_chart(pairs, "Pairs by score", "histogram", field="score", interval=0.05),
        _bar_chart(pairs, "Commonest matched words", "terms", **_commonest("matched_words", 20)),
    ]
    documents = _matched_documents(pairs)
    dashboard = _dashboard(prefix, charts, [documents, best])
    objects = [pairs, traces, *collections, best, rivals, hits, *charts, documents, dashboard]
    return "".join(json.dumps(each) + "\n" for each in objects).encode()


def dashboard_title(prefix: str) -> str:
    return f"Mined pairs ({prefix})"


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


def _data_view(pattern: str, days: list[str], time_field: str | None = None) -> Json:
    # Shown as stored. As a time, a day is midnight in UTC, which further west is the day before.
    formats: Json = {field: {"id": "string"} for field in days}
    attributes = {"title": pattern}
    if time_field:
        attributes["timeFieldName"] = time_field
        formats[time_field] = {"id": "date", "params": {"pattern": "YYYY-MM-DD"}}
    attributes["fieldFormatMap"] = json.dumps(formats)
    return _saved("index-pattern", pattern.removesuffix("-*"), attributes, {})


def _over(view: Json, kind: str, title: str, attributes: Json) -> Json:
    source = {"searchSourceJSON": json.dumps(_EVERYTHING | {"indexRefName": _VIEW_REFERENCE})}
    attributes = {"title": title, "description": "", "kibanaSavedObjectMeta": source, **attributes}
    return _saved(kind, f"{view['id']} {title}", attributes, {_VIEW_REFERENCE: view})


def _search(view: Json, title: str, columns: list[str], **attributes: object) -> Json:
    return _over(view, "search", title, {"columns": columns, **attributes})


def _visualization(
    view: Json, title: str, kind: str, aggregations: list[tuple[str, str, Json]], **options: object
) -> Json:
    """An aggregation is its role, type and parameters. The first is the count of pairs."""
    numbered = [
        {"id": str(number), "enabled": True, "schema": role, "type": name, "params": parameters}
        for number, (role, name, parameters) in enumerate(aggregations, 1)
    ]
    state = {"title": title, "type": kind, "aggs": numbered, "params": options}
    return _over(view, "visualization", title, {"visState": json.dumps(state), "uiStateJSON": "{}"})


def _commonest(field: str, size: int) -> Json:
    return {"field": field, "size": size, "orderBy": "1", "order": "desc"}


def _bar_chart(view: Json, title: str, buckets: str, **parameters: object) -> Json:
    aggregations = [("metric", "count", {}), ("segment", buckets, parameters)]
    return _visualization(view, title, "histogram", aggregations, addLegend=False)


def _matched_documents(view: Json) -> Json:
    """By collection first, since two collections may use the same ids."""
    sizes = {"source.collection": 10, "target.collection": 10, "source.document": 100, "target.document": 3}
    aggregations: list[tuple[str, str, Json]] = [
        ("metric", "count", {"customLabel": "Pairs"}),
        ("metric", "avg", {"field": "score", "customLabel": "Mean score"}),
        *(
            ("bucket", "terms", _commonest(field, size) | {"customLabel": field})
            for field, size in sizes.items()
        ),
    ]
    return _visualization(view, "Matched documents", "table", aggregations, perPage=10)


def _dashboard(prefix: str, charts: list[Json], tables: list[Json]) -> Json:
    """The charts side by side above the tables, on Kibana's grid of 48 columns."""
    width = 48 // len(charts)
    places = [{"x": width * number, "y": 0, "w": width, "h": 12} for number in range(len(charts))]
    places += [{"x": 0, "y": 12 + 20 * number, "w": 48, "h": 20} for number in range(len(tables))]
    shown = {str(number): each for number, each in enumerate([*charts, *tables])}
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
        "title": dashboard_title(prefix),
        "description": "",
        "panelsJSON": json.dumps(panels),
        "optionsJSON": json.dumps({"useMargins": True, "hidePanelTitles": False}),
        "kibanaSavedObjectMeta": {"searchSourceJSON": json.dumps(_EVERYTHING)},
        "timeRestore": True,
        "timeFrom": _ALL_TIME["from"],
        "timeTo": _ALL_TIME["to"],
    }
    references = {f"{number}:panel_{number}": each for number, each in shown.items()}
    return _saved("dashboard", f"{prefix}-dashboard", attributes, references)
