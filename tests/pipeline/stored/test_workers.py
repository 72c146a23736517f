"""Slices on a real Dask cluster on loopback, and on the standard library's executors."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import miner
from miner.pipeline.stored import jobs, workers
from tests.engines import on_one_engine

pytestmark = pytest.mark.usefixtures("small_limits")


@contextmanager
def local_cluster(size):
    layout = {"n_workers": size, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(**layout, dashboard_address="127.0.0.1:0") as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as started:
        yield started


@pytest.fixture
def alone(crawl, mine, store):
    """Gives the pairs of a run without workers, and forgets that run."""
    crawl()

    def pairs(**options):
        found = mine(window=1, **options)
        store.drop_run(*store.runs())
        assert len(found) > 150
        return found

    return pairs


def test_dask_gives_the_same_pairs_though_a_worker_is_killed(client, alone, mine, monkeypatch, notes):
    expected = alone()
    monkeypatch.setattr("miner.pipeline.stored.run.mined_slice", None)
    notes()
    with ThreadPoolExecutor() as pool:
        mining = pool.submit(mine, window=1, dask=client.scheduler.address)
        while not (busy := [name for name, tasks in client.processing().items() if tasks]):
            assert not mining.done(), mining.result()
            time.sleep(0.01)
        os.kill(client.run(os.getpid, workers=busy[:1])[busy[0]], signal.SIGKILL)
        assert mining.result() == expected
    assert "Mining: 2 of 3 done" in notes()


@on_one_engine
def test_a_client_stays_open_and_its_workers_start_from_the_first_slice(client, alone, mine):
    assert alone(lexicon=(), rounds=3) == mine(window=1, lexicon=(), rounds=3, dask=client)
    assert client.status == "running"


@on_one_engine
def test_any_executor_will_do_and_a_broken_one_is_named(alone, mine):
    expected = alone()
    broken = ProcessPoolExecutor(1, get_context("spawn"), initializer=os._exit, initargs=[1])
    with broken, pytest.raises(miner.MinerError, match="could not mine a slice: BrokenProcessPool"):
        mine(window=1, dask=broken)
    with ThreadPoolExecutor(2) as threads:
        assert mine(window=1, dask=threads) == expected


@on_one_engine
def test_a_worker_with_other_code_is_refused(crawl, mine, store, tmp_path):
    copy = shutil.copytree(Path(miner.__file__).parent, tmp_path / "other/miner")
    with (copy / "arrays.py").open("a") as file:
        file.write("# Another commit.\n")
    crawl(range(2))
    with local_cluster(0) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address]
        command += ["--host=127.0.0.1", "--no-nanny", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        with subprocess.Popen(command, cwd=copy.parent, stderr=subprocess.DEVNULL) as worker:
            try:
                # First as a worker that joins late, and then as one that is there from the start.
                for given in client.get_executor(), client:
                    with pytest.raises(miner.MinerError, match=r"A worker has miner .* Install the same"):
                        mine(dask=given)
                    assert len(store.runs()) == (given is not client)
                    for run in store.runs():
                        store.drop_run(run)
            finally:
                worker.kill()


@on_one_engine
def test_the_embedded_store_is_not_opened_from_another_machine(crawl, mine, monkeypatch):
    crawl(range(2))

    def moved():
        monkeypatch.setattr(jobs.socket, "gethostname", lambda: "elsewhere")

    with ThreadPoolExecutor(initializer=moved) as pool, pytest.raises(miner.MinerError, match="see --es"):
        mine(dask=pool)


@on_one_engine
def test_what_is_no_scheduler_gets_one_line(mine, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        closed = f"127.0.0.1:{reserved.getsockname()[1]}"
        for address in closed, f"http://{closed}", f"{closed}x":
            with pytest.raises(miner.MinerError, match="No Dask scheduler answers"):
                mine(dask=address)
    with pytest.raises(miner.MinerError, match="--dask: give a scheduler's address"):
        mine(dask=4)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(miner.MinerError, match="needs an extra"):
        mine(dask=closed)
