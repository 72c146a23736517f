"""The benchmarks' mining tasks, and what a run on one scores."""

import re
from pathlib import Path
from typing import NamedTuple

from miner.formats.options import ReadOptions
from miner.pipeline.reporting.evaluation import evaluate_files

from benchmarks.harness import DATA, Measured, read_rows, run_miner, run_peer


class Outcome(NamedTuple):
    """Percentages are of the pairs written; `best_f1` is that of the best cut among them."""

    run: Measured
    pairs: int
    precision: float
    f1: float
    best_f1: float

    def said(self, pattern: str) -> str:
        """A figure from the run's summary."""
        found = re.search(pattern, self.run.stderr)
        return found[1] if found else ""


class MiningTask(NamedTuple):
    name: str
    source: Path
    target: Path
    gold: Path

    @classmethod
    def named(cls, name: str) -> "MiningTask":
        folder = DATA / "mining" / name
        source, target = (folder / f"{language}.tsv.gz" for language in name.split("-")[-2:])
        return cls(name, source, target, folder / "gold.tsv")

    @property
    def languages(self) -> list[str]:
        source, target = self.name.split("-")[-2:]
        return ["--src-lang", source, "--tgt-lang", target]

    @property
    def seed(self) -> Path:
        return DATA / "seed" / f"{'-'.join(self.name.split('-')[-2:])}.tsv.gz"

    def lexicons(self, folder: Path) -> list[object]:
        """The flags for the seed's lexicon, which is trained once, and for Chinese CC-CEDICT too."""
        trained = folder / self.seed.name.replace(".tsv.gz", ".lex")
        if not trained.exists():
            run_miner("lexicon", "train", self.seed, "-o", trained, *self.languages)
        cedict = ["--lexicon", DATA / "dictionaries" / "cedict.txt.gz"] if "zh" in self.languages else []
        return ["--lexicon", trained, *cedict]

    def mine(self, folder: Path, *flags: object) -> Outcome:
        output = folder / "pairs.tsv"
        return self.outcome(
            run_miner("mine", self.source, self.target, *self.languages, "-o", output, *flags), output
        )

    def mine_with_peer(self, folder: Path) -> Outcome:
        output = folder / "peer.tsv"
        return self.outcome(run_peer(self.source, self.target, output), output)

    def sentences(self) -> int:
        return len(read_rows(self.source)) + len(read_rows(self.target))

    def outcome(self, run: Measured, output: Path) -> Outcome:
        evaluation = evaluate_files(output, self.gold, ReadOptions())
        f1 = 100 * evaluation.f_scores()
        return Outcome(
            run, evaluation.pairs, float(100 * evaluation.precision[-1]), float(f1[-1]), float(f1.max())
        )
