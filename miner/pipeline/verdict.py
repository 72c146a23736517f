"""The final scores of a run's candidates."""

from typing import NamedTuple

from miner.arrays import Pairs
from miner.scoring.base import Scored, ScoredGroups


class Verdict(NamedTuple):
    """`singles` are the 1-1 candidates, sorted, between the originals of repeated sentences.

    `placed` names the very copies for those that context has scored, and `joins` always does.
    """

    singles: Scored
    placed: Pairs = Pairs.of([], [])
    joins: ScoredGroups = ScoredGroups.join([])
