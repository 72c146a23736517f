"""Rebuild the default scorer's shipped weights from mining tasks simulated out of the seed corpora.

Usage: python scripts/fit_default_scorer.py
"""

from collections.abc import Iterator

import numpy as np
from benchmarking import DATA, read_rows

from miner import progress
from miner.formats.options import ReadOptions
from miner.lexicon.seeds import read_seed
from miner.lexicon.table import Lexicon
from miner.pipeline.simulation import fit_to_tasks, simulate
from miner.scoring.default.model import SHIPPED
from miner.scoring.model_file import write_model
from miner.text.corpus import Corpus


def seeds() -> Iterator[tuple[Corpus, Corpus]]:
    for path in sorted((DATA / "seed").glob("*.tsv.gz")):
        source, target = path.name.split(".")[0].split("-")
        yield read_seed([path], (source, target), ReadOptions())
    # Close languages behave differently, and two seeds that share English lines give such a pair.
    french = {english: text for text, english in read_rows(DATA / "seed" / "fr-en.tsv.gz")}
    shared = [row for row in read_rows(DATA / "seed" / "es-en.tsv.gz") if row[1] in french]
    yield (
        Corpus.from_texts((spanish for spanish, _ in shared), "es"),
        Corpus.from_texts((french[english] for _, english in shared), "fr"),
    )


def main() -> None:
    progress.show()
    random, tasks = np.random.default_rng(0), []
    for source, target in seeds():
        tasks += simulate(source, target, Lexicon.empty(source.language, target.language), random, None)
    model, pairs = fit_to_tasks(tasks, None)
    write_model(SHIPPED, "default", model.to_data())
    print(f"Fitted to {len(tasks)} tasks with {pairs:,} true pairs.")


if __name__ == "__main__":
    main()
