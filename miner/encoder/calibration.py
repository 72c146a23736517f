"""Finds out, within the run, what a cosine says about a pair. Nothing here is fitted beforehand."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Floats, probabilities

# Beyond these log odds, earlier evidence says little more about the cosine.
_LOG_ODDS = -6.0, 5.0
_MOST_LOG_RATIO = 10.0
# With fewer right pairs than this, or fewer wrong ones, a cosine counts for less.
_ENOUGH = 10
# So many right pairs show for sure whether the encoder knows the languages.
_SETTLED = 40
# In standard deviations: where a cosine starts to count, and where it counts fully. The first is between
# right pairs and random ones. Below it, the encoder sees little but shared names, which have been counted.
_FROM_CHANCE, _FROM_WRONG = (1.8, 2.8), (0.6, 1.2)
# Slopes are drawn to 0, as by so many pairs without any.
_RIDGE = 3.0
_FLAT_STEPS, _STEPS = 5, 30
# Among nearest neighbours that words have missed: the first guess at a right one's log odds, and how much
# the words still count.
_FIRST_LOG_ODDS, _WORD_WEIGHT = -3.0, 0.3
_LEAST_MARGIN = 0.02


def stretched(cosines: Floats) -> Floats:
    """Fisher's transformation, under which cosines are nearly Gaussian."""
    return np.asarray(np.arctanh(cosines.astype(np.float64).clip(-0.99, 0.99)))


class Calibration(NamedTuple):
    """A Gaussian for the cosines of right pairs and one for those of wrong pairs, with one variance.

    Their means are lines over the earlier log odds. A wrong pair that shares many words has a high cosine
    too, and that must not count twice.
    """

    right: Floats
    wrong: Floats
    variance: float
    trust: float = 1
    # Whether the encoder surely lacks one of the languages.
    is_useless: bool = False

    @classmethod
    def of(cls, cosines: Floats, log_odds: Floats, by_chance: Floats) -> "Calibration":
        """By EM, with the earlier `log_odds` as priors. Pairs whose cosine is nan are passed over.

        `by_chance` are the cosines of sentences that were paired at random.
        """
        cosines, log_odds = cosines[~np.isnan(cosines)], log_odds[~np.isnan(cosines)]
        # The hopeless pairs may be countless, and it is the close calls that matter.
        kept = np.argsort(-log_odds, kind="stable")[: int(2 * probabilities(log_odds).sum()) + 300]
        cosines, log_odds = cosines[kept], log_odds[kept]
        design, values, priors = _design(log_odds), stretched(cosines), probabilities(log_odds)
        is_right = priors.astype(np.float64)
        for step in range(_STEPS):
            # Slopes would explain the whole difference at the start, and EM would never leave that saddle.
            ridge = 1e9 if step < _FLAT_STEPS else _RIDGE
            weights = np.stack([is_right, 1 - is_right])
            lines = np.stack([_regression(design, values, own, ridge) for own in weights])
            variance = (weights * (values - lines @ design.T) ** 2).sum() / max(len(values), 1) + 1e-4
            fit = cls(lines[0], lines[1], variance)
            is_right = probabilities(log_odds + fit.log_ratios(cosines, log_odds)).astype(np.float64)
        knows = np.interp(_distance(values[log_odds > 0], stretched(by_chance)), _FROM_CHANCE, (0, 1))
        tells = np.interp((fit.right[0] - fit.wrong[0]) / np.sqrt(fit.variance), _FROM_WRONG, (0, 1))
        enough = min(priors.sum() / _ENOUGH, (1 - priors).sum() / _ENOUGH, 1)
        is_useless = not knows and (log_odds > 0).sum() >= _SETTLED
        return fit._replace(trust=float(knows * tells * enough), is_useless=bool(is_useless))

    def log_ratios(self, cosines: Floats, log_odds: Floats) -> Floats:
        design = _design(log_odds)
        right, wrong = design @ self.right, design @ self.wrong
        ratios = (right - wrong).clip(0) * (stretched(cosines) - (right + wrong) / 2) / self.variance
        return np.asarray(self.trust * ratios.clip(-_MOST_LOG_RATIO, _MOST_LOG_RATIO), np.float32)


def _design(log_odds: Floats) -> Floats:
    return np.column_stack([np.ones(len(log_odds)), log_odds.clip(*_LOG_ODDS)])


def _regression(design: Floats, values: Floats, weights: Floats, ridge: float) -> Floats:
    weighted = design.T * weights
    return np.asarray(np.linalg.solve(weighted @ design + np.diag([1e-6, ridge]), weighted @ values))


def _distance(high: Floats, low: Floats) -> float:
    if min(len(high), len(low)) < 2:
        return 0
    return float((high.mean() - low.mean()) / np.sqrt((high.var() + low.var()) / 2 + 1e-4))


def neighbour_log_odds(margins: Floats, before: Floats, after: Floats) -> Floats:
    """For sentences that are each other's nearest neighbours, with their log odds around `Calibration`.

    The words may have missed such a pair altogether. Its margin over the next neighbours then decides
    (Artetxe and Schwenk 2019), as compared by EM with the margins of the pairs that are likely already.
    """
    is_open, values = after < 0, np.log(margins.astype(np.float64).clip(_LEAST_MARGIN))
    if min(is_open.sum(), (~is_open).sum()) < _ENOUGH:
        return after
    # A wrong pair that shares many words has a wide margin too.
    design = np.column_stack([np.ones(len(before)), before.clip(max=0)])
    words = _WORD_WEIGHT * (before - before[is_open].mean())
    log_odds, base = np.maximum(after, _FIRST_LOG_ODDS), _FIRST_LOG_ODDS
    for _ in range(_STEPS):
        is_right, is_wrong = probabilities(log_odds), probabilities(-log_odds) * is_open
        right, wrong = (
            np.average(values, weights=is_right),
            design @ _regression(design, values, is_wrong, _RIDGE),
        )
        squares = is_right @ (values - right) ** 2 + is_wrong @ (values - wrong) ** 2
        variance = squares / (is_right.sum() + is_wrong.sum()) + 1e-4
        ratios = (right - wrong).clip(0) * (values - (right + wrong) / 2) / variance
        log_odds = np.where(is_open, base + words + ratios, after)
        # A Newton step towards as many right pairs beforehand as were found.
        priors, found = probabilities(base + words[is_open]), probabilities(log_odds[is_open]).sum()
        base += np.clip((found - priors.sum()) / (priors @ (1 - priors) + 1), -1, 1)
    return np.asarray(np.maximum(log_odds, after), np.float32)
