from pathlib import Path
from typing import Annotated

import typer

from miner.cli.command import with_options
from miner.formats.options import PairReadOptions
from miner.pipeline.commands.options import TrainOptions
from miner.settings import Resources

_FILES = typer.Argument(
    metavar="SEED", help="Parallel text: one file or two line-aligned files. --seed does as well."
)


@with_options
def train(
    files: Annotated[list[Path] | None, _FILES] = None,
    *,
    options: TrainOptions,
    resources: Resources,
    reading: PairReadOptions,
) -> None:
    """Fit a scorer's weights to your own parallel text, for use with --model.

    Example: miner train seed.de-en.tsv --scorer pexacc -o model.json
    """
    from miner.pipeline.commands.train import train_model

    train_model(files or [], resources, options, reading)
