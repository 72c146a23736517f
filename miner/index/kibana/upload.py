"""Sends saved objects to Kibana's import API."""

import urllib3
from pydantic import SecretStr

from miner.errors import MinerError
from miner.index.cluster.addresses import authorization, parse_address, tls_context
from miner.index.cluster.refusals import redirected, untrusted
from miner.index.options import StoreOptions


def upload(objects: bytes, url: SecretStr, options: StoreOptions) -> None:
    """Logs in as to the cluster, and replaces earlier imports."""
    address = parse_address(url, "--url")
    try:
        with urllib3.PoolManager(ssl_context=tls_context(options), timeout=60, retries=False) as pool:
            response = pool.request(
                "POST",
                f"{address.url}/api/saved_objects/_import?overwrite=true",
                headers={"kbn-xsrf": "true", **authorization(options, [address])},
                fields={"file": ("miner.ndjson", objects, "application/ndjson")},
            )
    except urllib3.exceptions.SSLError as error:
        raise untrusted(address.url, str(error)) from None
    except urllib3.exceptions.HTTPError:
        raise MinerError(f"Kibana at {address.url} does not answer. Check that it runs, and --url.") from None
    if location := response.get_redirect_location():
        raise MinerError(f"Kibana at {address.url} {redirected(location, '--url')}.")
    if response.status in (401, 403):
        raise MinerError(f"Kibana at {address.url} refused the login. Use one that may manage saved objects.")
    try:
        answer = response.json()
        errors = [] if answer["success"] else answer["errors"]
        failures = [f"{each['id']} ({each['error']['type']})" for each in errors]
    except (ValueError, KeyError, TypeError):
        raise MinerError(
            f"{address.url} answered the import with status {response.status}."
            " Check that --url names a Kibana of version 8.9 or later that has finished starting."
        ) from None
    if failures:
        raise MinerError(f"Kibana did not import {', '.join(failures)}. Its log has the details.")
