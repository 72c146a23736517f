"""Makes the copy of a model that CTranslate2 runs, with 8-bit weights. Its own converter would need torch."""

import shutil
import tempfile
from hashlib import file_digest
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save_file

from miner import progress
from miner.arrays import Floats, Ints
from miner.cache import cache_folder
from miner.encoder.recipe import Recipe, first_position, recipe_of, within
from miner.encoder.sources import ModelFiles
from miner.kernels import batches

# The version of a converted copy. One of another version is left alone, and made anew.
_VERSION = 1
RECIPE, TOKENIZER, DENSE = "recipe.json", "tokenizer.json", "dense.safetensors"
# The input embeddings again, for the dictionary: CTranslate2 does not hand out its own.
PIECES, PIECE_SCALES = "pieces.npy", "piece-scales.npy"
_ACTIVATIONS = {"gelu": "GELU", "gelu_new": "GELUTanh", "relu": "RELU"}
# Not 127: a CPU without VNNI adds two products in 16 bits, where larger weights would saturate.
LARGEST_WEIGHT = 63
_ROWS = 50_000


def converted(files: ModelFiles) -> Path:
    """The folder of the copy, which is made on first use."""
    folder = cache_folder() / f"encoders-{_VERSION}" / files.cache_name
    if (folder / RECIPE).exists():
        return folder
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch, "model")
        draft.mkdir()
        try:
            _convert(files, recipe_of(files), draft)
        except (SafetensorError, KeyError, TypeError, ValueError, IndexError) as error:
            cause = f"the model is damaged, or of an unknown layout ({type(error).__name__}: {error})"
            raise files.error(cause.splitlines()[0], "Fetch it again, or give another model") from None
        try:
            draft.rename(folder)
        except OSError:
            # Unless another process has been quicker.
            if not (folder / RECIPE).exists():
                raise
    progress.note(f"Kept {files.name} with 8-bit weights in {folder}.")
    return folder


class _Weights:
    """A file of tensors. It is opened for each read, or all that was read would stay in memory."""

    def __init__(self, path: Path, anchor: str) -> None:
        self._path = path
        with safe_open(path, "numpy") as file:
            self.names = set(file.keys())
        # A model that was saved with a head has its own name before each of its tensors.
        self._prefix = min((name for name in self.names if name.endswith(anchor)), key=len)[: -len(anchor)]

    def get(self, name: str, rows: slice = slice(None)) -> Floats:
        with safe_open(self._path, "numpy") as file:
            return np.asarray(file.get_slice(self._prefix + name)[rows], np.float32)


def _convert(files: ModelFiles, recipe: Recipe, folder: Path) -> None:
    config = files.table(within(recipe.transformer, "config.json"))
    if config.get("position_embedding_type", "absolute") != "absolute":
        raise files.error("its positions are relative", "Give another model")
    files.table(within(recipe.transformer, TOKENIZER))  # Only to see that it is whole.
    shutil.copyfile(files.path(within(recipe.transformer, TOKENIZER)), folder / TOKENIZER)
    path = files.path(within(recipe.transformer, "model.safetensors"))
    spec = _transformer(config, _Weights(path, "embeddings.word_embeddings.weight"))
    np.save(folder / PIECES, spec.encoder.embeddings[0].weight)
    np.save(folder / PIECE_SCALES, spec.encoder.embeddings[0].weight_scale)
    spec.validate()
    spec.save(str(folder))

    dense = {}
    for number, layer in enumerate(recipe.dense):
        weights = _Weights(files.path(within(layer.folder, "model.safetensors")), "weight")
        dense[f"weight{number}"] = weights.get("weight")
        if "linear.bias" in weights.names:
            dense[f"bias{number}"] = weights.get("bias")
    save_file(dense, folder / DENSE)
    with (folder / "model.bin").open("rb") as file:
        digest = file_digest(file, "blake2b")
    digest.update((folder / DENSE).read_bytes() + (folder / TOKENIZER).read_bytes())
    digest.update(recipe.model_dump_json().encode())
    recipe.digest = digest.hexdigest()[:16]
    (folder / RECIPE).write_text(recipe.model_dump_json(), "utf-8")


def _transformer(config: dict[str, Any], weights: _Weights) -> Any:
    from ctranslate2 import specs

    encoder = specs.TransformerEncoderSpec(
        config["num_hidden_layers"],
        config["num_attention_heads"],
        pre_norm=False,
        activation=specs.Activation[_ACTIVATIONS[config["hidden_act"]]],
        layernorm_embedding=True,
    )
    encoder.scale_embeddings = False

    def linear(spec: Any, *names: str) -> None:
        spec.weight, spec.weight_scale = quantised(
            np.vstack([weights.get(f"{each}.weight") for each in names])
        )
        spec.bias = np.concatenate([weights.get(f"{each}.bias") for each in names])

    def norm(spec: Any, name: str) -> None:
        spec.gamma, spec.beta = weights.get(f"{name}.LayerNorm.weight"), weights.get(f"{name}.LayerNorm.bias")

    # Whole, LaBSE's table would take 1.5 GB several times over.
    table, size = encoder.embeddings[0], config["vocab_size"]
    table.weight, table.weight_scale = np.empty((size, config["hidden_size"]), np.int8), np.empty(size, "f4")
    for rows in batches(size, _ROWS):
        part = weights.get("embeddings.word_embeddings.weight", rows)
        table.weight[rows], table.weight_scale[rows] = quantised(part)
    # Every token is of the first type, so that is added to the positions once and for all.
    positions = weights.get("embeddings.position_embeddings.weight")[first_position(config) :]
    encoder.position_encodings.encodings = (
        positions + weights.get("embeddings.token_type_embeddings.weight")[0]
    )
    norm(encoder.layernorm_embedding, "embeddings")
    for number, layer in enumerate(encoder.layer):
        name, attention = f"encoder.layer.{number}", layer.self_attention
        linear(attention.linear[0], *(f"{name}.attention.self.{each}" for each in ("query", "key", "value")))
        linear(attention.linear[1], f"{name}.attention.output.dense")
        norm(attention.layer_norm, f"{name}.attention.output")
        linear(layer.ffn.linear_0, f"{name}.intermediate.dense")
        linear(layer.ffn.linear_1, f"{name}.output.dense")
        norm(layer.ffn.layer_norm, f"{name}.output")

    spec = specs.TransformerEncoderModelSpec(encoder)
    # It is given numbers, never pieces, but it wants a name for each.
    spec.register_vocabulary(["<unk>", *map(str, range(1, size))])
    spec.config.layer_norm_epsilon = config["layer_norm_eps"]
    return spec


def quantised(weights: Floats) -> tuple[Ints, Floats]:
    """Each row times its scale, which makes its largest weight `LARGEST_WEIGHT`."""
    scales = LARGEST_WEIGHT / np.abs(weights).max(axis=1).clip(1e-12)
    return np.rint(weights * scales[:, None]).astype(np.int8), scales.astype(np.float32)
