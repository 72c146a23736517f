"""Kills `miner index add` and `miner mine` at random moments, and checks that running them again ends as if
nothing had happened: the same collections, the same pairs, and no temporary index left.

    python scripts/kill_and_resume.py                            25 kills on each engine
    python scripts/kill_and_resume.py --engine embedded --kills 5
"""

import argparse
import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from difflib import unified_diff
from itertools import count, islice
from pathlib import Path

from benchmarks import stores
from benchmarks.harness import ROOT, run_miner
from elasticsearch_server import Server, shared_server

EXAMPLES = ROOT / "examples"
SIGNALS = (signal.SIGKILL, signal.SIGKILL, signal.SIGKILL, signal.SIGINT)


def write_crawls(folder: Path, filler: int) -> None:
    """Two days of the examples, padded with notices of shuffled words. The second day edits an article."""
    chance = random.Random(0)
    for language in ("de", "en"):
        first, second = (
            list(map(json.loads, (EXAMPLES / f"{name}.{language}.jsonl").read_bytes().splitlines()))
            for name in ("news", "next-day")
        )
        words = [word for article in first for word in article["text"].split() if word.isalpha()]
        notices = [
            {"id": f"notice-{number}", "text": " ".join(chance.sample(words, 9)).capitalize() + "."}
            for number in range(filler)
        ]
        second.append(first[0] | {"text": first[0]["text"].partition(". ")[2]})
        for day, records in enumerate((first + notices, second + notices[::2]), 1):
            lines = (json.dumps(record) + "\n" for record in records)
            (folder / f"day-{day}.{language}.jsonl").write_text("".join(lines))


def commands(folder: Path) -> list[list[object]]:
    mining = ["--seed", EXAMPLES / "seed.de-en.tsv", "-o", folder / "pairs.tsv"]
    steps: list[list[object]] = []
    for day in (1, 2):
        steps += [["index", "add", side, folder / f"day-{day}.{side}.jsonl"] for side in ("de", "en")]
        steps.append(["mine", "@de", "@en", *mining])
    return [*steps, ["mine", folder / "day-1.de.jsonl", folder / "day-1.en.jsonl", *mining]]


def miner(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "miner", *map(str, arguments)]


def was_killed(command: list[str], seconds: float, how: signal.Signals) -> bool:
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            process.wait(seconds)
        except subprocess.TimeoutExpired:
            process.send_signal(how)
            return process.wait() != 0
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed by itself.")
    return False


def outcome(step: list[object], flags: list[object], folder: Path) -> str:
    if step[0] == "index":
        return subprocess.check_output(miner("index", "list", *flags), text=True)
    pairs = (folder / "pairs.tsv").read_text("utf-8")
    (folder / "pairs.tsv").unlink()
    if pairs.count("\n") < 10:
        sys.exit("Too few pairs were found for the comparison to mean anything.")
    return pairs


def check(server: Server | None, folder: Path, kills: int, chance: random.Random) -> Counter[object]:
    steps = commands(folder)
    with ExitStack() as stack:
        flags = stores.flags(store := stack.enter_context(stores.empty_store(server)))
        expected = [(run_miner(*step, *flags).seconds, outcome(step, flags, folder)) for step in steps]
        # Killing a process that is still importing would prove little.
        startup = run_miner("index", "list", *flags).seconds
    killed: Counter[object] = Counter()
    for series in count(1):
        with ExitStack() as stack:
            flags = stores.flags(store := stack.enter_context(stores.empty_store(server)))
            for step, (seconds, wanted) in zip(steps, expected, strict=True):
                moment, how = chance.uniform(min(startup, seconds / 2), seconds), chance.choice(SIGNALS)
                killed[step[0]] += was_killed(miner(*step, *flags), moment, how)
                run_miner(*step, *flags)
                if (got := outcome(step, flags, folder)) != wanted:
                    print(*islice(unified_diff(wanted.splitlines(), got.splitlines(), n=0), 20), sep="\n")
                    command = " ".join(map(str, step))
                    sys.exit(f"`{command}` ended differently after {how.name} at {moment:.2f} s.")
            if server:
                client = stack.enter_context(server.client())
                if left := list(client.indices.get_alias(index=f"{store.es_prefix}-temporary-*")):
                    sys.exit(f"Series {series} left {left} behind.")
        print(f"Series {series}: {killed.total()} kills so far.", flush=True)
        if killed.total() >= kills:
            break
    return killed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--engine", choices=("embedded", "elasticsearch"), help="else both")
    parser.add_argument("--kills", type=int, default=25, help="at least this many on each engine")
    parser.add_argument("--filler", type=int, default=5500, help="records a side; 5,000 fill a batch")
    parser.add_argument("--seed", type=int, default=time.time_ns() % 10**6, help="of the moments")
    options = parser.parse_args()
    # A background job ignores Ctrl-C, and the commands would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print(f"Seed {options.seed}", flush=True)
    for engine in [options.engine] if options.engine else ["embedded", "elasticsearch"]:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            write_crawls(folder, options.filler)
            server = stack.enter_context(shared_server()) if engine == "elasticsearch" else None
            killed = check(server, folder, options.kills, random.Random(options.seed))
        print(f"{engine}: killed {killed['index']} adds and {killed['mine']} runs; every rerun ended right.")


if __name__ == "__main__":
    main()
