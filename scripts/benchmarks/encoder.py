"""What --encoder gains, and what it costs. Prints the tables of docs/encoder.md."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from benchmarks import near_misses as altered
from benchmarks.accuracy import SCALE, SEEDED
from benchmarks.align import aligned, quality
from benchmarks.harness import DATA, ENCODER, print_table, read_rows, run_miner
from benchmarks.languages import FLORES
from benchmarks.tasks.languages import language_tasks
from benchmarks.tasks.loose_gold import by_span
from benchmarks.tasks.mining import MiningTask

FLAGS = "--encoder", ENCODER
EMBEDDED = r"([\d.]+)% of the text"
UNKNOWN = [MiningTask.named(name) for name in ("belopsem-hsb-de", "belopsem-oc-es", "short-cv-ru")]

Row = list[object]


def _table(runs: list[tuple[MiningTask, bool]], folder: Path) -> None:
    def rows() -> Iterator[Row]:
        for task, is_seeded in runs:
            given = task.lexicons(folder) if is_seeded else []
            without, found = task.mine(folder, *given), task.mine(folder, *given, *FLAGS)
            quality = without.f1, found.f1, found.precision, found.said(r"expected precision ([\d.]+)")
            cost = found.said(EMBEDDED), without.run.seconds, found.run.seconds, round(found.run.peak_mb)
            yield [task.name, "seed" if is_seeded else "nothing", *quality, *cost]

    quality = "F1 without", "F1 with", "precision", "expected"
    print_table(["task", "given", *quality, "% embedded", "seconds without", "seconds with", "MB"], rows())


def news(folder: Path) -> None:
    _table([(task, is_seeded) for is_seeded in (False, True) for task in SEEDED[:4]], folder)


def unknown(folder: Path) -> None:
    _table([(task, False) for task in UNKNOWN], folder)


def scale(folder: Path) -> None:
    _table([(SCALE, True)], folder)


def languages(folder: Path) -> None:
    scores = []

    def rows() -> Iterator[Row]:
        for bitext in sorted(FLORES.glob("*.tsv.gz")):
            task, output = language_tasks(bitext, folder / bitext.name)[0], folder / "pairs.tsv"
            run_miner("mine", task.source, task.target, "-o", output, *FLAGS)
            scores.append(by_span(output, task.gold).f1)
            yield [task.name, scores[-1]]
        yield ["mean", mean(scores)]

    print_table(["lines", "F1"], rows())


def novels(folder: Path) -> None:
    book = DATA / "books" / "novels-zh-en"
    found, run = aligned(folder, book / "zh.txt.gz", book / "en.txt.gz", *FLAGS)
    gold = {(left, right) for left, right in read_rows(book / "gold.tsv")}
    print_table(
        ["book", "precision", "recall", "F1", "seconds"], [[book.name, *quality(found, gold), run.seconds]]
    )


def near_misses(folder: Path) -> None:
    altered.near_misses(folder, *FLAGS)


PARTS = news, unknown, near_misses, languages, novels, scale
