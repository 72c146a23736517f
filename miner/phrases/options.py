"""The options of `miner phrases`."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from miner.options import Flag, Options

PHRASES = "Phrases"

Texts = Annotated[
    tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
]


class PhraseOptions(Options):
    """Which phrases are sought, and how."""

    method: Annotated[
        Literal["pesa", "viterbi", "classifier"], Flag(PHRASES, "How a phrase's translation is located.")
    ] = "pesa"
    phrase: Annotated[
        Texts, Flag(PHRASES, "A source phrase to translate, instead of any fragment. Repeatable.", "TEXT")
    ] = ()
    phrase_file: Annotated[Path | None, Flag(PHRASES, "Such phrases, one a line.", "FILE")] = None
    threshold: Annotated[
        float | None,
        Field(ge=0, le=1),
        Flag(PHRASES, "Lowest score kept; else 0.5 for fragments and 0 for given phrases.", "X"),
    ] = None
    min_length: Annotated[
        int, Field(ge=1), Flag(PHRASES, "Fewest tokens on each side of a fragment.", "N")
    ] = 3
    max_length: Annotated[int, Field(ge=1, le=100), Flag(PHRASES, "Most tokens on each side.", "N")] = 40
    outside: Annotated[
        float,
        Field(ge=0, le=1),
        Flag(PHRASES, "PESA: how parallel the rest of a pair is taken to be; 0 scores the inside only.", "X"),
    ] = 0.1
    model: Annotated[
        Path | None, Flag(PHRASES, "λ and classifier from `miner train --scorer phrases`.", "FILE")
    ] = None

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        if self.min_length > self.max_length and not (self.phrase or self.phrase_file):
            raise ValueError(f"--min-length ({self.min_length}) must not exceed --max-length")
        return self
