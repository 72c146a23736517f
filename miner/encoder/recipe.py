"""What a sentence-transformers model does around its transformer."""

from pathlib import PurePosixPath
from typing import Literal

from pydantic import BaseModel

from miner.encoder.sources import ModelFiles

_POOLINGS = {"pooling_mode_cls_token": "cls", "pooling_mode_mean_tokens": "mean"}
_ANOTHER = "Give a sentence-transformers model of the BERT or XLM-R kind, such as labse"


class Dense(BaseModel):
    folder: str
    activation: Literal["Tanh", "Identity"]


class Recipe(BaseModel):
    """`transformer` is a folder within the model's. `digest` is of the converted files."""

    transformer: str
    max_tokens: int
    lower_case: bool
    prompt: str
    pooling: Literal["cls", "mean"]
    dense: list[Dense]
    digest: str = ""


def within(folder: str, file: str) -> str:
    return str(PurePosixPath(folder, file))


def recipe_of(files: ModelFiles) -> Recipe:
    if not files.find("modules.json"):
        raise files.error("it has no modules.json, so it is no sentence-transformers model", _ANOTHER)
    modules = [(each["type"].rpartition(".")[2], each["path"]) for each in files.table("modules.json")]
    # Vectors are normalised in any case.
    modules = modules[:-1] if modules[-1][0] == "Normalize" else modules
    kinds, folders = zip(*modules, strict=True)
    if kinds != ("Transformer", "Pooling", *["Dense"] * (len(kinds) - 2)):
        raise files.error(f"its modules are {', '.join(kinds)}", _ANOTHER)
    config = files.table(within(folders[0], "config.json"))
    if config.get("model_type") not in ("bert", "xlm-roberta"):
        raise files.error(f"it is of the kind {config.get('model_type')}", _ANOTHER)
    own = files.table(within(folders[0], "sentence_bert_config.json"), required=False)
    tokenizer = files.table(within(folders[0], "tokenizer_config.json"), required=False)
    prompts = files.table("config_sentence_transformers.json", required=False)
    positions = config["max_position_embeddings"] - first_position(config)
    return Recipe(
        transformer=folders[0],
        max_tokens=min(own.get("max_seq_length") or tokenizer.get("model_max_length") or 512, positions),
        lower_case=own.get("do_lower_case", False),
        prompt=prompts.get("prompts", {}).get(prompts.get("default_prompt_name"), ""),
        pooling=_pooling(files, folders[1]),
        dense=[_dense(files, folder) for folder in folders[2:]],
    )


def first_position(config: dict[str, int | str]) -> int:
    """XLM-R counts positions from after its padding token."""
    return int(config.get("pad_token_id", 1)) + 1 if config["model_type"] == "xlm-roberta" else 0


def _pooling(files: ModelFiles, folder: str) -> Literal["cls", "mean"]:
    config = files.table(within(folder, "config.json"))
    flags = [
        _POOLINGS.get(name, name) for name in config if name.startswith("pooling_mode_") and config[name]
    ]
    mode = config.get("pooling_mode") or "+".join(flags)
    if mode not in ("cls", "mean"):
        raise files.error(f"it pools by {mode}", "Give a model that takes the mean or the first token")
    return "cls" if mode == "cls" else "mean"


def _dense(files: ModelFiles, folder: str) -> Dense:
    activation = files.table(within(folder, "config.json"))["activation_function"].rpartition(".")[2]
    if activation not in ("Tanh", "Identity"):
        raise files.error(f"it has a dense layer with {activation}", _ANOTHER)
    return Dense(folder=folder, activation=activation)
