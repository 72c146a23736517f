"""A view of the next rows of a stream, which can look any distance ahead in little memory."""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np

from miner.arrays import Ints
from miner.pivot.anchors import marks_of
from miner.pivot.rows import Row, dump_rows, load_rows

_BLOCK = 1000


class _Parked(NamedTuple):
    """A block of rows that waits in the scratch file."""

    start: int
    size: int
    marks: Ints


class Window:
    """`rows` holds at least the next `look_ahead` rows, if there are so many; `position` rows are gone."""

    def __init__(self, stream: Iterator[Row], look_ahead: int, scratch: BinaryIO) -> None:
        self.rows: list[Row] = []
        self.position = 0
        self.look_ahead = look_ahead
        self._stream, self._scratch = stream, scratch
        self._parked: deque[_Parked] = deque()
        self.advance(0)

    def advance(self, count: int) -> None:
        self.position += count
        while len(self.rows) - count < max(self.look_ahead, _BLOCK) and (block := self._next_block()):
            dropped = min(count, len(self.rows))
            self.rows = self.rows[dropped:] + block
            count -= dropped
        del self.rows[:count]

    def advance_to(self, position: int) -> list[Row]:
        """Pass all rows before `position`. Returns the last `look_ahead` of them."""
        self.advance(max(position - self.position - self.look_ahead, 0))
        passed = self.rows[: position - self.position]
        self.advance(len(passed))
        return passed

    def marks(self, width: int) -> Ints:
        """The marks of the next `width` rows. Rows read for this beyond `rows` are parked on disk."""
        near = marks_of(self.rows[:width])
        if len(near) == width:
            return near
        seen = len(near) + sum(len(block.marks) for block in self._parked)
        while seen < width and (rows := list(islice(self._stream, _BLOCK))):
            start = self._scratch.seek(0, 2)
            size = self._scratch.write(dump_rows(rows).encode())
            self._parked.append(_Parked(start, size, marks_of(rows)))
            seen += len(rows)
        return np.concatenate([near, *(block.marks for block in self._parked)])[:width]

    def _next_block(self) -> list[Row]:
        if not self._parked:
            return list(islice(self._stream, _BLOCK))
        block = self._parked.popleft()
        self._scratch.seek(block.start)
        return load_rows(self._scratch.read(block.size).decode())
