"""Precision and recall against gold pairs."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

import numpy as np

from miner import progress
from miner.arrays import Floats
from miner.errors import InputError, MinerError
from miner.formats.bitext import open_bitext
from miner.formats.options import ReadOptions
from miner.formats.sources.compression import split_suffix
from miner.records import Pair


@dataclass(frozen=True)
class Evaluation:
    """Precision and recall, from 0 to 1, of the pairs that reach each of the falling `thresholds`."""

    thresholds: Floats
    precision: Floats
    recall: Floats
    pairs: int
    gold: int

    def f_scores(self, beta: float = 1.0) -> Floats:
        weighted = beta**2 * self.precision + self.recall
        return (1 + beta**2) * self.precision * self.recall / np.maximum(weighted, 1e-30)

    def describe(self, cut: int = -1) -> str:
        measures = {"P": self.precision, "R": self.recall, "F1": self.f_scores(), "F0.2": self.f_scores(0.2)}
        return "  ".join(f"{name} {100 * values[cut]:.1f}" for name, values in measures.items())

    def describe_best(self) -> str:
        best = int(self.f_scores().argmax())
        if not np.isfinite(self.thresholds[best]):
            return "best threshold: none"
        return f"best threshold {self.thresholds[best]:.4f}: {self.describe(best)}"


def evaluate(pairs: Sequence[Pair], gold: Sequence[tuple[str, str]]) -> Evaluation:
    """Gold names each sentence by its id or by its text. A gold pair that is found twice counts once."""
    ranked = sorted(pairs, key=lambda pair: -pair.score)
    missing = set(gold)
    total = len(missing)
    right = np.zeros(len(ranked) + 1)
    for rank, (_, source, target) in enumerate(ranked, 1):
        found = missing & {(source.id, target.id), (source.text, target.text)}
        missing -= found
        right[rank] = bool(found)
    scores = np.array([np.inf, *(pair.score for pair in ranked)])
    # No threshold can part two pairs with the same score.
    cuts = np.flatnonzero(np.append(scores[1:] < scores[:-1], True))
    right = np.cumsum(right)[cuts]
    return Evaluation(scores[cuts], right / np.maximum(cuts, 1), right / max(total, 1), len(ranked), total)


def read_gold(
    files: Path | Sequence[Path], options: ReadOptions, by_id: bool = False
) -> list[tuple[str, str]]:
    """Of a file with both, the sentences: its ids may be mere row numbers."""
    paths = _listed(files)
    gold = open_bitext(paths, options)
    field = attrgetter("id" if gold.has_ids and (by_id or not gold.has_text) else "text")
    pairs = [(field(pair.source), field(pair.target)) for pair in gold.pairs()]
    if not pairs:
        raise InputError(paths[0], None, "holds no pair", "Give two ids, or two sentences, a line")
    return pairs


def pairs_and_gold(files: Sequence[Path]) -> tuple[Sequence[Path], Sequence[Path]]:
    """Either may be two line-aligned files. Of three, those are the two that differ only in their ending."""
    if len(files) > 4:
        raise MinerError(f"Expected pairs and gold, each one file or two, but got {len(files)} files.")
    stems = [split_suffix(path)[0].with_suffix("") if path.name else path for path in files]
    is_gold_split = len(files) == 3 and stems[0] != stems[1] == stems[2]
    cut = 1 if len(files) == 2 or is_gold_split else 2
    return files[:cut], files[cut:]


def _listed(files: Path | Sequence[Path]) -> Sequence[Path]:
    return files if isinstance(files, list | tuple) else [Path(str(files))]


def evaluate_files(
    pairs: Path | Sequence[Path], gold: Path | Sequence[Path], options: ReadOptions
) -> Evaluation:
    paths = _listed(pairs)
    found = open_bitext(paths, options)
    mined = list(found.pairs())
    if len(paths) == 2:
        # Their line numbers are not the corpora's ids, and would match gold ids by chance.
        mined = [
            Pair(score, source._replace(id=""), target._replace(id="")) for score, source, target in mined
        ]
    evaluation = evaluate(mined, read_gold(gold, options, by_id=not found.has_text))
    if evaluation.pairs and not evaluation.recall[-1]:
        named = "ids or sentences" if found.has_text else f"ids, since {paths[0]} has no text"
        named = "sentences, since line-aligned files have no ids" if len(paths) == 2 else named
        progress.note(f"No pair is in the gold. It needs the same {named}, and the source first.")
    return evaluation
