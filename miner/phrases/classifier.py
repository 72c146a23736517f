"""The maximum entropy phrase classifier (Hewavitharana and Vogel 2011, section 2.2)."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Bools, Floats, Ints
from miner.kernels import kernel, subkernel
from miner.phrases.grid import Grid
from miner.phrases.pesa import split_sums

FEATURES = (
    "source_log_probability",
    "source_covered",
    "source_uncovered",
    "source_longest_covered",
    "target_log_probability",
    "target_covered",
    "target_uncovered",
    "target_longest_covered",
    "source_length_ratio",
    "target_length_ratio",
    "length_difference",
)
# The paper's ε: a word is covered if a word of the other phrase gives it more than this probability.
COVERED = 0.5
LEAST_PROBABILITY = 1e-5


class _SpanSums(NamedTuple):
    """For each span of one sentence: running log probabilities of the other's words, and which it covers."""

    sums: Floats
    covered: Bools


class Candidates(NamedTuple):
    """Source spans and target spans, any two of which make a candidate phrase pair."""

    sources: Ints
    targets: Ints
    forward: _SpanSums
    backward: _SpanSums

    @classmethod
    def of(cls, grid: Grid, sources: Ints, targets: Ints) -> "Candidates":
        forward, backward = grid.probabilities()
        return cls(sources, targets, _direction(forward, sources), _direction(backward, targets))


def _direction(probabilities: Floats, spans: Ints) -> _SpanSums:
    _, sums = split_sums(probabilities, spans, 0.0, LEAST_PROBABILITY)
    running = np.zeros((len(probabilities) + 1, probabilities.shape[1]), np.int16)
    np.cumsum(probabilities > COVERED, axis=0, out=running[1:])
    return _SpanSums(sums, running[spans[:, 1]] > running[spans[:, 0]])


@kernel
def lengths_fit(source_length: int, target_lengths: Ints) -> Bools:
    """The filter on candidates, in training and in use. It takes one target length or many."""
    return (source_length <= 2 * target_lengths + 2) & (target_lengths <= 2 * source_length + 2)


@subkernel
def _side_features(other: _SpanSums, span: int, start: int, end: int) -> tuple[float, float, float, float]:
    """The words `start:end` as explained by a span of the other side; each feature is per word."""
    covered = run = longest = 0
    for word in range(start, end):
        run = run + 1 if other.covered[span, word] else 0
        covered += run > 0
        longest = max(longest, run)
    length = end - start
    log_probability = other.sums[span, end] - other.sums[span, start]
    return log_probability / length, covered / length, 1 - covered / length, longest / length


@kernel
def features(candidates: Candidates, s: int, t: int) -> tuple[float, ...]:
    """The 11 features of source span `s` with target span `t`, in the order of FEATURES."""
    a, b = candidates.sources[s, 0], candidates.sources[s, 1]
    c, d = candidates.targets[t, 0], candidates.targets[t, 1]
    lengths = (d - c) / (b - a), (b - a) / (d - c), float((b - a) - (d - c))
    return (
        _side_features(candidates.backward, t, a, b) + _side_features(candidates.forward, s, c, d) + lengths
    )


@kernel
def likeliest_targets(candidates: Candidates, weights: Floats) -> Ints:
    """For each source span the target span with the highest p(parallel) by equation 1, or (0, 0)."""
    sources, targets = candidates.sources, candidates.targets
    best = np.zeros((len(sources), 2), np.int64)
    for s in range(len(sources)):
        most = -np.inf
        for t in range(len(targets)):
            if lengths_fit(sources[s, 1] - sources[s, 0], targets[t, 1] - targets[t, 0]):
                log_odds = 0.0
                for number, value in enumerate(features(candidates, s, t)):
                    log_odds += weights[number] * value
                if log_odds > most:
                    most, best[s, 0], best[s, 1] = log_odds, targets[t, 0], targets[t, 1]
    return best
