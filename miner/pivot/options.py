"""The options of `miner pivot`."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from miner.options import Flag, Options

PIVOT = "Pivot"


class PivotOptions(Options):
    """How the pivot sentences of two bitexts are matched."""

    pivot_columns: Annotated[
        Literal["1,1", "1,2", "2,1", "2,2"] | None,
        Flag(PIVOT, "The side of each bitext that holds the pivot; else found from the text.", "A,B"),
    ] = None
    exact: Annotated[bool, Flag(PIVOT, "Spacing, case and punctuation must match too.")] = False
    unordered: Annotated[
        bool, Flag(PIVOT, "Match whole lines wherever they stand; the default for mined pairs.")
    ] = False
    look_ahead: Annotated[
        int, Field(ge=1, le=100_000), Flag(PIVOT, "Lines searched in memory after a mismatch.", "N")
    ] = 500
    ladder: Annotated[Path | None, Flag(PIVOT, "Also write which lines were matched.", "FILE")] = None
