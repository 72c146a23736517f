"""The encoder that the user has named or given."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from hashlib import blake2b
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from miner.arrays import Floats
from miner.encoder import labse
from miner.encoder.neighbours import unit
from miner.encoder.sources import files_of
from miner.encoder_options import GivenEncoder
from miner.errors import MinerError
from miner.records import Sentence

if TYPE_CHECKING:
    from pathlib import Path

    from miner.encoder.network import Network

_PROBE = "Which model is this?"
_LIBRARIES = "ctranslate2", "huggingface_hub", "safetensors", "tokenizers"


class Encoder:
    """`network` is None for a Python object, of which only `encode` is known."""

    def __init__(self, name: str, workers: int | None) -> None:
        self.name, self.workers = str(name), workers
        self.network = None if isinstance(name, GivenEncoder) else _network_of(name, workers)
        self._model: Any = name.model if isinstance(name, GivenEncoder) else self.network

    @cached_property
    def digest(self) -> str:
        """Tells one model from another. An object goes by the peaks of its vector for a fixed text."""
        if self.network:
            return self.network.digest
        (vector,) = self.vectors([Sentence("", _PROBE)])
        return blake2b(
            np.argsort(-vector, kind="stable")[:4].astype("<i8").tobytes(), digest_size=8
        ).hexdigest()

    def vectors(self, sentences: Sequence[Sentence]) -> Floats:
        """Of unit length, in the 16 bits in which they are kept and stored."""
        texts = [each.text for each in sentences]
        vectors = np.asarray(self._model.encode(texts), np.float32)
        if vectors.ndim != 2 or len(vectors) != len(texts) or not np.isfinite(vectors).all():
            raise MinerError(f"The encoder {self.name} must give one vector for each text, and no nan.")
        return unit(vectors).astype(np.float16)


def _network_of(name: str, workers: int | None) -> "Network":
    if not all(map(find_spec, _LIBRARIES)):
        raise MinerError("--encoder needs an extra. In miner's folder, run: pip install '.[encoder]'")
    from miner.encoder.conversion import converted

    return _loaded(converted(files_of(labse.HUB_NAME if name.lower() == labse.NAME else name)), workers)


@lru_cache(maxsize=1)
def _loaded(folder: "Path", workers: int | None) -> "Network":
    """A site's languages, and a stored run's slices, share one."""
    from miner.encoder.network import Network

    return Network(folder, workers)
