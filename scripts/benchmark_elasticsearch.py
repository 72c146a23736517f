"""Elasticsearch against the embedded engine. Name the parts to run; else all are.

accuracy   F1 on news-de-en: embedded, one shard and three shards
daily      dated-de-en: four crawls in turn against one run, and two --part workers against one
failover   two nodes and one replica: the pairs when a node is killed mid-run
scale      scale-fr-en: indexing and query rates, whole runs, and the client's memory

MINER_TEST_ES_URL names a running server; else one is started. `failover` always starts its own two nodes.
"""

import argparse
import gzip
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from benchmarking import DATA, print_table, run_miner
from elasticsearch_server import Server, running, shared_server
from stores import empty_store, flags

from miner.formats.options import ReadOptions
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.kernels import batches, ordered_map, worker_count
from miner.lexicon import storage
from miner.pipeline.evaluation import evaluate_files
from miner.retrieval.queries import QueryBuilder
from miner.retrieval.sentences import default_budget
from miner.scoring.default.scorer import DefaultScorer
from miner.text.corpus import Corpus

NEWS = DATA / "mining/news-de-en"
SCALE = DATA / "mining/scale-fr-en"
CRAWLS = DATA / "dated-de-en"
TIMED_QUERIES = 10_000
HITS = DefaultScorer.hits


class Bench:
    """A scratch folder, and the share of each corpus to use."""

    def __init__(self, folder: Path, share: float) -> None:
        self.folder, self.share = folder, share
        self.output = folder / "pairs.tsv"

    def lexicon(self, language: str) -> Path:
        path = self.folder / f"{language}-en.lexicon"
        if not path.exists():
            seed = DATA / f"seed/{language}-en.tsv.gz"
            run_miner("lexicon", "train", seed, "-o", path, "--src-lang", language, "--tgt-lang", "en")
        return path

    def corpus(self, task: Path, language: str, share: float = 1.0) -> Path:
        lines = gzip.decompress((task / f"{language}.tsv.gz").read_bytes()).splitlines(keepends=True)
        path = self.folder / f"{task.name}-{share:.0%}" / f"{language}.tsv"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(b"".join(lines[: round(len(lines) * share * self.share)]))
        return path

    def mine(self, *arguments: object) -> set[tuple[str, ...]]:
        """The ids of the pairs."""
        run_miner("mine", *arguments, "-o", self.output)
        return {tuple(line.split("\t")[1:3]) for line in self.output.read_text("utf-8").split("\n")[1:-1]}

    def f1(self, task: Path) -> float:
        return 100 * float(evaluate_files(self.output, task / "gold.tsv", ReadOptions()).f_scores()[-1])


def accuracy(bench: Bench, server: Server) -> Iterator[list[object]]:
    yield ["news-de-en", "F1", "pairs", "pairs that differ from embedded"]
    task = [bench.corpus(NEWS, "de"), bench.corpus(NEWS, "en"), "--lexicon", bench.lexicon("de")]
    embedded = None
    for name, where, shards in ("embedded", None, 1), ("1 shard", server, 1), ("3 shards", server, 3):
        with empty_store(where) as store:
            pairs = bench.mine(*task, *flags(store), "--shards", shards)
        embedded = embedded or pairs
        yield [name, bench.f1(NEWS), len(pairs), len(pairs ^ embedded)]


def daily(bench: Bench, server: Server) -> Iterator[list[object]]:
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


def failover(bench: Bench) -> Iterator[list[object]]:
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


def scale(bench: Bench, server: Server) -> Iterator[list[object]]:
    adding = ["sentences added/s", "MB adding a tenth", "MB adding all"]
    yield ["scale-fr-en", *adding, "queries/s", "run, s", "× embedded", "run, MB", "F1"]
    files, lexicon = {side: bench.corpus(SCALE, side) for side in ("fr", "en")}, bench.lexicon("fr")
    embedded = None
    for name, where in ("embedded", None), ("Elasticsearch", server):
        with empty_store(where) as store:
            tenth = run_miner("index", "add", "tenth", bench.corpus(SCALE, "en", 0.1), *flags(store))
            added = {
                side: run_miner("index", "add", side, path, *flags(store)) for side, path in files.items()
            }
            queries = query_rate(store, lexicon)
        with empty_store(where) as store:
            run = run_miner("mine", *files.values(), "--lexicon", lexicon, "-o", bench.output, *flags(store))
        embedded = embedded or run.seconds
        rate = files["en"].read_bytes().count(b"\n") / added["en"].seconds
        figures = rate, tenth.peak_mb, added["en"].peak_mb, queries, run.seconds
        yield [name, *map(round, figures), run.seconds / embedded, round(run.peak_mb), bench.f1(SCALE)]


def main() -> None:
    on_one_node = {"accuracy": accuracy, "daily": daily, "scale": scale}
    known = [*on_one_node, "failover"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument(
        "--share", type=float, default=1.0, help="use this much of news-de-en and scale-fr-en"
    )
    options = parser.parse_args()
    parts = options.parts or known
    if unknown := set(parts) - set(known):
        parser.error(f"no such part: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.share)
        if chosen := [part for name, part in on_one_node.items() if name in parts]:
            with shared_server(heap="1g") as server:
                for part in chosen:
                    rows = part(bench, server)
                    print_table(next(rows), rows)
        if "failover" in parts:
            rows = failover(bench)
            print_table(next(rows), rows)


if __name__ == "__main__":
    main()
