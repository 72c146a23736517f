from pathlib import Path
from typing import Annotated

import typer

from miner.cli.command import with_options
from miner.formats.options import PairReadOptions


@with_options
def evaluate(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="PAIRS GOLD",
            help="Mined pairs in any format that miner writes, then the true pairs: two ids, or two "
            "sentences, a line. Either may be two line-aligned files.",
        ),
    ],
    reading: PairReadOptions,
) -> None:
    """Measure precision, recall, F1 and F0.2, and find the best threshold.

    Example: miner eval pairs.tsv gold.tsv
    """
    from miner.pipeline.reporting.evaluation import evaluate_files, pairs_and_gold

    if len(files) < 2:
        raise typer.BadParameter("GOLD is missing.")
    evaluation = evaluate_files(*pairs_and_gold(files), reading)
    print(f"pairs {evaluation.pairs}  gold {evaluation.gold}  {evaluation.describe()}")
    print(evaluation.describe_best())
