"""Fixtures that give tests a store on each engine, with a real Elasticsearch.

MINER_TEST_ES_URL names a running server; else one is started for the session. Without Java and Maven the
tests that need it are skipped, or fail if MINER_TEST_REQUIRE_ES=1.
"""

import os

import pytest

from miner.index.opening import open_store
from miner.index.options import StoreOptions
from scripts import elasticsearch_server


@pytest.fixture(autouse=True)
def _no_store_from_the_environment(monkeypatch):
    """Tests must never reach the developer's own store or cluster."""
    for name in list(os.environ):
        if name == "MINER_STORE" or name.startswith("MINER_ES_"):
            monkeypatch.delenv(name)


def require_java():
    if missing := elasticsearch_server.missing_tools():
        reason = f"needs Elasticsearch, which cannot be started without {' and '.join(missing)}"
        (pytest.fail if os.environ.get("MINER_TEST_REQUIRE_ES") == "1" else pytest.skip)(reason)


@pytest.fixture(scope="session")
def es_server():
    if not os.environ.get("MINER_TEST_ES_URL"):
        require_java()
    with elasticsearch_server.shared_server(brief=True) as server:
        yield server


@pytest.fixture(scope="session")
def es_client(es_server):
    with es_server.client() as client:
        yield client


@pytest.fixture
def es_options(es_server, es_client):
    with elasticsearch_server.own_prefix(es_client) as prefix:
        yield StoreOptions(es=es_server.urls, es_prefix=prefix)


@pytest.fixture(params=["embedded", "elasticsearch"])
def store_options(request, tmp_path):
    """An empty store on each engine in turn."""
    if request.param == "embedded":
        return StoreOptions(store=tmp_path / "store")
    return request.getfixturevalue("es_options")


# For what the engines have no part in.
on_one_engine = pytest.mark.parametrize("store_options", ["embedded"], indirect=True)


@pytest.fixture
def store_flags(store_options):
    """`store_options` for the command line."""
    if store_options.es:
        return ["--es", store_options.es[0].get_secret_value(), "--es-prefix", store_options.es_prefix]
    return ["--store", str(store_options.store)]


@pytest.fixture
def store(store_options):
    with open_store(store_options) as opened:
        yield opened
