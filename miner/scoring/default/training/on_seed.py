"""`miner train` for the default scorer."""

from typing import Any

import numpy as np

from miner import progress
from miner.errors import MinerError
from miner.lexicon.table import Lexicon
from miner.scoring.default.model import SHIPPED, Model
from miner.scoring.default.training.simulation import fit_to_tasks, simulate
from miner.settings import Settings
from miner.text.corpus import Corpus

_LEAST_PAIRS = 100
# The user's model weighs as much as the shipped one once it has seen this many true pairs.
_SHIPPED_EVIDENCE = 1000


def train(source: Corpus, target: Corpus, settings: Settings, lexicon: Lexicon) -> dict[str, Any]:
    """A small seed cannot settle so many weights, so the result leans on the shipped model in proportion."""
    if len(source) < _LEAST_PAIRS:
        raise MinerError(f"{len(source)} pairs are too few to train on. Give at least {_LEAST_PAIRS}.")
    tasks = list(simulate(source, target, lexicon, np.random.default_rng(0), settings.workers))
    model, pairs = fit_to_tasks(tasks, settings.workers)
    pairs = min(pairs, len(source))
    share = pairs / (pairs + _SHIPPED_EVIDENCE)
    progress.note(
        f"Fitted to {pairs:,} true pairs; the model is {share:.0%} that fit and the rest the shipped one."
    )
    shipped = Model.read(SHIPPED)
    ranker, decider = model.ranker.blend(shipped.ranker, share), model.decider.blend(shipped.decider, share)
    return model._replace(ranker=ranker, decider=decider).to_data()
