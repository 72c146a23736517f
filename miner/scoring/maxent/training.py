"""Fitting the classifier: to labelled pairs as in the paper, or to a seed with hard negatives."""

from collections.abc import Iterable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from miner import progress
from miner.arrays import Bools, Floats, Pairs
from miner.errors import MinerError
from miner.lexicon.table import Lexicon
from miner.retrieval.exhaustive.beam import DEFAULT_BEAM, Calendar, search
from miner.scoring.base import Task
from miner.scoring.folds import Fold, held_out_folds, repeats, shuffled
from miner.scoring.lengths import LENGTH_RATIO
from miner.scoring.maxent.matching import Model1, features_of
from miner.scoring.maxent.weights import DEFAULT_MODEL, MaxentWeights
from miner.settings import Settings
from miner.text.corpus import Corpus

_PAIRS = 5000
_HARD_NEGATIVES = 5
# Fitted to a smaller seed, the weights are worse than the default ones.
_LEAST_SEED = 1000

# The scorer and the search, in every feedback round, ask for the weights of one seed.
_fitted: WeakKeyDictionary[object, MaxentWeights] = WeakKeyDictionary()


class _Examples(NamedTuple):
    features: Floats
    labels: Bools


def train(
    source: Corpus, target: Corpus, settings: Settings, lexicon: Lexicon, labels: Bools | None = None
) -> dict[str, Any]:
    """Weights for `write_model`, from rows that translate each other unless `labels` says otherwise."""
    return fit(held_out_folds(source, target, lexicon, labels, _PAIRS, settings.workers)).as_dict()


def weights_for(task: Task) -> MaxentWeights:
    """The user's model, else weights fitted to the seed, else the default ones."""
    if task.settings.scorer == "maxent" and task.settings.model:
        return MaxentWeights.read(task.settings.model)
    if task.settings.scorer != "maxent" or task.seed is None:
        return MaxentWeights.read(DEFAULT_MODEL)
    if task.seed not in _fitted:
        _fitted[task.seed] = _from_seed(*task.seed(), task.settings.workers)
    return _fitted[task.seed]


def _from_seed(source: Corpus, target: Corpus, workers: int | None) -> MaxentWeights:
    if len(source) < _LEAST_SEED:
        progress.note(f"The seed has fewer than {_LEAST_SEED} pairs, so maxent keeps its default weights.")
        return MaxentWeights.read(DEFAULT_MODEL)
    progress.note("Fitting maxent to the seed; `miner train --scorer maxent` saves the weights for --model.")
    nothing = Lexicon.empty(source.language, target.language)
    return fit(held_out_folds(source, target, nothing, None, _PAIRS, workers))


def fit(folds: Iterable[Fold]) -> MaxentWeights:
    """Without false pairs to learn from, fit to shuffled ones, and again with those that fool that fit."""
    models = [(fold, Model1.of(fold.source, fold.target, fold.lexicon)) for fold in folds]
    examples = [_examples(model, fold.given_pairs(), fold.labels) for fold, model in models]
    if not all(fold.labels.all() for fold, _ in models):
        return _regression(examples)
    examples += [_examples(model, shuffled(fold), False) for fold, model in models]
    first = _regression(examples)
    examples += [_examples(model, _hard_negatives(fold, model, first), False) for fold, model in models]
    return _regression(examples)


def _hard_negatives(fold: Fold, model: Model1, weights: MaxentWeights) -> Pairs:
    calendar = Calendar.of(model, fold.labels, fold.source.days, fold.target.days, None)
    rows = np.arange(len(fold.source))
    best = search(model, calendar, weights.features, rows, DEFAULT_BEAM, _HARD_NEGATIVES + 1)
    return best.take(~repeats(fold, best))


def _examples(model: Model1, pairs: Pairs, labels: Bools | bool) -> _Examples:
    """Only the pairs that pass the length filter, since the classifier is never asked about others."""
    kept = model.length_ratios(pairs) < LENGTH_RATIO
    return _Examples(features_of(model, pairs.take(kept)), np.broadcast_to(labels, pairs.size)[kept])


def _regression(examples: list[_Examples]) -> MaxentWeights:
    from sklearn.linear_model import LogisticRegression

    features, labels = (np.concatenate(column) for column in zip(*examples, strict=True))
    if labels.all() or not labels.any():
        raise MinerError(
            f"Training needs {'false' if labels.any() else 'true'} pairs in which neither sentence is twice "
            "as long as the other, and found none. Give more pairs, and different ones."
        )
    # A strong penalty keeps a few hundred labelled pairs from giving wild weights, and costs a seed nothing.
    model = LogisticRegression(C=0.1, solver="newton-cholesky").fit(features.astype(np.float64), labels)
    return MaxentWeights(model.coef_[0].round(5), round(float(model.intercept_[0]), 5))
