"""The vectors that a run's encoder has made, kept so that no sentence is embedded twice.

Each slice leaves two blobs. A small one lists its sentences, and a large one has their vectors in that order.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from hashlib import blake2b

import numpy as np

from miner.arrays import ABSENT, Floats, Ints, places_among
from miner.encoder.models import Encoder
from miner.index.items import item_key
from miner.index.protocol import Blobs
from miner.records import Sentence
from miner.text.basics import text_key

# How the names of the blobs start. The number is the version of their format.
VECTORS = "vectors-1-"
_LIST = "-list"


class StoredVectors:
    """Stands in for the encoder while a slice is mined. It only reads the store."""

    def __init__(self, blobs: Blobs, encoder: Encoder) -> None:
        self._blobs, self._encoder, self._prefix = blobs, encoder, f"{VECTORS}{encoder.digest}-"
        # Rows of the keys of a text and of its record.
        self._new_keys: list[Ints] = []
        self._new_vectors: list[Floats] = []
        self.reused = 0

    def vectors(self, sentences: Sequence[Sentence]) -> Floats:
        keys = np.array([(text_key(each.text), item_key(each)) for each in sentences])
        parts, is_new = [], np.ones(len(keys), np.bool_)
        for name, listed in self._lists.items():
            places = places_among(listed[:, 0], keys[:, 0])
            found = np.flatnonzero(is_new & (places != ABSENT))
            if len(found) and (data := self._blobs.get(name)):
                parts.append((found, np.frombuffer(data, "<f2").reshape(len(listed), -1)[places[found]]))
                is_new[found] = False
        self.reused += int((~is_new).sum())
        if len(new := np.flatnonzero(is_new)):
            self._new_keys.append(keys[new])
            self._new_vectors.append(self._encoder.vectors([sentences[place] for place in new.tolist()]))
            parts.append((new, self._new_vectors[-1]))
        places, vectors = map(np.concatenate, zip(*parts, strict=True))
        return np.asarray(vectors[np.argsort(places)])

    def new_blobs(self) -> dict[str, bytes]:
        """For whoever holds the run to add, in this order."""
        if not self._new_keys:
            return {}
        return _blobs_of(self._prefix, np.concatenate(self._new_keys), np.concatenate(self._new_vectors))

    @cached_property
    def _lists(self) -> dict[str, Ints]:
        return dict(_lists_in(self._blobs, self._prefix))


def erase_vectors(blobs: Blobs, items: Collection[int]) -> None:
    """Of removed records, since much of a text can be guessed from its vector."""
    listed = dict(_lists_in(blobs, VECTORS))
    for name, keys in listed.items():
        is_kept = ~np.isin(keys[:, 1], list(items))
        if is_kept.all():
            continue
        if is_kept.any() and (data := blobs.get(name)):
            vectors = np.frombuffer(data, "<f2").reshape(len(keys), -1)
            prefix = name.rpartition("-")[0] + "-"
            for own, content in _blobs_of(prefix, keys[is_kept], vectors[is_kept]).items():
                blobs.put(own, content)
        blobs.delete([name])
        blobs.delete([name + _LIST])


def _blobs_of(prefix: str, keys: Ints, vectors: Floats) -> dict[str, bytes]:
    """The list comes first and goes last, so that no vector is ever stored that a removal cannot find."""
    listed = keys.astype("<i8").tobytes()
    name = prefix + blake2b(listed, digest_size=8).hexdigest()
    return {name + _LIST: listed, name: vectors.astype("<f2").tobytes()}


def _lists_in(blobs: Blobs, prefix: str) -> Iterator[tuple[str, Ints]]:
    for name in sorted(blobs.names()):
        if name.startswith(prefix) and name.endswith(_LIST) and (data := blobs.get(name)):
            yield name.removesuffix(_LIST), np.frombuffer(data, "<i8").reshape(-1, 2)
