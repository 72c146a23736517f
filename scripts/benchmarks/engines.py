"""Elasticsearch against the embedded engine. Prints the tables of docs/benchmarks.md.

MINER_TEST_ES_URL names a running server; else one is started. `failover` always starts its own two nodes.
"""

import gzip
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from miner.formats.options import ReadOptions
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.kernels import batches, ordered_map, worker_count
from miner.lexicon.files import storage
from miner.pipeline.reporting.evaluation import evaluate_files
from miner.retrieval.queries import QueryBuilder
from miner.retrieval.sentences import default_budget
from miner.scoring.default.scorer import DefaultScorer
from miner.text.corpus import Corpus

from benchmarks.harness import DATA, print_rows, print_table, run_miner
from benchmarks.stores import empty_store, flags
from benchmarks.tasks.mining import MiningTask
from elasticsearch_server import Server, running, shared_server

NEWS = DATA / "mining/news-de-en"
SCALE = DATA / "mining/scale-fr-en"
CRAWLS = DATA / "dated-de-en"
TIMED_QUERIES = 10_000
HITS = DefaultScorer.hits


class Bench:
    """Plain copies of the corpora and the output, in a scratch folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.output = folder / "pairs.tsv"

    def lexicon(self, language: str) -> Path:
        return Path(str(MiningTask.named(f"news-{language}-en").lexicons(self.folder)[1]))

    def corpus(self, task: Path, language: str, share: float = 1.0) -> Path:
        lines = gzip.decompress((task / f"{language}.tsv.gz").read_bytes()).splitlines(keepends=True)
        path = self.folder / f"{task.name}-{share:.0%}" / f"{language}.tsv"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(b"".join(lines[: round(len(lines) * share)]))
        return path

    def mine(self, *arguments: object) -> set[tuple[str, ...]]:
        """The ids of the pairs."""
        run_miner("mine", *arguments, "-o", self.output)
        return {tuple(line.split("\t")[1:3]) for line in self.output.read_text("utf-8").split("\n")[1:-1]}

    def f1(self, task: Path) -> float:
        return 100 * float(evaluate_files(self.output, task / "gold.tsv", ReadOptions()).f_scores()[-1])


def _accuracy(bench: Bench, server: Server) -> Iterator[list[object]]:
    yield ["news-de-en", "F1", "pairs", "pairs that differ from embedded"]
    task = [bench.corpus(NEWS, "de"), bench.corpus(NEWS, "en"), "--lexicon", bench.lexicon("de")]
    embedded = None
    for name, where, shards in ("embedded", None, 1), ("1 shard", server, 1), ("3 shards", server, 3):
        with empty_store(where) as store:
            pairs = bench.mine(*task, *flags(store), "--shards", shards)
        embedded = embedded or pairs
        yield [name, bench.f1(NEWS), len(pairs), len(pairs ^ embedded)]


def _daily(bench: Bench, server: Server) -> Iterator[list[object]]:
    yield [
        "dated-de-en",
        "pairs of one run",
        "% of them found crawl by crawl",
        "pairs changed by two workers",
    ]
    run = ["@de", "@en", "--window", 7, "--lexicon", bench.lexicon("de")]

    def add(store: StoreOptions, *crawls: int) -> None:
        for side in ("de", "en"):
            files = [CRAWLS / f"crawl-{number}.{side}.jsonl.gz" for number in crawls]
            run_miner("index", "add", side, *files, *flags(store))

    for name, where in ("embedded", None), ("Elasticsearch", server):
        with empty_store(where) as store:
            add(store, 1, 2, 3, 4)
            whole = bench.mine(*run, *flags(store))
        with empty_store(where) as store:
            for number in (1, 2, 3, 4):
                add(store, number)
                stepwise = bench.mine(*run, *flags(store))
        with empty_store(where) as store, ThreadPoolExecutor() as pool:
            add(store, 1, 2, 3, 4)
            workers = [pool.submit(run_miner, "mine", *run, *flags(store), f"--part={n}/2") for n in (1, 2)]
            for worker in workers:
                worker.result()
            shared = bench.mine(*run, *flags(store))
        yield [name, len(whole), 100 * len(whole & stepwise) / len(whole), len(whole ^ shared)]


def _failover(bench: Bench) -> Iterator[list[object]]:
    yield ["news-de-en on two nodes", "pairs", "shard searches before the kill", "same file"]
    with running(nodes=2) as cluster, cluster.client() as client, ExitStack() as stack:
        stores = [flags(stack.enter_context(empty_store(cluster))) for _ in range(2)]
        run = ["@de", "@en", "--lexicon", bench.lexicon("de"), "--replicas=1"]
        for store in stores:
            for side in ("de", "en"):
                run_miner(
                    "index", "add", side, bench.corpus(NEWS, side), *store, "--shards=2", "--replicas=1"
                )
        client.cluster.health(wait_for_status="green", timeout="60s")

        def searches() -> int:
            return int(client.indices.stats(metric="search")["_all"]["total"]["search"]["query_total"])

        before = searches()
        pairs = bench.mine(*run, *stores[0])
        expected, whole = bench.output.read_bytes(), searches() - before
        yield ["undisturbed", len(pairs), "", ""]
        with ThreadPoolExecutor() as pool:
            mining = pool.submit(bench.mine, *run, *stores[1])
            while (done := searches() - before - whole) < whole / 3 and not mining.done():
                time.sleep(0.02)
            cluster.kill(1)
            pairs = mining.result()
        yield ["one node killed", len(pairs), f"{done:,} of {whole:,}", bench.output.read_bytes() == expected]


def query_rate(options: StoreOptions, lexicon: Path) -> float:
    """Of the queries that a default run sends, on all cores, after a warm-up with others."""
    with open_store(options) as store:
        source, target = (Corpus(store.scan(side), side) for side in ("fr", "en"))
        builder = QueryBuilder.of(source, target, storage.load(lexicon), default_budget(len(target)), None)
        index = store.index("en", "sentences")
        rows = np.arange(min(2 * TIMED_QUERIES, len(source)))
        for half in np.array_split(rows, 2):
            asked = [builder.queries(half[batch]) for batch in batches(len(half), 500)]
            threads, start = worker_count(None) * store.searches_per_worker, time.perf_counter()
            list(ordered_map(lambda queries: index.search(queries, HITS), asked, threads))
        return len(half) / (time.perf_counter() - start)


def _indexing(bench: Bench, server: Server) -> Iterator[list[object]]:
    adding = ["sentences added/s", "MB adding a tenth", "MB adding all"]
    yield ["scale-fr-en", *adding, "queries/s"]
    files, lexicon = {side: bench.corpus(SCALE, side) for side in ("fr", "en")}, bench.lexicon("fr")
    for name, where in ("embedded", None), ("Elasticsearch", server):
        with empty_store(where) as store:
            tenth = run_miner("index", "add", "tenth", bench.corpus(SCALE, "en", 0.1), *flags(store))
            added = {
                side: run_miner("index", "add", side, path, *flags(store)) for side, path in files.items()
            }
            queries = query_rate(store, lexicon)
        rate = files["en"].read_bytes().count(b"\n") / added["en"].seconds
        yield [name, *map(round, (rate, tenth.peak_mb, added["en"].peak_mb, queries))]


def accuracy(folder: Path) -> None:
    with shared_server(heap="1g") as server:
        print_rows(_accuracy(Bench(folder), server))


def daily(folder: Path) -> None:
    with shared_server(heap="1g") as server:
        print_rows(_daily(Bench(folder), server))


def failover(folder: Path) -> None:
    print_rows(_failover(Bench(folder)))


def indexing(folder: Path) -> None:
    with shared_server(heap="1g") as server:
        print_rows(_indexing(Bench(folder), server))


def scale(folder: Path) -> None:
    task = MiningTask.named("scale-fr-en")
    with shared_server(heap="1g") as server, empty_store(server) as store:
        found = task.mine(folder, *task.lexicons(folder), *flags(store))
    print_table(
        [task.name, "seconds", "MB", "F1"],
        [["Elasticsearch", found.run.seconds, round(found.run.peak_mb), found.f1]],
    )


PARTS = accuracy, daily, failover, indexing, scale
