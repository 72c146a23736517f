"""Rebuild the default scorer's shipped weights from mining tasks simulated out of the seed corpora.

Usage: python scripts/fit_default_scorer.py
"""

import numpy as np
from benchmarking import DATA

from miner import progress
from miner.formats.options import ReadOptions
from miner.lexicon.seeds import read_seed
from miner.lexicon.table import Lexicon
from miner.pipeline.simulation import fit_to_tasks, simulate
from miner.scoring.default.model import SHIPPED
from miner.scoring.model_file import write_model


def main() -> None:
    progress.show()
    random, tasks = np.random.default_rng(0), []
    for path in sorted((DATA / "seed").glob("*.tsv.gz")):
        source, target = path.name.split(".")[0].split("-")
        seed = read_seed([path], (source, target), ReadOptions())
        tasks += simulate(*seed, Lexicon.empty(source, target), random, None)
    model, pairs = fit_to_tasks(tasks, None)
    write_model(SHIPPED, "default", model.to_data())
    print(f"Fitted to {len(tasks)} tasks with {pairs:,} true pairs.")


if __name__ == "__main__":
    main()
