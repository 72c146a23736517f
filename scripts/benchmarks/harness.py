"""What the benchmarks share: the data folder, measured runs and tables."""

import gzip
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("MINER_DATA", ROOT.parent / "shared" / "data"))
# Names the folder of another version of miner, whose commands are then the ones to run.
CHECKOUT = "MINER_CHECKOUT"
# The model of the peer, and of the runs with --encoder.
ENCODER = os.environ.get("MINER_BENCHMARK_ENCODER", "labse")


class Measured(NamedTuple):
    seconds: float
    peak_mb: float
    stderr: str


# A child's peak memory starts at its parent's, so a tiny process starts the command and reports on it.
_GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def measure(*command: object) -> Measured:
    """Wall time and peak resident memory of a whole process. A failure ends the benchmark."""
    words = list(map(str, command))
    done = subprocess.run(
        [sys.executable, "-S", "-c", _GO_BETWEEN, *words], capture_output=True, encoding="utf-8"
    )
    if done.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
    seconds, peak = map(float, done.stdout.split())
    return Measured(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stderr)


def _python(*variables: str) -> list[str]:
    elsewhere = [f"PYTHONPATH={os.environ[CHECKOUT]}"] if CHECKOUT in os.environ else []
    return ["env", *elsewhere, *variables, sys.executable]


def run_python(*args: object, core: int | None = None) -> Measured:
    pinned = [] if core is None else ["taskset", "-c", core]
    return measure(*pinned, *_python(), "-P", *args)


def run_miner(*args: object, core: int | None = None) -> Measured:
    return run_python("-m", "miner", *args, core=core)


def run_peer(source: Path, target: Path, output: Path) -> Measured:
    script = Path(os.environ.get(CHECKOUT, ROOT), "scripts", "neural_peer.py")
    # It multiplies matrices on a thread for each core, as miner does.
    return measure(*_python("OPENBLAS_NUM_THREADS=1"), script, source, target, output, ENCODER)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, printed row by row as the measurements come in."""
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        cells = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)


def print_rows(rows: Iterator[Sequence[object]]) -> None:
    """The first is the header."""
    print_table(list(map(str, next(rows))), rows)


def read_rows(path: Path) -> list[list[str]]:
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return [line.split("\t") for line in data.decode().split("\n") if line]


def write_rows(path: Path, rows: Iterable[Sequence[str]]) -> Path:
    path.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")
    return path
