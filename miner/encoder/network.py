"""Runs a converted model."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import ctranslate2
import numpy as np
from safetensors.numpy import load_file
from scipy import sparse
from tokenizers import Tokenizer

from miner import progress
from miner.arrays import Floats, Ints, offsets_of
from miner.encoder.conversion import DENSE, PIECE_SCALES, PIECES, RECIPE, TOKENIZER
from miner.encoder.recipe import Recipe
from miner.kernels import batches, ordered_map, worker_count

_BATCH_TOKENS = {"cpu": 400, "cuda": 8000}


class Network:
    def __init__(self, folder: Path, workers: int | None) -> None:
        self._folder, self._workers = folder, worker_count(workers)
        self._recipe = Recipe.model_validate_json((folder / RECIPE).read_bytes())
        self._dense = load_file(folder / DENSE)
        self.digest = self._recipe.digest

    def encode(self, texts: Sequence[str]) -> Floats:
        recipe = self._recipe
        encodings = self._tokenizer.encode_batch(self._cased([recipe.prompt + text for text in texts]))
        tokens = [each.ids for each in encodings]
        parts = list(_of_equal_length(np.array(list(map(len, tokens))), _BATCH_TOKENS[self._runtime.device]))
        vectors = []
        with progress.bar("Embedding", len(texts)) as advance:
            work = ([tokens[row] for row in rows] for rows in parts)
            for pooled in ordered_map(self._pooled, work, self._workers):
                vectors.append(pooled)
                advance(len(pooled))
        pooled = np.concatenate(vectors)[np.argsort(np.concatenate(parts))]
        for number, layer in enumerate(recipe.dense):
            pooled = pooled @ self._dense[f"weight{number}"].T + self._dense.get(f"bias{number}", 0)
            pooled = np.tanh(pooled) if layer.activation == "Tanh" else pooled
        return pooled

    def word_vectors(self, words: Sequence[str]) -> Floats:
        """The sum of the input embeddings of each word's pieces, weighted by their length.

        No network runs. A word with a letter that the model lacks gets zeros.
        """
        encodings = self._tokenizer.encode_batch(self._cased(words), add_special_tokens=False)
        unknown = {self._tokenizer.token_to_id(name) for name in ("[UNK]", "<unk>")}
        ids = [[] if unknown.intersection(each.ids) else each.ids for each in encodings]
        pieces, columns = np.unique(np.fromiter(chain.from_iterable(ids), np.int64), return_inverse=True)
        names = (self._tokenizer.id_to_token(piece) or "" for piece in pieces.tolist())
        lengths = np.array([len(name.removeprefix("##").removeprefix("▁")) for name in names], np.float32)
        counts = np.array(list(map(len, ids)), np.int64)
        weights = sparse.csr_array((lengths[columns], columns, offsets_of(counts)), (len(words), len(pieces)))
        table = np.load(self._folder / PIECES, mmap_mode="r")[pieces]
        table = table / np.load(self._folder / PIECE_SCALES)[pieces, None]
        return np.asarray(weights @ table, np.float32)

    @cached_property
    def _tokenizer(self) -> Tokenizer:
        tokenizer = Tokenizer.from_file(str(self._folder / TOKENIZER))
        tokenizer.no_padding()
        tokenizer.enable_truncation(self._recipe.max_tokens)
        return tokenizer

    @cached_property
    def _runtime(self) -> Any:
        if ctranslate2.get_cuda_device_count():
            try:
                runtime = ctranslate2.Encoder(str(self._folder), "cuda", compute_type="auto")
                # CUDA's libraries are loaded only now, and may be missing.
                runtime.forward_batch([[0]])
                return runtime
            except (RuntimeError, ValueError) as error:
                progress.note(f"The GPU cannot be used, so the encoder runs on the CPU: {error}")
        return ctranslate2.Encoder(
            str(self._folder), compute_type="int8", inter_threads=self._workers, intra_threads=1
        )

    def _pooled(self, tokens: list[list[int]]) -> Floats:
        states = self._runtime.forward_batch(tokens).last_hidden_state.to(ctranslate2.DataType.float32)
        states = np.array(states.to_device(ctranslate2.Device.cpu))
        return np.array(states[:, 0] if self._recipe.pooling == "cls" else states.mean(axis=1))

    def _cased(self, texts: Sequence[str]) -> list[str]:
        return [text.lower().strip() if self._recipe.lower_case else text.strip() for text in texts]


def _of_equal_length(lengths: Ints, tokens: int) -> Iterator[Ints]:
    """Batches without padding, which would cost time and make a vector depend on its company."""
    for length in np.unique(lengths).tolist():
        rows = np.flatnonzero(lengths == length)
        yield from (rows[batch] for batch in batches(len(rows), max(tokens // length, 1)))
