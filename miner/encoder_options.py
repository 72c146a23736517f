"""The options that name an encoder and limit its work."""

import re
from pathlib import Path, PurePath
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, WrapValidator, model_validator

from miner.options import Flag, Options

ENCODER = "Neural encoder"
ALL = "all"


class GivenEncoder(str):
    """A Python object with `encode`. Wherever settings are shown or stored, it is the name of its class."""

    model: Any


def _as_name(given: Any, validate: Any) -> Any:
    if given is None or isinstance(given, GivenEncoder):
        return given
    if isinstance(given, str | PurePath):
        # A worker has a working folder of its own.
        is_folder = given not in ("", "labse") and Path(given).is_dir()
        return validate(str(Path(given).resolve() if is_folder else given) or None)
    if isinstance(given, type) or not callable(getattr(given, "encode", None)):
        raise ValueError("give a name, a folder, or an object with an `encode` method")
    name = GivenEncoder(type(given).__name__)
    name.model = given
    return name


def _as_budget(given: Any) -> str | None:
    text = str(given).lower().replace(" ", "")
    share = re.fullmatch(r"([0-9]*\.?[0-9]+)%", text)
    if given is None or text == ALL or re.fullmatch("[0-9]+", text) or (share and float(share[1]) <= 100):
        return None if given is None else text
    raise ValueError("give a share of the text such as 10%, a number of sentences, or all")


class EncoderOptions(Options):
    encoder: Annotated[
        str | None,
        WrapValidator(_as_name),
        Flag(ENCODER, "Ask a model about the doubtful pairs: labse, a hub name or a folder.", "MODEL"),
    ] = None
    encoder_budget: Annotated[
        str | None,
        BeforeValidator(_as_budget),
        Flag(ENCODER, "Most to embed: a share such as 10%, a number of sentences, or all.", "AMOUNT"),
    ] = None

    @model_validator(mode="after")
    def _check_budget(self) -> Self:
        if self.encoder_budget and not self.encoder:
            raise ValueError("--encoder-budget needs --encoder")
        return self
