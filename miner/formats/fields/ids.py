"""Finding repeated ids in 8 bytes an id, where a set of strings would take over 100."""

from collections.abc import Sequence

import numpy as np

from miner.arrays import Ints


class SeenIds:
    """Sorted runs of 64-bit hashes, each at least twice as long as the next."""

    def __init__(self) -> None:
        self._runs: list[Ints] = []

    def add(self, ids: Sequence[str]) -> list[int]:
        """Remember `ids`, and return the places of those that were seen before."""
        if not ids:
            return []
        hashes = np.fromiter(map(hash, ids), np.int64, len(ids))
        order = np.argsort(hashes, kind="stable")
        new = hashes[order]
        repeated = np.concatenate([[False], new[1:] == new[:-1]])
        for run in self._runs:
            repeated |= run.take(np.searchsorted(run, new), mode="clip") == new
        while self._runs and len(self._runs[-1]) < 2 * len(new):
            new = np.concatenate([self._runs.pop(), new])
            new.sort(kind="stable")
        self._runs.append(new)
        return sorted(order[repeated].tolist())
