"""Learns a lexicon from confident pairs."""

import numpy as np

from miner.arrays import ABSENT, Pairs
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


def with_rivals(learnt: Learnt, rivals: Pairs) -> Learnt:
    """A rival joins the fold of the teacher that it competes for. Otherwise it would know that sentence's
    words while the true partner does not, and a near miss would win.
    """
    folds = np.full(rivals.size, ABSENT)
    for rows, teachers in zip(rivals, learnt.pairs, strict=True):
        by_row = np.full(max(rows.max(initial=0), teachers.max(initial=0)) + 1, ABSENT)
        by_row[teachers] = learnt.folds
        folds = np.maximum(folds, by_row[rows])
    pairs = Pairs.join([learnt.pairs, rivals.take(folds != ABSENT)])
    return learnt._replace(pairs=pairs, folds=np.append(learnt.folds, folds[folds != ABSENT]))
