"""Learning the weights by logistic regression, for each direction (Ion 2012, section 4.2)."""

from typing import Any

import numpy as np

from miner.arrays import Bools, Floats, Pairs
from miner.errors import MinerError
from miner.lexicon.table import Lexicon
from miner.scoring.folds import held_out_folds, shuffled
from miner.scoring.pexacc.features import Features
from miner.scoring.pexacc.weights import PexaccWeights
from miner.settings import Settings
from miner.text.corpus import Corpus

_PAIRS = 9500
# The length filter is set to pass this share of the true pairs, within these bounds.
_PASSING = 0.95
_LENGTH_RATIOS = 1.5, 4.0


def train(
    source: Corpus, target: Corpus, settings: Settings, lexicon: Lexicon, labels: Bools | None = None
) -> dict[str, Any]:
    """Weights for `write_model`, from rows that translate each other unless `labels` says otherwise."""
    parts = []
    for fold in held_out_folds(source, target, lexicon, labels, _PAIRS, settings.workers):
        pairs = fold.given_pairs()
        if labels is None or labels.all():
            pairs = Pairs.join([pairs, shuffled(fold)])
        features = Features(fold.source, fold.target, fold.lexicon)
        true = (pairs.source == pairs.target) & fold.labels[pairs.source]
        parts.append((features.of(pairs), true, features.length_ratios(pairs)))
    values, true, ratios = (np.concatenate(column) for column in zip(*parts, strict=True))
    weights = np.array([_regression(values[:, direction], true) for direction in (0, 1)])
    ratio = np.clip(np.quantile(ratios[true], _PASSING, method="higher"), *_LENGTH_RATIOS)
    return PexaccWeights(weights, round(float(ratio), 2)).as_dict(source.language, target.language)


def without_conflicts(features: Floats, labels: Bools) -> Bools:
    """Where equal examples have both labels, keep those with the more frequent one (footnote 4)."""
    _, groups = np.unique(features, axis=0, return_inverse=True)
    votes = np.where(labels, 1, -1)
    kept: Bools = np.bincount(groups, votes)[groups] * votes >= 0
    return kept


def _regression(features: Floats, labels: Bools) -> Floats:
    """The coefficients, scaled to add up to 1. A feature that speaks against a pair gets weight 0."""
    from sklearn.linear_model import LogisticRegression

    kept = without_conflicts(features, labels)
    weights = np.zeros(features.shape[1])
    if labels[kept].any() and not labels[kept].all():
        model = LogisticRegression(solver="newton-cholesky").fit(features[kept].astype(float), labels[kept])
        weights = np.maximum(model.coef_[0], 0)
    if weights.sum() < 1e-6:
        raise MinerError(
            "No PEXACC feature tells the true pairs from the false ones. "
            "Check that the pairs are aligned, or add more of them or a --lexicon."
        )
    scaled: Floats = (weights / weights.sum()).round(4)
    return scaled
