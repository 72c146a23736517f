"""Fits the two networks to mining tasks whose true pairs are known."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from miner.arrays import ABSENT, Bools, Floats, Ints
from miner.scoring.default.model import ALL_FEATURES, Measures, Model, all_features
from miner.scoring.default.near_misses import KINDS, Checker
from miner.scoring.default.network import Network

_UNITS = 24
_MEMBERS = 3
_EPOCHS = 25
# Most negatives are easy, so only this share of those is kept, with a weight to match.
_EASY_SHARE = 0.1
_EASY, _LOOKS_RIGHT = -5.0, 1.0


class Example(NamedTuple):
    measures: Measures
    right: Bools


def fit(examples: Sequence[Example]) -> Model:
    right = np.concatenate([example.right for example in examples])
    own = np.concatenate([example.measures.own for example in examples])
    rough = fit_network(own, right, np.zeros(len(right), np.bool_), members=1, epochs=3).log_odds(own)
    ranker = fit_network(own, right, rough < _EASY)
    features = np.concatenate(
        [
            all_features(
                measures,
                ranker.log_odds(measures.own),
                np.bincount(measures.pairs.source, labels, 1).astype(np.float64),
            )
            for measures, labels in examples
        ]
    )
    # A false pair that looks right and beats its rivals is mostly a paraphrase within the seed, or a line
    # that the seed misaligns. Fitting to those makes every probability too low.
    log_odds, leads = ranker.log_odds(own), features[:, ALL_FEATURES.index("margin")] > 0
    trusted = right | ~leads | (log_odds < _LOOKS_RIGHT)
    return Model(ranker, fit_network(features[trusted], right[trusted], log_odds[trusted] < _EASY))


def fit_checker(features: Floats, kinds: Ints) -> Checker:
    """`kinds` are ABSENT for the true pairs."""
    networks = []
    for kind in range(len(KINDS)):
        counted = (kinds == kind) | (kinds == ABSENT)
        is_miss = kinds[counted] == kind
        network = fit_network(features[counted], is_miss, np.zeros(len(is_miss), np.bool_), members=2)
        networks.append(network._replace(offset=network.offset - np.log(is_miss.sum() / (~is_miss).sum())))
    return Checker(networks)


def fit_network(
    features: Floats, right: Bools, easy: Bools, members: int = _MEMBERS, epochs: int = _EPOCHS
) -> Network:
    """The mean of a few networks is steadier than any one, and is itself a network with one hidden layer."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier
    from threadpoolctl import threadpool_limits

    easy = easy & ~right
    kept = ~easy | (np.random.default_rng(0).random(len(right)) < _EASY_SHARE)
    weights = np.where(easy, 1 / _EASY_SHARE, 1)[kept]
    mean, spread = features[kept].mean(axis=0), features[kept].std(axis=0) + np.float32(0.01)
    inputs, batch = (features[kept] - mean) / spread, min(256, int(kept.sum()))
    # Small data needs more passes to make the same number of steps.
    epochs = max(epochs, min(epochs * 20_000 // len(inputs), 400))
    fitted = []
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning), threadpool_limits(1):
        for seed in range(members):
            classifier = MLPClassifier(
                (_UNITS,), alpha=0.1, batch_size=batch, max_iter=epochs, random_state=seed
            )
            fitted.append(classifier.fit(inputs, right[kept], sample_weight=weights))
    return Network(
        mean,
        np.hstack([member.coefs_[0] for member in fitted]) / spread[:, None],
        np.concatenate([member.intercepts_[0] for member in fitted]),
        np.concatenate([member.coefs_[1][:, 0] for member in fitted]) / members,
        np.asarray(np.mean([member.intercepts_[1] for member in fitted])),
    )
