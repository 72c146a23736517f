"""`miner pivot`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from miner.cli.command import with_options
from miner.formats.options import OutputOptions, PairReadOptions
from miner.pivot.options import PivotOptions

_BITEXTS = typer.Argument(
    metavar="A-PIVOT B-PIVOT", help="Two bitexts (TSV, CSV, TMX or mined pairs), or four line-aligned files."
)


@with_options
def pivot(
    bitexts: Annotated[list[Path], _BITEXTS],
    writing: OutputOptions,
    options: PivotOptions,
    reading: PairReadOptions,
) -> None:
    """Pair two languages through their bitexts with a third.

    Example: miner pivot de-en.tsv fr-en.tsv -o de-fr.tsv
    """
    from miner.pivot.run import pivot_files

    # Millions of short-lived tuples and no cycles: frequent collections would find nothing.
    gc.set_threshold(100_000)
    pivot_files(bitexts, options, reading, writing)
