"""Kibana and Docker do not run in the tests. These check what can be checked without them."""

import datetime
import json
import re
import tomllib
from pathlib import Path

import pytest
import yaml
from pydantic import SecretStr

from miner.errors import MinerError
from miner.index.cluster.indices import load_template
from miner.index.kibana.objects import saved_objects
from miner.index.kibana.upload import upload
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.index.protocol import MinedPair
from miner.index.published import pair_fields
from miner.records import Pair, Sentence
from scripts.elasticsearch_server import VERSION
from tests.index.mock_http import serving
from tests.index.samples import DAY, RUN

ROOT = Path(__file__).parents[2]
OBJECTS = {(each["type"], each["id"]): each for each in map(json.loads, saved_objects("news").splitlines())}


def mapping_of(view, field):
    kind = view["attributes"]["title"].split("-")[1]
    assert load_template(kind)["index_patterns"] == [view["attributes"]["title"].replace("news", "miner")]
    mapping = load_template(kind)["template"]["mappings"]
    for part in field.split("."):
        mapping = (mapping.get("properties") or mapping["fields"])[part]
    return mapping


def test_every_named_field_is_mapped_and_of_a_fitting_type():
    fitting = {"date_histogram": "date", "histogram": "float", "terms": "keyword", "avg": "float"}
    checked = 0
    for (kind, _), saved in OBJECTS.items():
        attributes = saved["attributes"]
        targets = [OBJECTS[reference["type"], reference["id"]] for reference in saved["references"]]
        if kind == "index-pattern":
            assert mapping_of(saved, attributes.get("timeFieldName", "key"))["type"] in (
                "date",
                "long",
                "keyword",
            )
        elif kind == "search":
            for field in attributes["columns"] + [field for field, _ in attributes["sort"]]:
                assert "type" in mapping_of(targets[0], field)
        elif kind == "visualization":
            for each in json.loads(attributes["visState"])["aggs"][1:]:
                assert mapping_of(targets[0], each["params"]["field"])["type"] == fitting[each["type"]]
        else:
            panels = json.loads(attributes["panelsJSON"])
            names = [f"{panel['panelIndex']}:{panel['panelRefName']}" for panel in panels]
            assert names == [reference["name"] for reference in saved["references"]]
        checked += 1
    assert checked == 12


def test_best_pairs_opens_on_all_time_and_days_are_shown_as_stored():
    best = OBJECTS["search", "news-pairs-best-pairs"]["attributes"]
    assert best["timeRestore"] and best["timeRange"] == {"from": "now-200y", "to": "now+1d"}

    def days(mapping, path=""):
        for name, field in mapping.get("properties", {}).items():
            yield from (
                [path + name] if field.get("format") == "strict_date" else days(field, f"{path}{name}.")
            )

    for kind in ("pairs", "traces", "sentences", "documents"):
        formats = json.loads(OBJECTS["index-pattern", f"news-{kind}"]["attributes"]["fieldFormatMap"])
        as_stored = {field for field, shown in formats.items() if shown["id"] == "string"}
        assert as_stored == set(days(load_template(kind)["template"]["mappings"]))


def rows(client, index, name, zone="UTC"):
    """What the dashboard's panel shows, from the search that Kibana would make of it."""
    panel = OBJECTS["visualization", f"news-pairs-{name}"]
    assert panel["id"] in [each["id"] for each in OBJECTS["dashboard", "news-dashboard"]["references"]]
    request = {}
    for each in reversed(json.loads(panel["attributes"]["visState"])["aggs"]):
        field = each["params"].get("field")
        if each["type"] == "terms":
            request = {"by": {"terms": {"field": field, "size": each["params"]["size"]}, "aggs": request}}
        elif each["type"] == "date_histogram":
            # Kibana widens the bars on a view's time field.
            assert field != OBJECTS["index-pattern", "news-pairs"]["attributes"]["timeFieldName"]
            bars = {"calendar_interval": "1" + each["params"]["interval"], "time_zone": zone}
            request = {"by": {"date_histogram": {"field": field, "format": "strict_date", **bars}}}

    def flat(found):
        if "by" not in found:
            return [(found["doc_count"],)]
        buckets = found["by"]["buckets"]
        return [(each.get("key_as_string", each["key"]), *rest) for each in buckets for rest in flat(each)]

    return flat(client.search(index=index, aggs=request, size=0)["aggregations"])


def test_the_panels_over_new_pairs_and_those_of_release_0_1(es_options, es_client):
    def pair(number, source, target, date):
        sides = (Sentence(f"{name}:{number}", "Text", name, date) for name in (source, target))
        return MinedPair(Pair(0.9, *sides), [])

    later = DAY + datetime.timedelta(1)
    pairs = [pair(1, "a", "x", DAY), pair(2, "a", "x", DAY), pair(1, "b", "y", later)]
    index, mappings = f"{es_options.es_prefix}-pairs", load_template("pairs")["template"]["mappings"]
    del mappings["properties"]["time"]
    es_client.indices.create(
        index=index, mappings=mappings | {"_meta": {"miner": {"format": 1, "index": index}}}
    )
    old = pair_fields(RUN, pairs[0]) | {"date": "2024-03-10", "mined_at": "2024-03-12T00:00:00Z"}
    es_client.index(index=index, id=str(old["key"]), document=old)
    with open_store(es_options) as store:
        store.publish(RUN, pairs)
    assert es_client.get(index=index, id=str(old["key"]))["_source"].items() > old.items()
    for zone in ("Pacific/Honolulu", "America/Los_Angeles", "UTC", "Pacific/Auckland"):
        assert rows(es_client, index, "pairs-by-date", zone) == [("2024-03-10", 2), ("2024-03-11", 1)]
    assert rows(es_client, index, "matched-documents") == [
        ("de", "en", "a", "x", 2),
        ("de", "en", "b", "y", 1),
    ]


def test_the_import_request():
    seen = []

    def kibana(request, body):
        seen.append((request, body))
        return 200, {}, {"success": True, "successCount": 1}

    with serving(kibana) as url:
        upload(b"{}\n", SecretStr(f"{url}/s/team/"), StoreOptions(es_api_key="a2V5"))
    ((request, body),) = seen
    assert (request.command, request.path) == ("POST", "/s/team/api/saved_objects/_import?overwrite=true")
    assert (request.headers["kbn-xsrf"], request.headers["authorization"]) == ("true", "ApiKey a2V5")
    assert request.headers["content-type"].startswith("multipart/form-data")
    assert b'name="file"; filename="miner.ndjson"' in body and b"\r\n{}\n\r\n" in body


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (
            (200, {}, {"success": False, "errors": [{"id": "x", "error": {"type": "conflict"}}]}),
            r"x \(conflict\)",
        ),
        ((401, {}, {}), "refused the login"),
        ((503, {}, b"Kibana server is not ready yet"), "status 503"),
        ((302, {"Location": "/login"}, b""), "redirects to another page"),
        (None, "does not answer"),
    ],
)
def test_a_failed_import_is_an_error(reply, message):
    with serving(lambda *_: reply) as url, pytest.raises(MinerError, match=message) as caught:
        upload(b"{}", SecretStr(url.replace("//", "//me:hush@")), StoreOptions())
    assert "hush" not in str(caught.value)


def test_compose_keeps_to_loopback_and_to_the_tested_version():
    folder = ROOT / "docker"
    services = yaml.safe_load((folder / "compose.yaml").read_text())["services"]
    ports = [port for service in services.values() for port in service.get("ports", [])]
    assert ports == ["127.0.0.1:9200:9200", "127.0.0.1:5601:5601"]
    assert {services[name]["image"].rpartition(":")[2] for name in ("elasticsearch", "kibana")} == {VERSION}
    build = services["miner"]["build"]
    assert (folder / build["context"] / build["dockerfile"]).is_file()


def test_compose_needs_no_variable_since_sudo_passes_none():
    text = (ROOT / "docker/compose.yaml").read_text()
    assert re.findall(r"\$(?!\{\w+:-[^$}]+\})\S+", text) == []


def test_the_guide_names_kibana_as_the_container_sees_it():
    services = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
    guide = (ROOT / "docs/elasticsearch.md").read_text("utf-8")
    ((host, port),) = re.findall(r"run --rm miner kibana --url http://(.+):(\d+)", guide)
    assert host == "kibana" and services[host]["ports"][0].endswith(f":{port}")


def test_the_image_has_every_extra_that_users_need():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    (installed,) = re.findall(r"/source\[(.*)\]", (ROOT / "docker/Dockerfile").read_text())
    assert set(installed.split(",")) == extras.keys() - {"dev", "benchmark"}
