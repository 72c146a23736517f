"""Aligns two bitexts whose lines stand in any order, such as mined pairs."""

from array import array
from collections.abc import Iterator

import numpy as np

from miner.kernels import pages
from miner.pivot.rows import Row, Rung, dump_rows, load_rows
from miner.text.spool import StringSpool

_BATCH = 10_000


def align_unordered(left_rows: Iterator[Row], right_rows: Iterator[Row]) -> Iterator[Rung]:
    """Pair a key's n-th row on the left with its n-th on the right. Only hashes stay in memory."""
    spool, hashes = StringSpool(), array("q")
    for batch in pages(right_rows, _BATCH):
        spool.extend(dump_rows([row]) for row in batch)
        hashes.extend(hash(row.key) for row in batch)
    order = np.argsort(hashes, kind="stable")
    sorted_hashes = np.asarray(hashes)[order]
    used = array("q", bytes(8 * len(order)))
    for batch in pages(left_rows, _BATCH):
        wanted = [hash(row.key) for row in batch]
        starts, ends = (np.searchsorted(sorted_hashes, wanted, side).tolist() for side in ("left", "right"))
        for row, start, end in zip(batch, starts, ends, strict=True):
            if row.key and start < end and start + used[start] < end:
                partner = load_rows(spool[order[start + used[start]]])
                if partner[0].key == row.key:
                    used[start] += 1
                    yield [row], partner
