"""The neural baseline: LaBSE embeddings, mined by ratio margin (Artetxe and Schwenk 2019) with k = 4.

Usage: python scripts/neural_peer.py SOURCE.tsv.gz TARGET.tsv.gz PAIRS.tsv
Needs the `benchmark` extra. Writes the one-to-one pairs whose margin is at least 1, in miner's columns.
The first run downloads the model from Hugging Face, and keeps a copy with 8-bit weights in ~/.cache/miner.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from ctranslate2 import Encoder
from tokenizers import Tokenizer

from miner.arrays import Floats, Ints, Pairs
from miner.kernels import batches, ordered_map, worker_count
from miner.pipeline.selection import select
from miner.scoring.base import Scored

from benchmarks.harness import read_rows
from elasticsearch_server import CACHE

MODEL = "sentence-transformers/LaBSE"
MAX_TOKENS = 256
NEIGHBOURS = 4


def quantised_model() -> Path:
    """8-bit weights, as whoever mines on CPUs would use."""
    folder = CACHE / "labse-int8"
    if not folder.exists():
        # This loads torch, which a timed run should not pay for.
        from ctranslate2.converters import TransformersConverter

        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            converter = TransformersConverter(MODEL, copy_files=["tokenizer.json"])
            Path(converter.convert(f"{scratch}/model", quantization="int8")).rename(folder)
    return folder


def embed(texts: list[str]) -> Floats:
    folder, workers = quantised_model(), worker_count(None)
    tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
    tokenizer.enable_truncation(MAX_TOKENS)
    tokens = [tokenizer.encode(text).ids for text in texts]
    encoder = Encoder(str(folder), compute_type="int8", inter_threads=workers, intra_threads=1)
    # Sentences of one length need no padding.
    order = np.argsort(list(map(len, tokens)), kind="stable")

    def encode(batch: slice) -> Floats:
        return np.array(encoder.forward_batch([tokens[row] for row in order[batch]]).pooler_output)

    vectors = np.concatenate(list(ordered_map(encode, batches(len(order), 8), workers)))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors[np.argsort(order)]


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
    vectors = np.split(embed([text for _, text in source + target]), [len(source)])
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
