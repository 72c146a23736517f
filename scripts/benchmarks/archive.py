"""Stored runs over an archive of daily crawls: scale-fr-en dealt over 100 days, with a trained lexicon.

Each part deals the days into the folder `archive`, or `archive-10` for ten copies, unless they are there. Of
several copies, the earlier hold the same text with its words rotated. Prints the tables of docs/archives.md.
"""

import datetime
import json
import logging
import os
import random
import signal
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import miner
from miner.arrays import Pairs
from miner.formats.bitext import open_bitext
from miner.formats.options import ReadOptions
from miner.index.adding.files import add_files
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.pipeline.reporting.evaluation import evaluate, evaluate_files, read_gold
from miner.pipeline.selection import select
from miner.scoring.base import Scored

from benchmarks.harness import Measured, print_rows, read_rows, run_miner
from benchmarks.stores import empty_store, flags
from benchmarks.tasks.mining import MiningTask
from elasticsearch_server import Server, shared_server

TASK = MiningTask.named("scale-fr-en")
LANGUAGES = "fr", "en"
DAYS, WINDOW = 100, 3
Rows = Iterator[Sequence[object]]


def deal(folder: Path, copies: int) -> None:
    """Each sentence gets a random day, and its partner one at most two days away."""
    chance, sides = random.Random(3), [read_rows(path) for path in (TASK.source, TASK.target)]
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
    archive: Path
    folder: Path
    lexicon: Path
    server: Server | None

    @classmethod
    def of(cls, folder: Path, server: Server | None = None, copies: int = 1) -> "Bench":
        archive = folder / ("archive" if copies == 1 else f"archive-{copies}")
        if not (archive / "gold.tsv").exists():
            archive.mkdir(exist_ok=True)
            deal(archive, copies)
        return cls(archive, folder, Path(str(TASK.lexicons(folder)[1])), server)

    @property
    def last_day(self) -> int:
        return len(list(self.archive.glob("day-*.fr.jsonl")))

    def files(self, language: str, first: int, last: int) -> list[Path]:
        return [self.archive / f"day-{day:03}.{language}.jsonl" for day in range(first, last + 1)]

    def add(self, store: StoreOptions, first: int, last: int) -> list[Measured]:
        with ThreadPoolExecutor(1 if first == last else 2) as pool:
            commands = (
                ["index", "add", side, *self.files(side, first, last), *flags(store)] for side in LANGUAGES
            )
            return list(pool.map(lambda command: run_miner(*command), commands))

    def mine(
        self, store: StoreOptions, window: int | None, *more: object, core: int | None = None
    ) -> Measured:
        near = [] if window is None else ["--window", window]
        options = "--lexicon", self.lexicon, *near, "-o", self.folder / "pairs.tsv", *more
        return run_miner("mine", "@fr", "@en", *options, *flags(store), core=core)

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


def _days(bench: Bench, window: int | None = WINDOW) -> Rows:
    yield "day", "adding, s", "mining, s", "both, s", "MB", "the days before at once, s", "MB", "F1 of all"
    with empty_store(bench.server) as early, empty_store(bench.server) as late:
        stores, before = {10: early, bench.last_day: late}, {}
        for day, store in stores.items():
            bench.add(store, 1, day - 1)
            before[day] = bench.mine(store, window)
        # One right after the other, since a machine's speed drifts.
        timed = {
            day: (*bench.add(store, day, day), bench.mine(store, window, "--new"))
            for day, store in stores.items()
        }
        for day, steps in timed.items():
            bench.mine(stores[day], window)
            seconds, peak = [step.seconds for step in steps], round(max(step.peak_mb for step in steps))
            earlier = before[day].seconds, round(before[day].peak_mb)
            yield (
                day,
                sum(seconds[:2]),
                seconds[2],
                sum(seconds),
                peak,
                *earlier,
                bench.f1() if day > 10 else "",
            )


def _daily(bench: Bench) -> Rows:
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


def _late_days(bench: Bench) -> Rows:
    days = range(bench.last_day - 3, bench.last_day + 1)
    files = (path for side in LANGUAGES for path in bench.files(side, days[0], days[-1]))
    late = {json.loads(line)["id"] for path in files for line in path.read_text().splitlines()}
    gold = list(filter(late.intersection, read_gold(TASK.gold, ReadOptions())))

    def f1() -> float:
        pairs = open_bitext([bench.folder / "pairs.tsv"], ReadOptions()).pairs()
        found = [pair for pair in pairs if pair.source.id in late or pair.target.id in late]
        return 100 * float(evaluate(found, gold).f_scores()[-1])

    yield "no window", f"F1 of days {days[0]} to {days[-1]}"
    with empty_store(bench.server) as store:
        for first, last in (1, days[0] - 1), *zip(days, days, strict=True):
            bench.add(store, first, last)
            bench.mine(store, None)
    yield "day by day", f1()
    TASK.mine(bench.folder, "--lexicon", bench.lexicon)
    yield "one run over the files", f1()


@contextmanager
def _dask_cluster(cores: Sequence[int]) -> Iterator[Any]:
    """One worker on each of the cores, on loopback."""
    from distributed import Client, LocalCluster

    layout = {"n_workers": len(cores), "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(**layout, dashboard_address="127.0.0.1:0") as cluster, Client(cluster) as client:
        for pid, core in zip(client.run(os.getpid).values(), cores, strict=True):
            os.sched_setaffinity(pid, {core})
        yield client


def _workers(bench: Bench) -> Rows:
    yield "workers", "s", "share of one worker's time", "same file"
    cores, output = sorted(os.sched_getaffinity(0))[:2], bench.folder / "pairs.tsv"
    with empty_store(bench.server) as store, open_store(store) as opened, ThreadPoolExecutor() as pool:
        bench.add(store, 1, bench.last_day)
        yield "none, on both cores", bench.mine(store, WINDOW).seconds, "", ""
        expected, times = output.read_bytes(), []
        for label, count, is_killed in ("1", 1, False), ("2", 2, False), ("2, one killed midway", 2, True):
            opened.drop_run(*opened.runs())
            with _dask_cluster(cores[:count]) as client:
                victim = min(client.run(os.getpid).values())
                # A lone worker shares its core with the command, as two do.
                options = f"--dask={client.scheduler.address}", "--workers=1"
                mining = pool.submit(
                    bench.mine, store, WINDOW, *options, core=cores[0] if count == 1 else None
                )
                if is_killed:
                    time.sleep(times[-1] / 2)
                    os.kill(victim, signal.SIGKILL)
                times.append(mining.result().seconds)
            yield label, times[-1], f"{times[-1] / times[0]:.2f}", output.read_bytes() == expected


def _selection() -> Rows:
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


def days(folder: Path) -> None:
    """Adding and mining day 10 and the last day."""
    print_rows(_days(Bench.of(folder)))


def days_on_elasticsearch(folder: Path) -> None:
    with shared_server(heap="1g") as server:
        print_rows(_days(Bench.of(folder, server)))


def unwindowed(folder: Path) -> None:
    print_rows(_days(Bench.of(folder), None))


def late_days(folder: Path) -> None:
    """With no window, a day reads only its hits. What that costs in F1."""
    print_rows(_late_days(Bench.of(folder)))


def ten_copies(folder: Path) -> None:
    print_rows(_days(Bench.of(folder, copies=10)))


def daily(folder: Path) -> None:
    """Every day in turn: F1, and the age of the pairs that change."""
    print_rows(_daily(Bench.of(folder)))


def workers(folder: Path) -> None:
    """Two Dask workers on one core each, against one. Needs the extra `dask`."""
    print_rows(_workers(Bench.of(folder)))


def selection(_: Path) -> None:
    """One large component of rival pairs."""
    print_rows(_selection())


PARTS = days, days_on_elasticsearch, unwindowed, late_days, ten_copies, daily, workers, selection
