"""The neural baseline: every sentence is embedded, and mined by ratio margin (Artetxe and Schwenk 2019).

Usage: python scripts/neural_peer.py SOURCE.tsv.gz TARGET.tsv.gz PAIRS.tsv [MODEL]
Needs the `encoder` extra. The model is LaBSE unless another is named, and runs as it does for --encoder.
Writes the one-to-one pairs whose margin is at least 1, in miner's columns.
"""

import sys
from pathlib import Path

import numpy as np

from miner.arrays import Pairs
from miner.encoder.models import Encoder
from miner.encoder.neighbours import nearest
from miner.pipeline.selection import select
from miner.records import Sentence
from miner.scoring.base import Scored

from benchmarks.harness import read_rows

NEIGHBOURS = 4


def main() -> None:
    source, target = (read_rows(Path(name)) for name in sys.argv[1:3])
    encoder = Encoder(sys.argv[4] if len(sys.argv) > 4 else "labse", None)
    left, right = (
        encoder.vectors([Sentence(*row) for row in side]).astype(np.float32) for side in (source, target)
    )
    (targets, forward), (sources, backward) = nearest(left, right, NEIGHBOURS, None)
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
