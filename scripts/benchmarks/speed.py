"""Speed and memory of whole processes, against the neural peer. Prints the tables of docs/benchmarks.md."""

import bz2
import gzip
import os
import tempfile
from pathlib import Path
from unittest.mock import patch

from benchmarks.harness import (
    DATA,
    ROOT,
    Measured,
    print_table,
    read_rows,
    run_miner,
    run_peer,
    run_python,
    write_rows,
)
from benchmarks.tasks.mining import MiningTask

NEWS, SCALE = MiningTask.named("news-de-en"), MiningTask.named("scale-fr-en")
WIKIPEDIA = DATA / "formats" / "enwiki-sample.xml.bz2"
EXAMPLES = ROOT / "examples"
EXAMPLE = (
    "mine",
    *(EXAMPLES / f"news.{code}.jsonl" for code in ("de", "en")),
    "--seed",
    EXAMPLES / "seed.de-en.tsv",
)


def _print(runs: dict[str, Measured]) -> None:
    rows = ([name, f"{run.seconds:.2f}", round(run.peak_mb)] for name, run in runs.items())
    print_table(["work", "seconds", "MB"], rows)


def mining(folder: Path) -> None:
    """The peer's time on scale-fr-en is that on news-de-en, scaled by the number of sentences.

    A short run feels a cold disk or a busy moment far more than the peer's does, so miner gives
    the median of three.
    """
    # Untimed: miner compiles its kernels, and the peer fetches its model.
    run_miner(*EXAMPLE)
    few = write_rows(folder / "few.tsv", read_rows(NEWS.source)[:10])
    run_peer(few, few, folder / "peer.tsv")
    peer = NEWS.mine_with_peer(folder)
    runs = (
        (NEWS, "trained lexicon", NEWS.lexicons(folder)),
        (NEWS, "`--seed`", ["--seed", NEWS.seed]),
        (NEWS, "nothing", []),
        (SCALE, "trained lexicon", SCALE.lexicons(folder)),
    )
    rows = [[NEWS.name, "the peer", peer.run.seconds, round(peer.run.peak_mb), "", peer.best_f1]]
    for task, given, flags in runs:
        own = sorted(task.mine(folder, *flags) for _ in range(3))[1]
        slower = peer.run.seconds * task.sentences() / NEWS.sentences()
        rows.append(
            [task.name, given, own.run.seconds, round(own.run.peak_mb), slower / own.run.seconds, own.f1]
        )
    print_table(["task", "given", "seconds", "MB", "times as fast", "F1"], rows)


def startup(_: Path) -> None:
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, MINER_CACHE=cache):
        first = run_miner(*EXAMPLE)
        later = sorted(run_miner(*EXAMPLE) for _ in range(3))[1]
    helped = sorted(run_miner("--help") for _ in range(5))[2]
    _print({"miner --help": helped, "the example, first run": first, "the example, later": later})


def training(folder: Path) -> None:
    """The median of three runs, of which the first may compile."""
    flags = "-o", folder / "timed.lex", *NEWS.languages
    _print({"lexicon train": sorted(run_miner("lexicon", "train", NEWS.seed, *flags) for _ in range(3))[1]})


def large_seed(folder: Path) -> None:
    tenfold = folder / "tenfold.tsv"
    tenfold.write_bytes(gzip.decompress(NEWS.seed.read_bytes()) * 10)
    run = run_miner("lexicon", "train", tenfold, "-o", folder / "timed.lex", *NEWS.languages)
    _print({"the seed ten times over": run})


def wikipedia(folder: Path) -> None:
    """Reading alone, on one core and on all. The sample's pages are repeated under new titles."""
    head, opening, pages = bz2.decompress(WIKIPEDIA.read_bytes()).partition(b"<page>")
    pages = opening + pages.rpartition(b"</mediawiki>")[0]
    copies = b"".join(pages.replace(b"</title>", b" %d</title>" % number) for number in range(20))
    (dump := folder / "enwiki.xml").write_bytes(head + copies + b"</mediawiki>")
    program = "import sys, miner.formats.corpus as c; all(c.open_corpus(sys.argv[1:], 'en').records())"
    name = f"{len(copies) / 1e6:.0f} MB of Wikipedia"
    _print(
        {
            f"{name}, one core": run_python("-c", program, dump, core=0),
            f"{name}, all cores": run_python("-c", program, dump),
        }
    )


PARTS = mining, startup, training, large_seed, wikipedia
