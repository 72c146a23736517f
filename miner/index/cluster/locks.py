"""Locks that machines share through the cluster.

A process writes its claim and then looks for others; if one conflicts, it steps back. A claim is void once
its process has ended or has stopped beating. That is judged by watching it, so no two clocks need agree.

A silent holder may only be paused, and wake up in the middle of a write. So a holder writes through aliases
that are named after its claim, and the next holder deletes them. The server then refuses the late write.
"""

import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from miner.errors import MinerError
from miner.index.cluster.connection import BRIEF_SECONDS, Action, Connection, Json, matching, write_alias
from miner.index.cluster.liveness import has_ended, heartbeat, this_process
from miner.index.locking import wait_for_lock
from miner.text.basics import text_key

BEAT_SECONDS = 2.0
SILENCE_SECONDS = 30.0


class Lock:
    """All that a holder writes must go through its lock. The claims lie in `index`."""

    def __init__(self, connection: Connection, index: str, name: str, *, exclusive: bool) -> None:
        self._connection, self._index, self._name, self.is_exclusive = connection, index, name, exclusive
        self._api = connection.client.indices
        self._key = secrets.randbits(63)
        self._first_seen: dict[tuple[int, int], float] = {}
        self._aliases: dict[str, str] = {}

    @contextmanager
    def held(self, *, patient: bool = False) -> Iterator["Lock"]:
        try:
            wait_for_lock(self._name, self._acquire, patient=patient)
            self._shut_out_former_holders()
            with heartbeat(self._beat, BEAT_SECONDS), self._naming_loss():
                yield self
        finally:
            client = self._connection.client.options(ignore_status=404, request_timeout=15)
            self._briefly(lambda: client.delete(index=self._index, id=str(self._key)))
            if self._aliases:
                indices, aliases = list(self._aliases), list(self._aliases.values())
                self._briefly(lambda: client.indices.delete_alias(index=indices, name=aliases))

    def bulk(self, actions: Iterable[Action]) -> None:
        with self._naming_loss():
            self._connection.bulk(actions, self.alias_of)

    def delete_matching(self, index: str, query: Json) -> None:
        self.bulk(Action("delete", index, each["key"]) for each in self._connection.scan(index, query, ()))
        self._connection.refresh(index)

    def delete_index(self, index: str) -> None:
        """An index cannot be deleted by an alias, but in one step with a change that needs the alias."""
        own = {"index": self._index, "alias": self.alias_of(self._index)}
        actions: list[Json] = [
            {"remove": own | {"must_exist": True}},
            {"add": own | {"is_hidden": True}},
            {"remove_index": {"index": index}},
        ]
        # A repeated request finds the index gone. If it was the alias that was missing, so is the claim.
        self._connection.call(self._api.update_aliases, actions=actions, tolerate=(404,))
        self._aliases.pop(index, None)
        self._beat()

    def alias_of(self, index: str) -> str:
        """A name for the index that lasts only as long as this lock."""
        if index not in self._aliases:
            alias = f"{self._index}@lock@{self._key}@{text_key(index)}"
            self._connection.call(self._api.put_alias, index=index, name=alias, body={"is_hidden": True})
            # If the claim still stands now, whoever voids it will see the alias.
            self._beat()
            self._aliases[index] = alias
        return self._aliases[index]

    def _beat(self) -> None:
        if not self._connection.call(
            self._connection.client.update,
            index=write_alias(self._index),
            require_alias=True,
            id=str(self._key),
            doc={"beat": secrets.randbits(63)},
            retry_on_conflict=100,
            tolerate=(404,),
        ):
            raise self._lost()

    def _lost(self) -> MinerError:
        return MinerError(
            f"Another process took over {self._name} while this one was silent. Run the command again."
        )

    @contextmanager
    def _naming_loss(self) -> Iterator[None]:
        """To a holder that has lost its lock, the next holder's work looks like damage."""
        try:
            yield
        except Exception:
            client = self._connection.client.options(request_timeout=15)
            if self._briefly(lambda: not client.exists(index=self._index, id=str(self._key))):
                raise self._lost() from None
            raise

    def _briefly(self, request: Callable[[], object]) -> object:
        with suppress(MinerError):
            return self._connection.retry(request, BRIEF_SECONDS)
        return None

    def _acquire(self) -> bool:
        claim = {
            "kind": "lock",
            "name": self._name,
            "exclusive": self.is_exclusive,
            "beat": secrets.randbits(63),
        }
        self._connection.bulk([Action("index", self._index, self._key, claim | this_process())])
        query = matching(kind="lock", name=self._name)
        claims = self._connection.scan(self._index, query, ("exclusive", "beat", "machine", "pid"))
        rivals = [
            other
            for other in claims
            if other["key"] != self._key and (self.is_exclusive or other["exclusive"])
        ]
        void = [rival["key"] for rival in rivals if self._is_void(rival)]
        acquired = len(void) == len(rivals)
        withdrawn = void if acquired else [*void, self._key]
        self._connection.bulk(Action("delete", self._index, key) for key in withdrawn)
        return acquired

    def _is_void(self, claim: Json) -> bool:
        since = self._first_seen.setdefault((claim["key"], claim["beat"]), time.monotonic())
        return has_ended(claim) or time.monotonic() - since > SILENCE_SECONDS

    def _shut_out_former_holders(self) -> None:
        """Deletes every alias whose claim is gone, since the process that voided it may have been killed."""
        call = self._connection.call
        found = call(self._api.get_alias, name=f"{self._index}@lock@*", tolerate=(404,))
        for index, entry in found.items():
            for alias in entry["aliases"]:
                if not self._connection.get(self._index, [int(alias.split("@")[2])]):
                    call(self._api.delete_alias, index=index, name=alias, tolerate=(404,))
