"""Temporary files that keep a corpus's text and tokens out of memory."""

import tempfile
import threading
import weakref
from array import array
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice, pairwise, repeat

import numpy as np

from miner.arrays import Ints

_PAGE = 1000


class _Spool:
    def __init__(self) -> None:
        # The file has no name, so even a killed process leaves nothing behind.
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)


class StringSpool(_Spool):
    """Strings that are all written first and then read by number."""

    def __init__(self) -> None:
        super().__init__()
        self._offsets = array("q", [0])
        self._lock = threading.Lock()

    def extend(self, strings: Iterable[str]) -> None:
        encoded = list(map(str.encode, strings, repeat("utf-8"), repeat("surrogatepass")))
        self._file.write(b"".join(encoded))
        self._offsets.extend(islice(accumulate(map(len, encoded), initial=self._offsets[-1]), 1, None))

    def __iter__(self) -> Iterator[str]:
        for first in range(0, len(self._offsets) - 1, _PAGE):
            edges = self._offsets[first : first + _PAGE + 1]
            data = self._read(edges[0], edges[-1])
            for start, end in pairwise(edges):
                yield data[start - edges[0] : end - edges[0]].decode(errors="surrogatepass")

    def __getitem__(self, number: int) -> str:
        return self._read(self._offsets[number], self._offsets[number + 1]).decode(errors="surrogatepass")

    def _read(self, start: int, end: int) -> bytes:
        with self._lock:
            self._file.seek(start)
            return self._file.read(end - start)


class IntSpool(_Spool):
    """An int32 array that is written in pieces and then mapped, so the system can page it out."""

    def extend(self, values: Ints) -> None:
        self._file.write(values.astype(np.int32, copy=False).tobytes())

    def mapped(self) -> Ints:
        self._file.flush()
        if not self._file.tell():
            return np.zeros(0, np.int32)
        return np.asarray(np.memmap(self._file, np.int32, "r+"))
