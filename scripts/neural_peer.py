"""The neural baseline: mUSE embeddings, mined by ratio margin (Artetxe and Schwenk 2019) with k = 4.

Usage: python scripts/neural_peer.py SOURCE.tsv.gz TARGET.tsv.gz PAIRS.tsv
Needs the `benchmark` extra. Writes the one-to-one pairs whose margin is at least 1, in miner's columns.
"""

import sys
from pathlib import Path

import numpy as np
from usem3 import USE

from miner.arrays import Floats, Ints, Pairs
from miner.kernels import batches, worker_count
from miner.pipeline.selection import select
from miner.scoring.base import Scored

from benchmarks.harness import read_rows

NEIGHBOURS = 4


def nearest(asking: Floats, searched: Floats) -> tuple[Ints, Floats]:
    rows, cosines = [], []
    for batch in batches(len(asking), 512):
        similarities = asking[batch] @ searched.T
        own, best = np.arange(len(similarities)), []
        # For so few neighbours, repeated argmax beats argpartition.
        for _ in range(NEIGHBOURS):
            found = similarities.argmax(axis=1)
            best.append((found, similarities[own, found]))
            similarities[own, found] = -1
        rows.append(np.column_stack([found for found, _ in best]))
        cosines.append(np.column_stack([values for _, values in best]))
    return np.concatenate(rows), np.concatenate(cosines)


def main() -> None:
    source, target = (read_rows(Path(name)) for name in sys.argv[1:3])
    encoder = USE(threads=worker_count(None))
    vectors = [
        np.asarray(encoder.encode([text for _, text in side]), np.float32) for side in (source, target)
    ]
    for side in vectors:
        side /= np.linalg.norm(side, axis=1, keepdims=True)
    (targets, forward), (sources, backward) = nearest(*vectors), nearest(*vectors[::-1])
    pairs = Pairs.of(
        np.append(np.arange(len(source)).repeat(NEIGHBOURS), sources),
        np.append(targets, np.arange(len(target)).repeat(NEIGHBOURS)),
    )
    usual = (forward.mean(axis=1)[pairs.source] + backward.mean(axis=1)[pairs.target]) / 2
    chosen = select(Scored(pairs, np.append(forward, backward) / usual), 1.0, "greedy")
    with Path(sys.argv[3]).open("w", encoding="utf-8") as file:
        print("score", "source_id", "target_id", "source", "target", sep="\t", file=file)
        for score, i, j in zip(chosen.scores, *chosen.pairs, strict=True):
            print(f"{score:.4f}", source[i][0], target[j][0], source[i][1], target[j][1], sep="\t", file=file)


if __name__ == "__main__":
    main()
