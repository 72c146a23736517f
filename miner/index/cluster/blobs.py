"""Byte strings of any size, as documents of the state index.

A blob's chunks are written first and its head last. The head names the chunks by the digest of the whole,
so a writer that is killed half-way leaves the former blob intact.
"""

import base64
from collections.abc import Iterable
from hashlib import blake2b

from miner.errors import MinerError
from miner.index.cluster.connection import Action, Connection, any_of, matching
from miner.index.cluster.locks import Lock
from miner.index.items import key_of_parts
from miner.kernels import batches

# As Base64, a chunk passes a proxy that takes 256 KB.
CHUNK_BYTES = 180_000
_CHUNKS_A_REQUEST = 10


def _digest(data: bytes) -> str:
    return blake2b(data, digest_size=16).hexdigest()


class ClusterBlobs:
    """The blobs of one `owner`: a run or a collection. Without its `lock` they can only be read."""

    def __init__(self, connection: Connection, index: str, owner: str, lock: Lock | None = None) -> None:
        self._connection, self._index, self._owner, self._lock = connection, index, owner, lock

    def get(self, name: str) -> bytes | None:
        heads = self._connection.get(self._index, [key_of_parts(self._owner, name)])
        if not heads:
            return None
        digest = heads[0]["digest"]
        keys = [key_of_parts(self._owner, name, digest, number) for number in range(heads[0]["chunks"])]
        data = b"".join(
            base64.b64decode(chunk["data"])
            for batch in batches(len(keys), _CHUNKS_A_REQUEST)
            for chunk in self._connection.get(self._index, keys[batch])
        )
        if _digest(data) != digest:
            raise MinerError(
                f"The state of {self._owner} in the index {self._index} is damaged."
                " Restore that index, or delete it so that runs start afresh."
            )
        return data

    def put(self, name: str, data: bytes) -> None:
        assert self._lock
        digest = _digest(data)
        heads = self._connection.get(self._index, [key_of_parts(self._owner, name)])
        # The same data may be there in chunks of another size, which these would overwrite one by one.
        if heads and heads[0]["digest"] == digest:
            self._lock.confirm()
        else:
            self._write(name, digest, data)
        former = matching(kind="chunk", owner=self._owner, name=name)
        former["bool"]["must_not"] = matching(digest=digest)
        self._connection.delete_matching(self._index, former)

    def _write(self, name: str, digest: str, data: bytes) -> None:
        assert self._lock
        starts = range(0, len(data), CHUNK_BYTES)
        common = {"owner": self._owner, "name": name, "digest": digest}
        self._connection.bulk(
            Action(
                "index",
                self._index,
                key_of_parts(self._owner, name, digest, number),
                common
                | {"kind": "chunk", "data": base64.b64encode(data[start : start + CHUNK_BYTES]).decode()},
            )
            for number, start in enumerate(starts)
        )
        self._lock.confirm()
        head = common | {"kind": "head", "chunks": len(starts)}
        self._connection.bulk([Action("index", self._index, key_of_parts(self._owner, name), head)])

    def names(self) -> list[str]:
        heads = self._connection.scan(self._index, matching(kind="head", owner=self._owner), ["name"])
        return sorted(head["name"] for head in heads)

    def delete(self, names: Iterable[str]) -> None:
        assert self._lock
        names = list(names)
        self._lock.confirm()
        for kind in ("head", "chunk"):
            for query in any_of("name", names, kind=kind, owner=self._owner):
                self._connection.delete_matching(self._index, query)
