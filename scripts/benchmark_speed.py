"""Speed and memory, whole process, against the neural peer. Run it alone on the machine.

The part `scale-peer` takes about half an hour on two cores, nearly all of it the peer's.
"""

import gzip
import os
import random
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from benchmarking import ROOT, Measured, measure, print_table, read_rows, run_miner, run_parts, write_rows
from mining_tasks import MiningTask, Outcome

from miner.kernels import worker_count

_PEER_STEP = 50
NEWS, SCALE = MiningTask.named("news-de-en"), MiningTask.named("scale-fr-en")
EXAMPLES = ROOT / "examples"
EXAMPLE = (
    "mine",
    EXAMPLES / "news.de.jsonl",
    EXAMPLES / "news.en.jsonl",
    "--seed",
    EXAMPLES / "seed.de-en.tsv",
)


def _row(name: str, run: Measured | Outcome) -> list[object]:
    measured = run if isinstance(run, Measured) else run.run
    return [
        name,
        f"{measured.seconds:.2f}",
        round(measured.peak_mb),
        run.f1 if isinstance(run, Outcome) else "",
    ]


def _print(runs: dict[str, Measured | Outcome]) -> None:
    print_table(["work", "seconds", "MB", "F1"], (_row(name, run) for name, run in runs.items()))


def _against_peer(task: MiningTask, folder: Path) -> None:
    run_miner(*EXAMPLE)
    own, output = task.mine(folder, *task.lexicons(folder)), folder / "peer.tsv"
    peer = task.outcome(
        measure(sys.executable, ROOT / "scripts" / "neural_peer.py", task.source, task.target, output), output
    )
    _print({f"{task.name}, miner": own, "the peer, at its best threshold": peer._replace(f1=peer.best_f1)})
    print(f"\nminer is {peer.run.seconds / own.run.seconds:.1f} times as fast.")


def _tenth(folder: Path) -> MiningTask:
    """A tenth of the gold pairs and of the other sentences."""
    gold, draw = read_rows(SCALE.gold), random.Random(0)
    kept, sides = gold[::10], []
    for column, path in enumerate((SCALE.source, SCALE.target)):
        paired, wanted = {pair[column] for pair in gold}, {pair[column] for pair in kept}
        rows = [
            row for row in read_rows(path) if (row[0] in wanted if row[0] in paired else draw.random() < 0.1)
        ]
        sides.append(write_rows(folder / f"tenth-{column}.tsv", rows))
    return MiningTask("tenth-fr-en", *sides, write_rows(folder / "tenth-gold.tsv", kept))


def peer_estimate(_: Path) -> None:
    """The peer's time on scale-fr-en, from a fiftieth of the sentences and of the queries."""
    from neural_peer import nearest
    from usem3 import USE

    sides = [[text for _, text in read_rows(path)] for path in (SCALE.source, SCALE.target)]
    encoder, start = USE(threads=worker_count(None)), time.perf_counter()
    samples = [np.asarray(encoder.encode(side[::_PEER_STEP]), np.float32) for side in sides]
    encoding = _PEER_STEP * (time.perf_counter() - start)
    whole = [np.tile(sample, (_PEER_STEP, 1)) for sample in samples]
    start = time.perf_counter()
    nearest(samples[0], whole[1]), nearest(samples[1], whole[0])
    searching = _PEER_STEP * (time.perf_counter() - start)
    print_table(
        ["estimated seconds: encoding", "neighbours", "both"], [(encoding, searching, encoding + searching)]
    )


def startup(_: Path) -> None:
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        first = run_miner(*EXAMPLE)
        later = sorted(run_miner(*EXAMPLE) for _ in range(3))[1]
    helped = sorted(run_miner("--help") for _ in range(5))[2]
    _print({"miner --help": helped, "the example, first run": first, "the example, later": later})


def training(folder: Path) -> None:
    run_miner(*EXAMPLE)
    tenfold = folder / "tenfold.tsv"
    with gzip.open(NEWS.seed) as seed:
        tenfold.write_bytes(seed.read() * 10)
    flags = "-o", folder / "timed.lex", *NEWS.languages
    seeds = {"lexicon train, de-en": NEWS.seed, "the same seed ten times over": tenfold}
    _print({name: run_miner("lexicon", "train", seed, *flags) for name, seed in seeds.items()})


def scale(folder: Path) -> None:
    run_miner(*EXAMPLE)
    lexicon = SCALE.lexicons(folder)
    _print(
        {
            "scale-fr-en": SCALE.mine(folder, *lexicon),
            "with one worker": SCALE.mine(folder, *lexicon, "--workers", 1),
            "with no seed": SCALE.mine(folder),
            "a tenth of it": _tenth(folder).mine(folder, *lexicon),
        }
    )


if __name__ == "__main__":
    peers = {
        "news-peer": lambda folder: _against_peer(NEWS, folder),
        "scale-peer-estimate": peer_estimate,
        "scale-peer": lambda folder: _against_peer(SCALE, folder),
    }
    run_parts(__doc__, {"startup": startup, "training": training, "scale": scale, **peers})
