"""Kills or pauses `miner index add`, `index remove` and `mine` at random moments, and checks that running
them again ends as if nothing had happened: the same collections and pairs, no removed text, and no temporary
index left.

    python scripts/kill_and_resume.py                            25 kills and pauses on each engine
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
from contextlib import AbstractContextManager, ExitStack, nullcontext
from difflib import unified_diff
from itertools import count, islice
from pathlib import Path

from miner.index.ledger import Status
from miner.index.opening import open_store
from miner.index.options import StoreOptions

from benchmarks import stores
from benchmarks.harness import ROOT, run_miner
from elasticsearch_server import Server, running, shared_server

EXAMPLES = ROOT / "examples"
SIGNALS = (signal.SIGKILL, signal.SIGKILL, signal.SIGINT, signal.SIGSTOP, signal.SIGSTOP)
ENGINES = "embedded", "elasticsearch", "opensearch-2", "opensearch-3"
REMOVED = "de-20"
# The command line, for a process that takes a silent holder's lock after a second, not half a minute.
IMPATIENT = (
    "from miner.index.cluster import locks; locks.SILENCE_SECONDS = 1;from miner.__main__ import main; main()"
)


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
    seed = ["--seed", EXAMPLES / "seed.de-en.tsv"]
    steps: list[list[object]] = []
    for day in (1, 2):
        steps += [["index", "add", side, folder / f"day-{day}.{side}.jsonl"] for side in ("de", "en")]
        steps.append(["mine", "@de", "@en", *seed])
    steps += [["index", "remove", "de", REMOVED, "--yes"], steps[-1]]
    return [*steps, ["mine", folder / "day-1.de.jsonl", folder / "day-1.en.jsonl", *seed]]


def miner(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "miner", *map(str, arguments)]


def disturbed(
    command: list[str], seconds: float, how: signal.Signals, stack: ExitStack
) -> subprocess.Popen[bytes] | None:
    """The process, unless it had finished before the signal. It ends with `stack` at the latest."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    stack.enter_context(process)
    stack.callback(process.kill)
    try:
        errors = process.communicate(timeout=seconds)[1]
    except subprocess.TimeoutExpired:
        process.send_signal(how)
        if how != signal.SIGSTOP:
            process.communicate()
        return process
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed by itself:\n{errors.decode()}")
    return None


def wake(process: subprocess.Popen[bytes]) -> None:
    process.send_signal(signal.SIGCONT)
    errors = process.communicate()[1].decode()
    if process.returncode and "took over" not in errors:
        sys.exit(f"A paused command failed:\n{errors}")


def outcome(step: list[object], options: StoreOptions, sleeper: subprocess.Popen[bytes] | None = None) -> str:
    """Runs the step, and gives what it wrote and what is stored. The `sleeper` is woken meanwhile."""
    command = [sys.executable, "-c", IMPATIENT, *map(str, step), *stores.flags(options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        if sleeper:
            time.sleep(2)
            wake(sleeper)
        written, errors = process.communicate()
    if process.returncode:
        sys.exit(f"`{' '.join(map(str, step))}` failed:\n{errors}")
    if step[0] == "mine" and written.count("\n") < 10:
        sys.exit("Too few pairs were found for the comparison to mean anything.")
    return written + stored(options)


def stored(options: StoreOptions) -> str:
    with open_store(options) as store:
        lines = [f"@{each.name} {each.documents} {each.sentences}" for each in store.collections()]
        for run in store.runs():
            lines += sorted(f"{pair['source']} {pair['target']}" for pair in store.published(run))
            sources = (each.pair.source for each in store.ledger(run).candidates(Status.GONE))
            lines += sorted({each.text for each in sources if each.document == REMOVED})
    return "\n".join(lines)


def compare(wanted: str, got: str, event: str) -> None:
    if got != wanted:
        print(*islice(unified_diff(wanted.splitlines(), got.splitlines(), n=0), 20), sep="\n")
        sys.exit(f"The result differs after {event}.")


def check(server: Server | None, folder: Path, kills: int, chance: random.Random) -> Counter[str]:
    steps, expected = commands(folder), []
    with stores.empty_store(server) as options:
        for step in steps:
            start, result = time.monotonic(), outcome(step, options)
            expected.append((time.monotonic() - start, result))
        # Killing a process that is still importing would prove little.
        startup = run_miner("index", "list", *stores.flags(options)).seconds
    counts: Counter[str] = Counter()
    for series in count(1):
        with stores.empty_store(server) as options, ExitStack() as stack:
            sleepers = []
            for step, (seconds, wanted) in zip(steps, expected, strict=True):
                moment, how = chance.uniform(min(startup, seconds / 2), seconds), chance.choice(SIGNALS)
                process = disturbed(miner(*step, *stores.flags(options)), moment, how, stack)
                sleeper = process if how == signal.SIGSTOP else None
                counts[f"{'paused' if sleeper else 'killed'} {step[step[0] == 'index']}"] += bool(process)
                event = f"{how.name} at {moment:.2f} s in `{' '.join(map(str, step))}`"
                # The embedded store waits for a paused process, and a cluster goes on without it.
                compare(wanted, outcome(step, options, None if server else sleeper), event)
                if server and sleeper and step[1] == "add":
                    # Any later, and it might rightly add its file on top of the next day's.
                    wake(sleeper)
                elif server and sleeper:
                    sleepers.append(sleeper)
            for sleeper in sleepers:
                wake(sleeper)
            compare(expected[-2][1], outcome(steps[-2], options), "the paused commands woke up")
            if server:
                client = stack.enter_context(server.client())
                if left := list(client.indices.get_alias(index=f"{options.es_prefix}-temporary-*")):
                    sys.exit(f"Series {series} left {left} behind.")
        print(f"Series {series}: {counts.total()} kills and pauses so far.", flush=True)
        if counts.total() >= kills:
            break
    return +counts


def server_of(engine: str) -> AbstractContextManager[Server | None]:
    if engine.startswith("opensearch"):
        return running(opensearch=int(engine[-1]))
    return shared_server() if engine == "elasticsearch" else nullcontext()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--engine", choices=ENGINES, help="else all")
    parser.add_argument("--kills", type=int, default=25, help="at least this many on each engine")
    parser.add_argument("--filler", type=int, default=5500, help="records a side; 5,000 fill a batch")
    parser.add_argument("--seed", type=int, default=time.time_ns() % 10**6, help="of the moments")
    options = parser.parse_args()
    # A background job ignores Ctrl-C, and the commands would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print(f"Seed {options.seed}", flush=True)
    for engine in [options.engine] if options.engine else ENGINES:
        with tempfile.TemporaryDirectory() as folder, server_of(engine) as server:
            write_crawls(Path(folder), options.filler)
            counts = check(server, Path(folder), options.kills, random.Random(options.seed))
        events = ", ".join(f"{event}: {number}" for event, number in sorted(counts.items()))
        print(f"{engine}: {events}. Every rerun ended right.")


if __name__ == "__main__":
    main()
