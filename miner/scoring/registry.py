"""The scorers by name. Each is imported on use, so a run loads only its own kernels."""

from pkgutil import resolve_name

from miner.scoring.base import Scorer
from miner.settings import ScorerName

_SCORERS: dict[ScorerName, str] = {
    "default": "default.scorer:DefaultScorer",
    "stacc": "stacc:Stacc",
    "stacc-w": "stacc:WeightedStacc",
    "stacc-wp": "stacc:PenalisedStacc",
    "pexacc": "pexacc.scorer:Pexacc",
    "maxent": "maxent.scorer:Maxent",
}


def scorer_class(name: ScorerName) -> type[Scorer]:
    scorer: type[Scorer] = resolve_name(f"miner.scoring.{_SCORERS[name]}")
    return scorer
