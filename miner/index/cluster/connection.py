"""Requests to the cluster. Each one is retried until it succeeds in full, or fails with one clear line."""

import json
import threading
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import tenacity
from elastic_transport.client_utils import DEFAULT
from elasticsearch import (
    ApiError,
    Elasticsearch,
    SerializationError,
    SSLError,
    TransportError,
)
from urllib3.exceptions import LocationParseError

from miner import progress
from miner.errors import MinerError
from miner.index.cluster import opensearch
from miner.index.cluster.addresses import authorization, parse_address, tls_context
from miner.index.cluster.refusals import Refused, untrusted
from miner.index.options import StoreOptions
from miner.kernels import ordered_map

Json = dict[str, Any]
Part = TypeVar("Part")
Result = TypeVar("Result")

# Long enough for a cluster to notice a lost node and promote its replicas.
RETRY_SECONDS = 120.0
# For cleaning up, which the next run would do anyway.
BRIEF_SECONDS = 3.0
# Of a bulk or a multi-search. nginx takes 1 MiB by default, and some proxies hang up on more than they take.
_BULK_BYTES = 1_000_000
# Of the keys or terms in a request, which is not split further if a proxy refuses it.
_LIST_BYTES = 200_000
_COMPLETENESS = ("timed_out", "_shards.total", "_shards.successful", "_shards.failed")


class _Incomplete(Exception):
    """Status 200, but a shard failed or time ran out."""


class Action(NamedTuple):
    """One item of a bulk request. Every document's `_id` is its `key`.

    The key is stored as text, since a browser rounds long integers.
    """

    verb: str
    index_name: str
    key: int
    fields: Json | None = None


def write_alias(index: str) -> str:
    """For writes under no lock. Only a write that demands an alias never creates a missing index."""
    return f"{index}@write"


def _is_transient(error: BaseException) -> bool:
    if isinstance(error, Refused):
        return error.status in (408, 429) or error.status >= 500
    return isinstance(error, _Incomplete | TransportError)


def _check_complete(response: Mapping[str, Any]) -> None:
    shards = response["_shards"]
    if response["timed_out"] or shards["failed"] or shards["successful"] < shards["total"]:
        raise _Incomplete


def _line(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode(errors="replace") + b"\n"


class Connection:
    def __init__(self, options: StoreOptions) -> None:
        addresses = [parse_address(url, "--es") for url in options.es]
        urls = list(dict.fromkeys(address.url for address in addresses))
        self._address = ", ".join(urls)
        self.place = f"Elasticsearch at {self._address}"
        secure = {url.startswith("https:") for url in urls}
        if False in secure and (options.es_ca or True in secure):
            raise MinerError("With --es-ca or any https address, every --es address must start with https.")
        self._new_client = partial(
            Elasticsearch,
            urls,
            headers=authorization(options, addresses),
            request_timeout=120,
            max_retries=0,
            connections_per_node=64,
            ssl_context=tls_context(options) if True in secure else DEFAULT,
        )
        self.client = self._new_client()
        self.is_opensearch, self.weight_factor = False, 1.0
        self._closed = threading.Event()
        self._accepted_bytes = _BULK_BYTES
        try:
            self._greet(len(urls))
        except MinerError:
            self.close()
            raise

    def close(self) -> None:
        """Also ends the retries of other threads, which would keep an interrupted process alive."""
        self._closed.set()
        self.client.close()

    def _greet(self, nodes: int) -> None:
        """A wrong address should fail at once, so here each node gets one try."""
        try:
            answer = self._ask(nodes, lambda client: client.nodes.info(filter_path="nodes.*.version"))
        except ApiError as error:
            refusal = self._refusal(error)
            if opensearch.may_be_opensearch(error):
                self._greet_opensearch(nodes)
            elif refusal.status == 401 or refusal.status < 400 or refusal.is_serverless:
                raise refusal from None
            # A key that is limited to its own indices may not ask for the version.
            elif refusal.status != 403 and not _is_transient(refusal):
                raise self._unsupported() from None
        else:
            if any(int(node["version"].split(".")[0]) < 8 for node in answer["nodes"].values()):
                raise self._unsupported()

    def _greet_opensearch(self, nodes: int) -> None:
        self.client.close()
        self.client = self._new_client(node_class=opensearch.OpenSearchNode)
        self.is_opensearch, self.place = True, f"OpenSearch at {self._address}"
        try:
            version = opensearch.major_version(self._ask(nodes, lambda client: client.info()))
        except ApiError as error:
            if error.status_code == 403:
                raise MinerError(
                    f"{self.place} does not tell this login its version."
                    " Give it the cluster permission cluster:monitor/main."
                ) from None
            raise (self._refusal(error) if error.status_code == 401 else self._unsupported()) from None
        if version not in opensearch.WEIGHT_FACTORS:
            raise self._unsupported()
        self.weight_factor = opensearch.WEIGHT_FACTORS[version]

    def _ask(self, tries: int, request: Callable[[Elasticsearch], Any]) -> Any:
        try:
            return request(self.client.options(request_timeout=15)).body
        except (SerializationError, LocationParseError):
            raise self._unsupported() from None
        except TransportError as error:
            if tries > 1:
                return self._ask(tries - 1, request)
            raise self._unreachable(error) from None

    def _unsupported(self) -> MinerError:
        return MinerError(f"{self._address} is not Elasticsearch 8 or 9, nor OpenSearch 2 or 3. Check --es.")

    def _refusal(self, error: ApiError) -> Refused:
        details = error.body.get("error") if isinstance(error.body, dict) else None
        return Refused(self.place, error.status_code, details, error.meta.headers.get("location"))

    def _unreachable(self, error: TransportError) -> MinerError:
        if isinstance(error, SSLError):
            return untrusted(self._address, str(error.message))
        return MinerError(f"{self.place} does not answer. Check that it runs, its port, and http(s).")

    def retry(self, request: Callable[[], Result], seconds: float | None = None) -> Result:
        """Back off and repeat on 429, 5xx, lost connections and partial results. `request` is idempotent."""

        def attempt() -> Result:
            try:
                return request()
            except ApiError as error:
                raise self._refusal(error) from None

        def announce(state: tenacity.RetryCallState) -> None:
            if state.attempt_number == 6:
                progress.note(f"{self.place} is busy or away; trying again.")

        # A request may use up all the time by timing out, and must still get another try.
        exhausted = tenacity.stop_after_delay(seconds or RETRY_SECONDS) & tenacity.stop_after_attempt(3)
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(_is_transient),
            wait=tenacity.wait_random_exponential(multiplier=0.1, max=10),
            stop=exhausted | tenacity.stop_when_event_set(self._closed),
            sleep=tenacity.sleep_using_event(self._closed),
            before_sleep=announce,
            reraise=True,
        )
        try:
            return retrying(attempt)
        except TransportError as error:
            raise self._unreachable(error) from None
        except _Incomplete:
            raise MinerError(
                f"{self.place} gives only partial results. Check the cluster's health."
            ) from None

    def call(self, method: Callable[..., Any], *, tolerate: Container[int] = (), **arguments: Any) -> Json:
        """A method of `client`, with retries. An error status in `tolerate` gives an empty answer."""
        try:
            body: Json = self.retry(lambda: method(**arguments).body)
        except Refused as error:
            if error.status not in tolerate:
                raise
            return {}
        return body

    def refresh(self, index: str) -> None:
        def request() -> None:
            if self.client.indices.refresh(index=index)["_shards"]["failed"]:
                raise _Incomplete

        self.retry(request)

    def search(self, index: str, body: Json) -> Json:
        def request() -> Json:
            response: Json = self.client.search(
                index=index,
                body=body,
                allow_partial_search_results=False,
                filter_path=[
                    *_COMPLETENESS,
                    "hits.total",
                    "hits.hits._source",
                    "hits.hits.sort",
                    "aggregations",
                ],
            ).body
            _check_complete(response)
            return response

        return self.retry(request)

    def scan(
        self,
        index: str,
        query: Json,
        fields: Iterable[str],
        page: int = 5000,
        order: Sequence[Json | str] = ("key",),
    ) -> Iterator[Json]:
        """All matches, in an `order` without ties. Paging by it holds nothing on a node that may fail."""
        self.refresh(index)
        body = {
            "query": query,
            "_source": ["key", *fields],
            "size": page,
            "sort": list(order),
            "track_total_hits": False,
        }
        while True:
            hits = self.search(index, body).get("hits", {}).get("hits", [])
            yield from (_fields(hit) for hit in hits)
            if len(hits) < page:
                return
            body["search_after"] = hits[-1]["sort"]

    def get(self, index: str, keys: list[int]) -> list[Json]:
        """The documents that exist, including those written since the last refresh."""

        def request(ids: list[str]) -> list[Json]:
            wanted = ["docs.found", "docs._source", "docs.error"]
            documents = self.client.mget(index=index, ids=ids, filter_path=wanted)["docs"]
            for error in (document["error"] for document in documents if "error" in document):
                raise Refused(self.place, 404 if error["type"] == "index_not_found_exception" else 503, error)
            return [_fields(document) for document in documents if document["found"]]

        lists = _groups(map(str, keys), _LIST_BYTES, _listed_size)
        return [fields for ids in lists for fields in self.retry(partial(request, ids))]

    def search_many(self, index: str, bodies: list[str]) -> list[list[list[Any]]]:
        """The sort values of each search's hits. Only the searches that fail are sent again."""
        # Statistics from all shards, so that scores do not depend on how many there are.
        header = _line({"search_type": "dfs_query_then_fetch", "allow_partial_search_results": False})
        wanted = [f"responses.{field}" for field in (*_COMPLETENESS, "status", "error", "hits.hits.sort")]

        def send(lines: Any) -> list[Json]:
            responses: list[Json] = self.client.msearch(index=index, body=lines, filter_path=wanted)[
                "responses"
            ]
            return responses

        def check(response: Json) -> None:
            if "error" in response:
                raise Refused(self.place, response["status"], response["error"])
            _check_complete(response)

        responses = self._each([header + body.encode() + b"\n" for body in bodies], send, check)
        return [[hit["sort"] for hit in each.get("hits", {}).get("hits", ())] for each in responses]

    def bulk(self, actions: Iterable[Action], alias_of: Callable[[str], str] = write_alias) -> None:
        """Streams, in no set order. It is no error to create what exists, or to change what does not."""

        def send(lines: Any) -> list[Json]:
            wanted = ["items.*.status", "items.*.error"]
            items = self.client.bulk(body=lines, require_alias=True, filter_path=wanted)["items"]
            return [outcome for item in items for outcome in item.values()]

        def check(outcome: Json) -> None:
            error = outcome.get("error")
            if error and outcome["status"] != 409 and error["type"] != "document_missing_exception":
                raise Refused(self.place, outcome["status"], error)

        lines = (_bulk_lines(action, alias_of(action.index_name)) for action in actions)
        chunks = _groups(lines, _BULK_BYTES, len)
        for _ in ordered_map(lambda chunk: self._each(chunk, send, check), chunks, workers=2):
            pass

    def _each(
        self, parts: list[bytes], send: Callable[[bytes], list[Json]], check: Callable[[Json], None]
    ) -> list[Json]:
        """The answer to each part, from as many requests as the server, or a proxy before it, needs."""
        answers: list[Json] = []
        while len(answers) < len(parts):
            group = next(_groups(parts[len(answers) :], self._accepted_bytes, len))
            try:
                answers += self._at_once(group, send, check)
            except Refused as error:
                if error.status != 413 or len(group) == 1:
                    raise
                self._accepted_bytes = min(self._accepted_bytes, sum(map(len, group)) // 2)
        return answers

    def _at_once(
        self, parts: list[bytes], send: Callable[[bytes], list[Json]], check: Callable[[Json], None]
    ) -> list[Json]:
        """A request whose parts succeed or fail one by one."""
        answers: dict[int, Json] = {}

        def request() -> None:
            pending = [number for number in range(len(parts)) if number not in answers]
            received = send(b"".join(parts[number] for number in pending))
            if len(received) != len(pending):
                raise _Incomplete
            failure = None
            for number, answer in zip(pending, received, strict=True):
                try:
                    check(answer)
                    answers[number] = answer
                except (Refused, _Incomplete) as error:
                    if not _is_transient(error):
                        raise
                    failure = error
            if failure:
                raise failure

        self.retry(request)
        return [answers[number] for number in range(len(parts))]


def matching(**values: object) -> Json:
    """The query for documents in which each field has its value."""
    return {"bool": {"filter": [{"term": {field: value}} for field, value in values.items()]}}


def any_of(field: str, values: Iterable[object], **others: object) -> Iterator[Json]:
    """Queries that together find the documents with one of the values, among those `matching` the others."""
    for group in _groups(values, _LIST_BYTES, _listed_size):
        yield {"bool": {"filter": [{"terms": {field: group}}, matching(**others)]}}


def _fields(document: Json) -> Json:
    fields: Json = document["_source"]
    fields["key"] = int(fields["key"])
    return fields


def _listed_size(value: object) -> int:
    """With quotes and a comma."""
    return len(str(value).encode()) + 3


def _groups(parts: Iterable[Part], limit: int, size_of: Callable[[Part], int]) -> Iterator[list[Part]]:
    """Only a part that is alone in its group may pass the limit."""
    group: list[Part] = []
    total = 0
    for part in parts:
        size = size_of(part)
        if group and total + size > limit:
            yield group
            group, total = [], 0
        group.append(part)
        total += size
    if group:
        yield group


def _bulk_lines(action: Action, alias: str) -> bytes:
    verb, _, key, fields = action
    head = f'{{"{verb}":{{"_index":"{alias}","_id":"{key}"}}}}\n'.encode()
    if fields is None:
        return head
    return head + _line({"doc": fields} if verb == "update" else {**fields, "key": str(key)})
