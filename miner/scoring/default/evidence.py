"""The quick score that every candidate gets: Model 1 against the unigram model, on stems."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Floats, Pairs
from miner.kernels import kernel, subkernel
from miner.scoring.default.tables import Language

# The spread of the log ratio of two translations' lengths, once their usual ratio is known, and before.
_SPREAD, _FIRST_SPREAD = 0.25, 0.6
_LENGTH_WEIGHT = 0.08


class LengthFit(NamedTuple):
    """Log lengths, scaled so that a sentence and its translation have about the same."""

    source: Floats
    target: Floats
    spread: float

    @classmethod
    def of(cls, characters: tuple[Floats, Floats], sure: Pairs) -> "LengthFit":
        """With few `sure` pairs, it leans on the two corpora's mean lengths."""
        source, target = (np.log(side + 0.15 * side.sum() / max(len(side), 1) + 1) for side in characters)
        guess = source.sum() / max(len(source), 1) - target.sum() / max(len(target), 1)
        doubt = 5 / (5 + sure.size)
        usual = np.median(source[sure.source] - target[sure.target]) if sure.size else guess
        shift = doubt * guess + (1 - doubt) * usual
        return cls(source, target + shift, _SPREAD + doubt * (_FIRST_SPREAD - _SPREAD))

    def penalties(self, pairs: Pairs) -> Floats:
        """Heavy-tailed, since one sentence may be translated by half of another."""
        misfits = (self.source[pairs.source] - self.target[pairs.target]) / self.spread
        return _LENGTH_WEIGHT * np.log1p(misfits**2)


@subkernel
def translated_share(trust: float) -> float:
    """The weight of Model 1 against the unigram model: missing a well-known word costs more."""
    return 0.3 + 0.6 * trust


def quick_each_way(source: Language, target: Language, pairs: Pairs) -> Floats:
    """[pair, side]: the quick score of each sentence, given the other. Pairs come grouped by source."""
    scores, by_target = np.empty((pairs.size, 2), np.float32), np.argsort(pairs.target, kind="stable")
    scores[by_target, 0] = quick_scores(target, source, pairs.take(by_target).flipped())
    scores[:, 1] = quick_scores(source, target, pairs)
    return scores


@kernel
def quick_scores(given: Language, other: Language, pairs: Pairs) -> Floats:
    """The mean log-likelihood ratio of a token of each pair's second sentence, given the first.

    A sentence's translations are scattered once for a run of its pairs; each pair then reads them.
    """
    offsets, terms, probabilities = given.table
    scattered = np.zeros(len(other.background), np.float32)
    written, size = np.empty(len(scattered) + 1, np.int32), 0
    ratios = np.zeros(len(pairs.source), np.float32)
    for pair in range(len(ratios)):
        row = pairs.source[pair]
        if pair == 0 or row != pairs.source[pair - 1]:
            for place in range(size):
                scattered[written[place]] = 0
            size = 0
            for position in range(given.offsets[row], given.offsets[row + 1]):
                word = given.tokens[position]
                for entry in range(offsets[word], offsets[word + 1]):
                    written[size] = terms[entry]
                    size += scattered[terms[entry]] == 0
                    scattered[terms[entry]] += probabilities[entry]
        length = max(given.offsets[row + 1] - given.offsets[row], 1)
        start, end = other.offsets[pairs.target[pair]], other.offsets[pairs.target[pair] + 1]
        total, product = 0.0, 1.0
        for position in range(start, end):
            word = other.tokens[position]
            term, share = other.stems[word], translated_share(other.trust[word])
            product *= 1 - share + share * scattered[term] / (length * other.background[term])
            # Logarithms would take most of the time, so one serves as many factors as cannot overflow.
            if position % 32 == 0 or position == end - 1:
                total, product = total + np.log(product), 1.0
        # The added tokens keep one lucky word from making a very short sentence a rival.
        ratios[pair] = total / (end - start + 4)
    return ratios
