"""Finds the sentences that translate each other in comparable corpora."""

from miner.api import mine
from miner.errors import MinerError
from miner.records import Pair, Sentence, Withdrawn

__all__ = ["MinerError", "Pair", "Sentence", "Withdrawn", "mine"]
