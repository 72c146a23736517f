"""What to tell the user when a server, or a proxy before it, does not do as asked."""

import re
from typing import Any
from urllib.parse import urlsplit

from miner.errors import MinerError


class Refused(MinerError):
    """The server answered with an error, or with a redirect to `location`."""

    def __init__(self, place: str, status: int, error: object, location: str | None = None) -> None:
        details: dict[str, Any] = error if isinstance(error, dict) else {"reason": error}
        self.status, self.kind = status, details.get("type")
        cause = (details.get("root_cause") or [details])[0]
        reason = " ".join(str(cause.get("reason") or cause.get("type") or f"status {status}").split())
        reason = reason[:400].rstrip(";.")
        self.is_block = self.kind == "cluster_block_exception" and status in (403, 429)
        self.is_serverless = "in serverless mode" in reason
        if self.is_serverless:
            problem = (
                "is a Serverless project, which forbids index settings that miner needs."
                " Use a hosted or self-managed cluster"
            )
        elif 300 <= status < 400:
            problem = redirected(location, "--es")
        elif status == 401:
            problem = "did not accept the login. Check --es-api-key, or --es-user and --es-password"
        elif self.is_block and status == 429:
            problem = (
                "takes no writes: disk usage exceeded the flood-stage watermark."
                " Free some space, for example with `miner index drop`, then run the command again"
            )
        elif self.is_block:
            problem = f"has a block set: {reason}. Lift it in the `blocks` settings of the index or cluster"
        elif status == 403:
            problem = f"refused: {reason}. miner needs the privilege `all` on the indices under --es-prefix"
        elif status == 413:
            problem = (
                "refused a request as too large, and it cannot be split. Raise the proxy's limit"
                " (client_max_body_size in nginx) or http.max_content_length"
            )
        elif self.kind == "index_not_found_exception":
            lost = str(cause.get("index", "")).partition("@")[0]
            problem = f"has lost an index that was in use{lost and f', {lost}'}. Run the command again"
        else:
            problem = f"answered: {reason}. Check the cluster's health, free disk space and log"
        super().__init__(f"{place} {problem}.")


def redirected(location: str | None, flag: str) -> str:
    """Following would hand the login to another host. Only that host is named: the rest may hold a token."""
    try:
        parts = urlsplit(location or "")
        origin = parts.scheme and parts.netloc and f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
    except ValueError:
        origin = ""
    return (
        f"redirects to {origin or 'another page'}, and miner follows no redirects."
        f" Give {flag} the server's final address, with no sign-in page before it"
    )


def untrusted(place: str, openssl_says: str) -> MinerError:
    reason = re.sub(r"^\[.*?\] | \(_ssl\.c:\d+\)", "", openssl_says).rstrip(".")
    return MinerError(
        f"No trusted TLS connection to {place}: {reason}. Give its CA certificate with --es-ca,"
        " and check the host name, and that the server speaks https."
    )
