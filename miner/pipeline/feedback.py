"""Learns a lexicon from confident pairs."""

import numpy as np

from miner.lexicon.learning import Lesson
from miner.scoring.base import Learnt, ScoredGroups, Task

# More would cost time in proportion to the corpus, for little gain.
_MOST_PAIRS = 200_000


def learn(task: Task, confident: ScoredGroups, before: Learnt | None = None, run: int = 1) -> Learnt:
    """`confident` comes best first. A pair counts as much as its score, from 0 to 1."""
    groups, sureness = confident.take(np.argsort(confident.groups.firsts().codes()[:_MOST_PAIRS]))
    known = task.lexicon, before.lexicon if before else None
    lexicon, held_out, folds = Lesson(
        task.source, task.target, groups, sureness, *known, task.settings.workers
    ).in_folds(run)
    group, pairs = groups.members()
    return Learnt(pairs, lexicon, held_out, folds[group])
