"""The options of `miner align`."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from miner.formats.options import OUTPUT
from miner.options import Flag, Options
from miner.settings import Knowledge

LINKS = "Links"


class AlignSettings(Knowledge):
    """Everything that decides which links come out."""

    max_join: Annotated[
        int, Field(ge=1, le=10), Flag(LINKS, "Most sentences joined on one side; 1 gives only 1-1.", "N")
    ] = 5
    rounds: Annotated[
        int, Field(ge=0), Flag(LINKS, "Most rounds of learning from sure links; 0 turns feedback off.", "N")
    ] = 8
    threshold: Annotated[
        float | None, Field(ge=0, le=1), Flag(LINKS, "Lowest probability kept; else 0.5.", "X")
    ] = None
    precision: Annotated[
        float | None,
        Field(gt=0, lt=1),
        Flag(LINKS, "Cut where this precision, such as 0.95, is expected.", "X"),
    ] = None
    clean: Annotated[
        bool, Flag(LINKS, "Keep only links fit for training: no copies, repeats, code, junk or near misses.")
    ] = False

    @model_validator(mode="after")
    def _check_cut(self) -> Self:
        if self.threshold is not None and self.precision is not None:
            raise ValueError("give --threshold or --precision, not both")
        return self


class AlignFiles(Options):
    """The files that a run reads and writes besides the texts and the links."""

    gold: Annotated[Path | None, Flag(OUTPUT, "Known links: report F1 against them.", "FILE")] = None
    unlinked: Annotated[
        bool, Flag(OUTPUT, "Write the sentences without a link too, in their place, beside a blank.")
    ] = False
    report: Annotated[Path | None, Flag(OUTPUT, "Write the two texts side by side.", "FILE.html")] = None
    save_lexicon: Annotated[Path | None, Flag(OUTPUT, "Write the lexicon, with what was learnt.", "FILE")] = (
        None
    )
