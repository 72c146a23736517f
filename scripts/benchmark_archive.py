"""Stored runs over an archive of daily crawls: scale-fr-en dealt over 100 days, with a trained lexicon.

days        adding and mining day 10 and the last day, with --window 3
unwindowed  the same with no window
daily       every day in turn: F1, and the age of the pairs that change
first       one run over all days: time, memory and F1
workers     two --part workers on one core each, against one
selection   one large component of rival pairs

Day files are `day-001.fr.jsonl` and so on, beside `gold.tsv`. Without --archive they are made. With --copies,
earlier runs of 100 days hold the same text with its words rotated.
"""

import argparse
import datetime
import json
import logging
import os
import random
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from benchmarking import Measured, measure, print_table, read_rows
from elasticsearch_server import Server, shared_server
from mining_tasks import MiningTask
from stores import empty_store, flags

import miner
from miner.arrays import Pairs
from miner.formats.options import ReadOptions
from miner.index.files import add_files
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.pipeline.evaluation import evaluate, evaluate_files, read_gold
from miner.pipeline.selection import select
from miner.scoring.base import Scored

TASK = MiningTask.named("scale-fr-en")
LANGUAGES = "fr", "en"
DAYS, WINDOW = 100, 3
Rows = Iterator[Sequence[object]]


def deal(folder: Path, copies: int) -> None:
    """Each sentence gets a random day, and its partner one at most two days away."""
    chance, sides = random.Random(0), [read_rows(path) for path in (TASK.source, TASK.target)]
    day_of = {name: chance.randrange(DAYS) for side in sides for name, _ in side}
    for source, target in read_rows(TASK.gold):
        day_of[target] = int(np.clip(day_of[source] + chance.randint(-2, 2), 0, DAYS - 1))
    for turn in range(copies):
        for language, side in zip(LANGUAGES, sides, strict=True):
            lines = defaultdict(list)
            for name, text in side:
                day, words = day_of[name] + DAYS * (copies - 1 - turn), text.split()
                cut, date = turn % len(words), datetime.date(2021, 1, 1) + datetime.timedelta(day)
                record = {
                    "id": name + "'" * turn,
                    "date": str(date),
                    "sentence": " ".join(words[cut:] + words[:cut]),
                }
                lines[day].append(json.dumps(record) + "\n")
            for day, own in lines.items():
                (folder / f"day-{day + 1:03}.{language}.jsonl").write_text("".join(own))
    (folder / "gold.tsv").write_bytes(TASK.gold.read_bytes())


@dataclass
class Bench:
    """`checkout` is another version of miner to measure."""

    archive: Path
    folder: Path
    lexicon: Path
    server: Server | None
    checkout: Path | None

    @property
    def last_day(self) -> int:
        return len(list(self.archive.glob("day-*.fr.jsonl")))

    def run(self, *arguments: object, core: int | None = None) -> Measured:
        pinned = [] if core is None else ["taskset", "-c", core]
        elsewhere = ["env", f"PYTHONPATH={self.checkout}"] if self.checkout else []
        return measure(*pinned, *elsewhere, sys.executable, "-P", "-m", "miner", *arguments)

    def files(self, language: str, first: int, last: int) -> list[Path]:
        return [self.archive / f"day-{day:03}.{language}.jsonl" for day in range(first, last + 1)]

    def add(self, store: StoreOptions, first: int, last: int) -> list[Measured]:
        with ThreadPoolExecutor(1 if first == last else 2) as pool:
            commands = (
                ["index", "add", side, *self.files(side, first, last), *flags(store)] for side in LANGUAGES
            )
            return list(pool.map(lambda command: self.run(*command), commands))

    def mine(
        self, store: StoreOptions, window: int | None, *more: object, core: int | None = None
    ) -> Measured:
        near = [] if window is None else ["--window", window]
        options = "--lexicon", self.lexicon, *near, "-o", self.folder / "pairs.tsv", *more
        return self.run("mine", "@fr", "@en", *options, *flags(store), core=core)

    def f1(self) -> float:
        """Of the pairs of the last 100 days, which hold the gold."""
        gold, pairs = self.archive / "gold.tsv", self.folder / "pairs.tsv"
        real = {name for name, _ in read_rows(TASK.source)}
        header, *rows = pairs.read_text("utf-8").split("\n")[:-1]
        pairs.write_text(
            "".join(f"{row}\n" for row in [header, *(row for row in rows if row.split("\t")[1] in real)]),
            "utf-8",
        )
        return 100 * float(evaluate_files(pairs, gold, ReadOptions()).f_scores()[-1])


def days(bench: Bench, window: int | None = WINDOW) -> Rows:
    yield "day", "adding, s", "mining, s", "both, s", "MB", "the days before at once, s", "MB", "F1 of all"
    for day in 10, bench.last_day:
        with empty_store(bench.server) as store:
            bench.add(store, 1, day - 1)
            before = bench.mine(store, window)
            steps = *bench.add(store, day, day), bench.mine(store, window, "--new")
            bench.mine(store, window)
            seconds, peak = [step.seconds for step in steps], round(max(step.peak_mb for step in steps))
            f1 = bench.f1() if day > 10 else ""
            yield (
                day,
                sum(seconds[:2]),
                seconds[2],
                sum(seconds),
                peak,
                before.seconds,
                round(before.peak_mb),
                f1,
            )


def unwindowed(bench: Bench) -> Rows:
    return days(bench, None)


def daily(bench: Bench) -> Rows:
    yield "days", "F1", "pairs", "withdrawn or rescored", "oldest of those, days"
    logging.getLogger("miner").disabled = True
    ages, before = [], set()
    with empty_store(bench.server) as options, open_store(options) as store:
        for day in range(1, bench.last_day + 1):
            for side in LANGUAGES:
                add_files(store, side, bench.files(side, day, day), None, ReadOptions())
            where = options.model_dump(exclude_unset=True)
            pairs = set(miner.mine("@fr", "@en", lexicon=bench.lexicon, window=WINDOW, **where))
            today = datetime.date.fromisoformat(
                json.loads(bench.files("fr", day, day)[0].read_text().partition("\n")[0])["date"]
            )
            ages += [(today - min(pair.source.date, pair.target.date)).days for pair in before - pairs]
            before = pairs
    f1 = evaluate(list(before), read_gold(bench.archive / "gold.tsv", ReadOptions())).f_scores()[-1]
    yield day, 100 * float(f1), len(before), len(ages), max(ages, default="")


def first(bench: Bench) -> Rows:
    yield "days", "adding, s", "mining, s", "MB", "F1"
    with empty_store(bench.server) as store:
        added, run = bench.add(store, 1, bench.last_day), bench.mine(store, WINDOW)
        yield bench.last_day, max(step.seconds for step in added), run.seconds, round(run.peak_mb), bench.f1()


def workers(bench: Bench) -> Rows:
    yield "workers", "parts, s", "last step, s", "MB", "share of one's time", "same file"
    cores, output = sorted(os.sched_getaffinity(0))[:2], bench.folder / "pairs.tsv"
    with empty_store(bench.server) as store:
        bench.add(store, 1, bench.last_day)
        alone, expected = bench.mine(store, WINDOW, core=cores[0]), output.read_bytes()
        yield 1, "", alone.seconds, round(alone.peak_mb), "", ""
        with open_store(store) as opened:
            opened.drop_run(*opened.runs())
        with ThreadPoolExecutor() as pool:
            parts = list(
                pool.map(lambda n: bench.mine(store, WINDOW, f"--part={n + 1}/2", core=cores[n]), (0, 1))
            )
        seconds, last = max(part.seconds for part in parts), bench.mine(store, WINDOW, core=cores[0])
        share, peak = (
            f"{(seconds + last.seconds) / alone.seconds:.2f}",
            round(max(part.peak_mb for part in parts)),
        )
        yield 2, seconds, last.seconds, peak, share, output.read_bytes() == expected


def selection(_: Bench) -> Rows:
    yield "sources, with 8 random targets each", "s"
    chance = np.random.default_rng(0)
    for sources in 100, 10_000, 20_000, 40_000:
        pairs = Pairs.of(
            np.repeat(np.arange(sources), 8), chance.integers(sources, size=8 * sources)
        ).distinct()
        scored, start = (
            Scored(pairs, chance.uniform(0.5, 1, pairs.size).astype(np.float32)),
            time.perf_counter(),
        )
        select(scored, 0.5, "hungarian")
        # The first only loads the kernel.
        if sources > 100:
            yield sources, f"{time.perf_counter() - start:.2f}"


def main() -> None:
    parts = {part.__name__: part for part in (days, unwindowed, daily, first, workers, selection)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="else all")
    parser.add_argument("--archive", type=Path, help="a folder of day files")
    parser.add_argument("--copies", type=int, default=1)
    parser.add_argument("--elasticsearch", action="store_true", help="else the embedded store")
    parser.add_argument("--checkout", type=Path, help="measure the miner in this folder")
    parser.add_argument("--keep", type=Path, help="keep the trained lexicon in this folder")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {min(unknown)}")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if not options.archive:
            deal(folder, options.copies)
        server = stack.enter_context(shared_server(heap="1g")) if options.elasticsearch else None
        lexicon = Path(str(TASK.lexicons(options.keep or folder)[1]))
        bench = Bench(options.archive or folder, folder, lexicon, server, options.checkout)
        for name in options.parts or parts:
            rows = parts[name](bench)
            print_table(next(rows), rows)


if __name__ == "__main__":
    main()
