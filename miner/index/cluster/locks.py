"""Locks that machines share through the cluster.

A process writes its claim and then looks for others; if one conflicts, it steps back. A claim is void once
its process has ended or has stopped beating. That is judged by watching it, so no two clocks need agree.
"""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from miner.errors import MinerError
from miner.index.cluster.connection import BRIEF_SECONDS, Action, Connection, Json, matching, write_alias
from miner.index.cluster.liveness import has_ended, heartbeat, this_process
from miner.index.locking import wait_for_lock

BEAT_SECONDS = 2.0
SILENCE_SECONDS = 30.0


class Lock:
    def __init__(self, connection: Connection, index: str, name: str, *, exclusive: bool) -> None:
        self._connection, self._index, self._name, self._exclusive = connection, index, name, exclusive
        self._key = secrets.randbits(63)
        self._first_seen: dict[tuple[int, int], float] = {}

    @contextmanager
    def held(self, *, patient: bool = False) -> Iterator["Lock"]:
        try:
            wait_for_lock(self._name, self._acquire, patient=patient)
            with heartbeat(self.confirm, BEAT_SECONDS):
                yield self
        finally:
            with suppress(MinerError):
                client = self._connection.client.options(ignore_status=404, request_timeout=15)
                self._connection.retry(
                    lambda: client.delete(index=self._index, id=str(self._key)), BRIEF_SECONDS
                )

    def confirm(self) -> None:
        """Beat, or fail if the claim is gone. Call before writing: this process may have been asleep."""
        if not self._connection.call(
            self._connection.client.update,
            index=write_alias(self._index),
            require_alias=True,
            id=str(self._key),
            doc={"beat": secrets.randbits(63)},
            retry_on_conflict=100,
            tolerate=(404,),
        ):
            raise MinerError(
                f"Another process took over {self._name} while this one was silent. Run the command again."
            )

    def _acquire(self) -> bool:
        claim = {
            "kind": "lock",
            "name": self._name,
            "exclusive": self._exclusive,
            "beat": secrets.randbits(63),
        }
        self._connection.bulk([Action("index", self._index, self._key, claim | this_process())])
        query = matching(kind="lock", name=self._name)
        claims = self._connection.scan(self._index, query, ("exclusive", "beat", "machine", "pid"))
        rivals = [
            other for other in claims if other["key"] != self._key and (self._exclusive or other["exclusive"])
        ]
        void = [rival["key"] for rival in rivals if self._is_void(rival)]
        acquired = len(void) == len(rivals)
        withdrawn = void if acquired else [*void, self._key]
        self._connection.bulk(Action("delete", self._index, key) for key in withdrawn)
        return acquired

    def _is_void(self, claim: Json) -> bool:
        since = self._first_seen.setdefault((claim["key"], claim["beat"]), time.monotonic())
        return has_ended(claim) or time.monotonic() - since > SILENCE_SECONDS
