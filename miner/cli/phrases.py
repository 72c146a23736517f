"""`miner phrases`."""

from pathlib import Path
from typing import Annotated

import typer

from miner.cli.command import with_options
from miner.formats.options import OutputOptions, PairReadOptions
from miner.phrases.options import PhraseOptions
from miner.settings import Resources

_PAIRS = typer.Argument(
    metavar="PAIRS", help="Comparable sentence pairs: mined pairs, a table, TMX or two line-aligned files."
)


@with_options
def phrases(
    pairs: Annotated[list[Path], _PAIRS],
    writing: OutputOptions,
    resources: Resources,
    options: PhraseOptions,
    reading: PairReadOptions,
) -> None:
    """Find the parallel phrases inside comparable sentence pairs.

    With --format moses the output is a phrase table.

    Example: miner phrases pairs.tsv --seed seed.de-en.tsv -o phrases.tsv
    """
    from miner.phrases.run import extract_phrases

    extract_phrases(pairs, resources, options, reading, writing)
