"""Mining one slice, here or in another process. It changes nothing in the run, so it can be repeated."""

import gc
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import blake2b
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_limits

from miner.errors import MinerError
from miner.formats.options import ReadOptions
from miner.index.ledger import Candidate
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.index.protocol import Collection, Run
from miner.pipeline.stored.plan import Plan
from miner.pipeline.stored.run_lexicon import FEW_PAIRS, RunLexicon
from miner.pipeline.stored.slice_results import SliceResult, result_of
from miner.pipeline.stored.slices import Searching, Slicer
from miner.pipeline.stored.state import RunState, read
from miner.settings import Settings
from miner.text.words import versions


def mined_slice(slicer: Slicer, plan: Plan, number: int, pilot: bytes | None) -> bytes:
    """A `SliceResult`. `pilot` is that of the first slice, if the others start from its pairs."""
    run_lexicon = slicer.run_lexicon
    lexicon = run_lexicon.for_mined_text() if plan.is_refresh else run_lexicon.for_new_text()
    training_pairs = run_lexicon.training_pairs()
    if pilot is not None:
        training_pairs = _with_pilot(training_pairs, read(SliceResult, pilot))
    with slicer.opened(plan, plan.slices[number], lexicon, training_pairs) as opened:
        opened.run()
        return result_of(opened, slicer.settings.threshold, slicer.searching).to_bytes()


def _with_pilot(training_pairs: list[Candidate], pilot: SliceResult) -> list[Candidate]:
    sure = sorted(
        (each for each in pilot.candidates(0) if each.score >= pilot.threshold), key=lambda each: -each.score
    )
    return list({each.key: each for each in [*training_pairs, *sure]}.values())[:FEW_PAIRS]


# Without a repr, since Dask logs the arguments of a task that fails, and a plugin's option may hold a key.
@dataclass(frozen=True, repr=False)
class Job:
    """All that a worker needs to mine the slices of a plan. It reads text and lexicon from the store."""

    build: str
    host: str
    store: StoreOptions
    run: Run
    collections: Sequence[Collection]
    settings: Settings
    reading: ReadOptions
    searching: Searching
    state: RunState
    plan: Plan
    # The name of the pilot's result.
    pilot: str | None


def work(job: Job, number: int) -> bytes:
    """What a worker runs."""
    check_build(job.build, build())
    if not job.store.es and job.host != socket.gethostname():
        raise MinerError(
            f"A worker runs on {socket.gethostname()}, and the embedded store is on {job.host}. "
            "Workers on other machines need a store on a server: see --es."
        )
    usual = gc.get_threshold()
    # Both as in the `miner` process: BLAS threads would sum in another order.
    gc.set_threshold(200_000)
    try:
        with threadpool_limits(1, "blas"), open_store(job.store) as store:
            blobs = store.state_to_read(job.run)
            run_lexicon = RunLexicon(blobs, store.ledger(job.run), job.state, job.settings)
            slicer = Slicer(store, job.collections, job.settings, job.reading, run_lexicon, job.searching)
            pilot = (blobs.get(job.pilot) or b"") if job.pilot else None
            return mined_slice(slicer, job.plan, number, pilot)
    except MinerError as error:
        # Its subclasses cannot be sent back.
        raise MinerError(f"On the worker at {socket.gethostname()}: {error}") from None
    finally:
        gc.set_threshold(*usual)
        gc.collect()


@cache
def build() -> str:
    """Names this miner. Its code and weights count too, since two commits may have one version number."""
    digest, package = blake2b(digest_size=4), Path(__file__).parents[2]
    files = (path for pattern in ("*.py", "*.toml", "weights.json") for path in package.rglob(pattern))
    for path in sorted(files, key=Path.as_posix):
        digest.update(path.read_text("utf-8").encode())
    return f"miner {version('miner')} (code {digest.hexdigest()}, tokeniser {versions.current()})"


def check_build(drivers: str, workers: str) -> None:
    if workers != drivers:
        raise MinerError(
            f"A worker has {workers}, but this command has {drivers}. "
            "Install the same miner and icu4py everywhere, and restart the workers."
        )
