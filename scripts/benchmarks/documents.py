"""Accuracy and cost of mining documents, with nothing given. Prints the tables of docs/documents.md."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import DATA, print_table, run_miner
from benchmarks.tasks.loose_gold import by_document, by_span
from benchmarks.tasks.mining import MiningTask

Row = list[object]


def crawls(folder: Path) -> None:
    def rows() -> Iterator[Row]:
        output = folder / "pairs.tsv"
        for site in sorted((DATA / "crawls").iterdir()):
            for language in "si", "ta":
                command = (
                    "mine",
                    site / f"{language}.jsonl.gz",
                    site / "en.jsonl.gz",
                    "--window",
                    2,
                    "-o",
                    output,
                )
                seconds, qualities = [], []
                for flags in ["--no-context"], []:
                    seconds.append(run_miner(*command, *flags).seconds)
                    qualities.append(by_span(output, site / f"gold-sentences.{language}-en.tsv", sample=True))
                run_miner(*command, "--unit", "document")
                documents = by_document(output, site / f"gold-documents.{language}-en.tsv")
                f1 = (quality.f1 for quality in qualities)
                yield [
                    f"{site.name} {language}-en",
                    *f1,
                    qualities[1].precision,
                    documents.f1,
                    *seconds,
                    f"{seconds[1] / seconds[0]:.2f}",
                ]

    header = [
        "F1, no context",
        "F1",
        "precision",
        "F1 of documents",
        "seconds, no context",
        "seconds",
        "ratio",
    ]
    print_table(["crawl", *header], rows())


def reordered(folder: Path) -> None:
    crawls = DATA / "dated-de-en"
    task = MiningTask(
        "dated-de-en", crawls / "*.de.jsonl.gz", crawls / "*.en.jsonl.gz", crawls / "gold-sentences.tsv"
    )

    def rows() -> Iterator[Row]:
        for given, flags in ("nothing", []), ("seed", task.lexicons(folder)):
            yield [
                given,
                *(task.mine(folder, "--window", 3, *flags, *more).f1 for more in (["--no-context"], [])),
            ]

    print_table(["dated-de-en", "F1, no context", "F1"], rows())


PARTS = crawls, reordered
