"""Byte strings of any size, as documents of the state index.

A blob's chunks are written first and its head last. The head names the chunks by the digest of the whole,
so a writer that is killed half-way leaves the former blob intact.
"""

import base64
from collections.abc import Iterable
from hashlib import blake2b

from miner.errors import MinerError
from miner.index.cluster.connection import Action, Connection, Json, matching
from miner.index.cluster.locks import Lock
from miner.index.items import key_of_parts
from miner.index.locking import lock_name, name_of
from miner.index.protocol import Run
from miner.kernels import batches

# As Base64, a chunk passes a proxy that takes 256 KB.
CHUNK_BYTES = 180_000
_CHUNKS_A_REQUEST = 10


def _digest(data: bytes) -> str:
    return blake2b(data, digest_size=16).hexdigest()


class ClusterBlobs:
    """The blobs of a run or a collection. Without its `lock` they can only be read."""

    def __init__(
        self, connection: Connection, index: str, subject: str | Run, lock: Lock | None = None
    ) -> None:
        self._connection, self._index, self._lock = connection, index, lock
        self._subject, self._owner = subject, lock_name(subject)

    def get(self, name: str) -> bytes | None:
        while head := self._head(name):
            keys = [self._chunk_key(name, head["digest"], number) for number in range(head["chunks"])]
            data = b"".join(
                base64.b64decode(chunk["data"])
                for batch in batches(len(keys), _CHUNKS_A_REQUEST)
                for chunk in self._connection.get(self._index, keys[batch])
            )
            if _digest(data) == head["digest"]:
                return data
            # Otherwise it was replaced while it was being read.
            if self._head(name) == head:
                raise self._damaged()
        return None

    def put(self, name: str, data: bytes) -> None:
        assert self._lock and self._lock.is_exclusive
        head, digest = self._head(name), _digest(data)
        # The same data may be there in chunks of another size, which these would overwrite one by one.
        if not head or head["digest"] != digest:
            self._write("index", name, digest, data)
        former = matching(kind="chunk", owner=self._owner, name=name)
        former["bool"]["must_not"] = matching(digest=digest)
        self._lock.delete_matching(self._index, former)

    def add(self, name: str, data: bytes) -> bytes:
        digest = _digest(data)
        if not self._head(name):
            # The server lets only one writer create the head. The chunks of the others wait for `delete`.
            self._write("create", name, digest, data)
        head = self._head(name)
        return data if head and head["digest"] == digest else self.get(name) or b""

    def names(self) -> list[str]:
        heads = self._connection.scan(self._index, matching(kind="head", owner=self._owner), ["name"])
        return sorted(head["name"] for head in heads)

    def delete(self, names: Iterable[str]) -> None:
        """Also deletes the chunks that no head names, which killed and outrun writers leave."""
        assert self._lock and self._lock.is_exclusive
        self._lock.bulk(Action("delete", self._index, key_of_parts(self._owner, name)) for name in names)
        heads, chunks = (
            self._connection.scan(self._index, matching(kind=kind, owner=self._owner), ["name", "digest"])
            for kind in ("head", "chunk")
        )
        digests = {head["name"]: head["digest"] for head in heads}
        unnamed = (chunk for chunk in chunks if digests.get(chunk["name"]) != chunk["digest"])
        self._lock.bulk(Action("delete", self._index, chunk["key"]) for chunk in unnamed)
        self._connection.refresh(self._index)

    def _head(self, name: str) -> Json | None:
        return next(iter(self._connection.get(self._index, [key_of_parts(self._owner, name)])), None)

    def _chunk_key(self, name: str, digest: str, number: int) -> int:
        return key_of_parts(self._owner, name, digest, number)

    def _write(self, verb: str, name: str, digest: str, data: bytes) -> None:
        assert self._lock
        starts = range(0, len(data), CHUNK_BYTES)
        common = {"owner": self._owner, "name": name, "digest": digest}
        self._lock.bulk(
            Action(
                "index",
                self._index,
                self._chunk_key(name, digest, number),
                common
                | {"kind": "chunk", "data": base64.b64encode(data[start : start + CHUNK_BYTES]).decode()},
            )
            for number, start in enumerate(starts)
        )
        head = common | {"kind": "head", "chunks": len(starts)}
        self._lock.bulk([Action(verb, self._index, key_of_parts(self._owner, name), head)])

    def _damaged(self) -> MinerError:
        subject = self._subject
        drop = f"runs drop {name_of(subject)}" if isinstance(subject, Run) else f"index drop {subject}"
        return MinerError(
            f"The state of {self._owner} in the index {self._index} is damaged."
            f" Restore that index, or start again with `miner {drop}`."
        )
