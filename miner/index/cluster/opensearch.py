"""Lets Elasticsearch's client talk to OpenSearch, whose API is the same in all that miner uses."""

import re
from collections.abc import Mapping
from typing import Any

from elastic_transport import HttpHeaders, Urllib3HttpNode
from elasticsearch import ApiError, UnsupportedProductError

_ELASTIC_MEDIA_TYPE = re.compile(r"vnd\.elasticsearch\+([\w-]+); *compatible-with=\d+")
# By major version: what BM25 weights are multiplied by, to give Elasticsearch's scores. OpenSearch 3 leaves
# the constant factor k1 + 1 out.
WEIGHT_FACTORS = {2: 1.0, 3: 2.2}


class OpenSearchNode(Urllib3HttpNode):
    """Sends the standard media types, and adds the header that the client expects in every answer."""

    def perform_request(  # type: ignore[override]
        self, method: str, target: str, *, headers: Mapping[str, str], **others: Any
    ) -> Any:
        plain = HttpHeaders({name: _ELASTIC_MEDIA_TYPE.sub(r"\1", value) for name, value in headers.items()})
        response = super().perform_request(method, target, headers=plain, **others)
        response.meta.headers["X-Elastic-Product"] = "Elasticsearch"
        return response


def may_be_opensearch(error: ApiError) -> bool:
    """From how a server has answered a request that was meant for Elasticsearch."""
    # The last is how OpenSearch's security plugin words a refusal.
    return (
        isinstance(error, UnsupportedProductError)
        or error.status_code == 406
        or (error.status_code == 403 and "no permissions for" in str(error.body))
    )


def major_version(about: object) -> int | None:
    """From the answer to `GET /`, if that is OpenSearch's."""
    match about:
        case {"version": {"distribution": "opensearch", "number": str(number)}} if number[:1].isdigit():
            return int(number.partition(".")[0])
    return None
