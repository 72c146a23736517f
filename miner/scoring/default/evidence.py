"""The quick score that every candidate gets: Model 1 against the unigram model, on stems."""

import numpy as np

from miner.arrays import Floats, Pairs
from miner.kernels import kernel
from miner.scoring.default.tables import Language


@kernel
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
                term = given.terms[given.tokens[position], 0]
                for entry in range(offsets[term], offsets[term + 1]):
                    written[size] = terms[entry]
                    size += scattered[terms[entry]] == 0
                    scattered[terms[entry]] += probabilities[entry]
        length = max(given.offsets[row + 1] - given.offsets[row], 1)
        start, end = other.offsets[pairs.target[pair]], other.offsets[pairs.target[pair] + 1]
        total, product = 0.0, 1.0
        for position in range(start, end):
            word = other.tokens[position]
            term, share = other.terms[word, 0], translated_share(other.trust[word])
            product *= 1 - share + share * scattered[term] / (length * other.background[term])
            # Logarithms would take most of the time, so one serves as many factors as cannot overflow.
            if position % 32 == 0 or position == end - 1:
                total, product = total + np.log(product), 1.0
        # The added tokens keep one lucky word from making a very short sentence a rival.
        ratios[pair] = total / (end - start + 4)
    return ratios
