"""Logins and TLS, against a real server of their own."""

import ssl
from urllib.parse import quote

import pytest
import urllib3
from pydantic import SecretStr

from miner.errors import MinerError
from miner.index.items import IndexedText
from miner.index.kibana.upload import upload
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.text.words import versions
from scripts.elasticsearch_server import running
from tests.engines import require_java
from tests.index.samples import RUN, article, found, paired, queries


# Workers take over each other's tests, and each return to this module would start the server again.
@pytest.fixture(scope="session")
def server():
    require_java()
    with running(tls=True, heap="384m", brief=True) as started:
        yield started


def opened(server, **values):
    return open_store(StoreOptions(**{"es": server.urls, "es_ca": server.ca_file, **values}))


def test_basic_auth_by_options_and_inside_the_address(server):
    with opened(server, es_user="elastic", es_password=server.password, es_prefix="basic") as store:
        store.add("en", "en", [article("a", "Storms came.")])
    password = "p@ss/wörd:1"
    with server.client() as client:
        client.security.put_user(username="second", password=password, roles=["superuser"])
    url = server.urls[0].replace("//", f"//second:{quote(password, safe='')}@")
    with opened(server, es=url, es_prefix="basic") as store:
        assert found(store, "en", "storm") == ["a:1"]


def test_a_key_limited_to_miners_indices_can_do_everything_there(server):
    role = {"indices": [{"names": ["miner-*"], "privileges": ["all"]}]}
    with server.client() as client:
        key = client.security.create_api_key(name="miner", role_descriptors={"miner": role})["encoded"]
    with opened(server, es_api_key=key) as store:
        store.add("de", "de", [article("d", "Es regnet.")])
        store.add("en", "en", [article("e", "It rained.")])
        store.publish(RUN, paired(store))
        store.add("en", "en", [article("e", "Storms came.")])
        assert found(store, "en", "storm") == ["e:1"]
        with store.state(RUN, exclusive=True) as blobs:
            blobs.put("name", b"data")
            assert blobs.get("name") == b"data"
        with store.temporary_index([IndexedText(1, "storms", 0)]) as index:
            assert index.search(queries({"storm": 1}), 1).keys.tolist() == [1]
        store.drop("de")
        assert [each.name for each in store.collections()] == ["en"]
    with (
        opened(server, es_api_key=key, es_prefix="other") as store,
        pytest.raises(MinerError, match="needs the privilege") as caught,
    ):
        store.add("en", "en", [])
    assert key not in str(caught.value)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "did not accept the login"),
        ({"es_user": "elastic", "es_password": "hush"}, "did not accept the login"),
        ({"es_api_key": "hush"}, "did not accept the login"),
        ({"es_ca": None}, "No trusted TLS connection to .*: certificate verify failed: [a-z -]+\\. Give"),
    ],
)
def test_wrong_credentials_and_an_untrusted_certificate(server, values, message):
    with pytest.raises(MinerError, match=message) as caught, opened(server, **values):
        pass
    assert "hush" not in str(caught.value)


def test_an_authority_without_key_usage_passes_where_python_is_strict(server, monkeypatch):
    def as_in_python_3_13(create=ssl.create_default_context, **arguments):
        context = create(**arguments)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    strict = urllib3.PoolManager(ssl_context=as_in_python_3_13(cafile=server.ca_file), retries=False)
    with strict, pytest.raises(urllib3.exceptions.SSLError, match="key usage"):
        strict.request("GET", server.urls[0])
    monkeypatch.setattr(ssl, "create_default_context", as_in_python_3_13)
    with opened(server, es_user="elastic", es_password=server.password, es_prefix="strict") as store:
        assert store.collections() == []


def test_a_wrong_host_name_is_refused_with_the_reason(server):
    url = server.urls[0].replace("127.0.0.1", "localhost")
    with pytest.raises(MinerError, match="not valid for 'localhost'"):
        opened(server, es=url)
    with pytest.raises(MinerError, match="not valid for 'localhost'"):
        upload(b"", SecretStr(url), StoreOptions(es_ca=server.ca_file))


def test_http_to_a_tls_port(server):
    with pytest.raises(MinerError, match=r"http\(s\)"):
        opened(server, es=server.urls[0].replace("https", "http"), es_ca=None)


def test_a_reader_of_old_terms_gets_true_hits_or_the_remedy(server, monkeypatch):
    admin = {"es_user": "elastic", "es_password": server.password, "es_prefix": "old"}
    with monkeypatch.context() as patch, opened(server, **admin) as store:
        patch.setattr(versions, "current", lambda: versions.FIRST)
        store.add("en", "en", [article("e", "Storms came.")])
        store.add("th", "th", [article("t", "พายุ 2020")])
    role = {"indices": [{"names": ["old-*"], "privileges": ["read", "view_index_metadata", "maintenance"]}]}
    with server.client() as client:
        key = client.security.create_api_key(name="reader", role_descriptors={"reader": role})["encoded"]
    with opened(server, es_api_key=key, es_prefix="old") as reader:
        assert found(reader, "en", "storm") == ["e:1"]
        with pytest.raises(MinerError, match="once with a login that may write"):
            reader.index("th", "sentences")
        with opened(server, **admin) as store:
            store.index("th", "sentences")
        assert found(reader, "th", "2020") == ["t:1"]
