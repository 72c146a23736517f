from pathlib import Path
from typing import Annotated

import typer

from miner.cli.command import with_options
from miner.formats.options import ReadOptions


@with_options
def evaluate(
    pairs: Annotated[Path, typer.Argument(help="Mined pairs, in any format that miner writes.")],
    gold: Annotated[Path, typer.Argument(help="The true pairs: two ids, or two sentences, a line.")],
    reading: ReadOptions,
) -> None:
    """Measure precision, recall, F1 and F0.2, and find the best threshold.

    Example: miner eval pairs.tsv gold.tsv
    """
    from miner.pipeline.evaluation import evaluate_files

    evaluation = evaluate_files(pairs, gold, reading)
    print(f"pairs {evaluation.pairs}  gold {evaluation.gold}  {evaluation.describe()}")
    print(evaluation.describe_best())
