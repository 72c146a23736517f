"""On a first run, a second process compiles the kernels that come last, while the run compiles the first.

They meet in the cache on disk. If the second process fails or is late, the run compiles for itself.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from miner.kernels import keeps_kernels, on_first_compile, worker_count
from miner.settings import Settings


@contextmanager
def precompiling(settings: Settings) -> Iterator[None]:
    with ExitStack() as stack:

        def start() -> None:
            quiet = subprocess.DEVNULL
            command = [sys.executable, "-P", "-m", __name__]
            process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
            stack.callback(process.wait)
            stack.callback(process.kill)

        if settings.scorer == "default" and worker_count(settings.workers) > 1 and keeps_kernels():
            stack.enter_context(on_first_compile(start))
        yield


def compile_last_kernels() -> None:
    """By calling each on next to nothing, in the order in which a run needs them.

    But the slowest comes first: a run that finds it unfinished starts on it all over again.
    """
    from miner.arrays import Pairs
    from miner.context.posteriors import Boxes, in_order
    from miner.evidence.features import sentence_features
    from miner.evidence.quick import quick_each_way
    from miner.evidence.rivals import best_others
    from miner.evidence.tables import WordTables
    from miner.pipeline.selection import select
    from miner.scoring.base import Scored

    none, blank = Pairs.of([], []), WordTables.blank()
    sentence_features(blank, blank, none)
    quick_each_way(blank, blank, none)
    best_others(none.source, blank.trust, 0.0)
    select(Scored(Pairs.of([0], [0]), np.ones(1, np.float32)), 0, "greedy")
    nothing = np.zeros(0, np.int64)
    in_order(Boxes(*[nothing] * 5), nothing, nothing, np.zeros(0), 1.0)


if __name__ == "__main__":
    compile_last_kernels()
