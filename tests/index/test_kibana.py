"""Kibana and Docker do not run in the tests. These check what can be checked without them."""

import json
from pathlib import Path

import pytest
import yaml
from pydantic import SecretStr

from miner.errors import MinerError
from miner.index.cluster.indices import load_template
from miner.index.kibana.objects import saved_objects
from miner.index.kibana.upload import upload
from miner.index.options import StoreOptions
from scripts.elasticsearch_server import VERSION
from tests.index.mock_http import serving

OBJECTS = {(each["type"], each["id"]): each for each in map(json.loads, saved_objects("news").splitlines())}


def mapping_of(view, field):
    kind = view["attributes"]["title"].split("-")[1]
    assert load_template(kind)["index_patterns"] == [view["attributes"]["title"].replace("news", "miner")]
    mapping = load_template(kind)["template"]["mappings"]
    for part in field.split("."):
        mapping = mapping["properties"][part]
    return mapping


def test_every_named_field_is_mapped_and_of_a_fitting_type():
    fitting = {"date_histogram": "date", "histogram": "float", "terms": "keyword"}
    checked = 0
    for (kind, _), saved in OBJECTS.items():
        attributes = saved["attributes"]
        targets = [OBJECTS[reference["type"], reference["id"]] for reference in saved["references"]]
        if kind == "index-pattern":
            assert mapping_of(saved, attributes.get("timeFieldName", "key"))["type"] in ("date", "long")
        elif kind == "search":
            for field in attributes["columns"] + [field for field, _ in attributes["sort"]]:
                assert "type" in mapping_of(targets[0], field)
        elif kind == "visualization":
            buckets = json.loads(attributes["visState"])["aggs"][1]
            assert mapping_of(targets[0], buckets["params"]["field"])["type"] == fitting[buckets["type"]]
        else:
            panels = json.loads(attributes["panelsJSON"])
            names = [f"{panel['panelIndex']}:{panel['panelRefName']}" for panel in panels]
            assert names == [reference["name"] for reference in saved["references"]]
        checked += 1
    assert checked == 10


def test_the_import_request():
    seen = []

    def kibana(request, body):
        seen.append((request, body))
        return 200, {}, {"success": True, "successCount": 1}

    with serving(kibana) as url:
        assert upload(b"{}\n", SecretStr(f"{url}/s/team/"), StoreOptions(es_api_key="a2V5")).startswith(url)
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
    folder = Path(__file__).parents[2] / "docker"
    services = yaml.safe_load((folder / "compose.yaml").read_text())["services"]
    ports = [port for service in services.values() for port in service.get("ports", [])]
    assert ports == ["127.0.0.1:9200:9200", "127.0.0.1:5601:5601"]
    assert {services[name]["image"].rpartition(":")[2] for name in ("elasticsearch", "kibana")} == {VERSION}
    build = services["miner"]["build"]
    assert (folder / build["context"] / build["dockerfile"]).is_file()
