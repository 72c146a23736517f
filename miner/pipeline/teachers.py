"""Which pairs feedback learns from, and how much each counts."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Groups, Pairs, ranks_within
from miner.pipeline.selection import select
from miner.pipeline.standing import Standing
from miner.scoring.base import Scored, ScoredGroups

# A doubtful pair is often a partial or free translation, and still teaches, though with less weight.
_TEACHES, _TEACHES_FULLY = 0.27, 0.65
# Fewer pairs than this, with fewer tokens than this given, make a poor lexicon and timid scores.
_FEW, _LITTLE_GIVEN = 300, 6000
# The next best then teach too: the wrong ones among them scatter their links, and the right ones agree.
_GUESSES, _GUESSES_A_PAIR, _GUESS_WEIGHT, _LEAST_GUESS = 150, 8, 0.5, 0.003


class Teachers(NamedTuple):
    """Originals with their weights. `worth` is how many sure pairs they amount to, guesses aside."""

    weighted: ScoredGroups
    worth: int
    are_few: bool = False
    rivals: Pairs = Pairs.of([], [])


def teachers_of(standing: Standing, known: ScoredGroups) -> Teachers:
    """The likely pairs, the `known` ones, and then the sure documents that hold none."""
    scorer = standing.scorer
    if not scorer.calibrated:
        sure = standing.choose(standing.verdict, scorer.confident_score(), "greedy").groups
        sure = Groups.join([standing.originals(sure), _others(standing, known, sure).groups])
        return Teachers(ScoredGroups(sure, np.ones(sure.size, np.float32)), sure.size)
    likely = standing.choose(standing.verdict, _TEACHES, "greedy")
    parts = [likely._replace(scores=np.minimum(likely.scores / _TEACHES_FULLY, 1))]
    parts.append(_others(standing, known, likely.groups))
    if standing.context and standing.in_context:
        documents = select(standing.documents, scorer.confident_score(), "greedy").pairs
        openings = standing.context.openings(documents, without=likely.groups)
        parts.append(ScoredGroups(openings, np.ones(openings.size, np.float32)))
    worth = round(sum(float(part.scores.sum()) for part in parts))
    are_few = worth < _FEW and scorer.task.lexicon.target_counts.sum() < _LITTLE_GIVEN
    if are_few and not standing.in_context:
        guesses = standing.choose(standing.verdict, _LEAST_GUESS, "greedy")
        guesses = guesses.take(guesses.scores < _TEACHES).take(slice(min(_GUESSES, _GUESSES_A_PAIR * worth)))
        parts.append(guesses._replace(scores=np.full_like(guesses.scores, _GUESS_WEIGHT)))
    weighted = ScoredGroups.join(parts)
    groups = standing.originals(weighted.groups)
    return Teachers(weighted._replace(groups=groups), worth, bool(are_few), _rivals(standing.alone, groups))


def _others(standing: Standing, known: ScoredGroups, found: Groups) -> ScoredGroups:
    """Those that share no sentence with `found`."""
    return known.take(~known.groups.holding(*standing.originals(found)))


def _rivals(alone: Scored, teachers: Groups) -> Pairs:
    """The sentences that teach nothing and whose best partner does, each with that partner."""
    likely = alone.take(alone.scores >= _LEAST_GUESS)
    teaches = [np.isin(rows, own) for rows, own in zip(likely.pairs, teachers, strict=True)]
    is_best = [ranks_within(rows, likely.scores) == 0 for rows in likely.pairs]
    return likely.pairs.take((teaches[0] != teaches[1]) & np.where(teaches[0], is_best[1], is_best[0]))
