"""The features of a pair, from its word links. Each is measured on both sentences."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Floats, Ints, Pairs
from miner.kernels import kernel
from miner.lexicon.order import STEPS
from miner.scoring.default.evidence import translated_share
from miner.scoring.default.links import tie_words
from miner.scoring.default.tables import Language
from miner.scoring.default.vocabulary import NAME, NUMBER, PUNCTUATION, WORD

SENTENCE_FEATURES = (
    "likelihood ratio",
    "likelihood ratio near the diagonal",
    "total evidence",
    "coverage",
    "coverage near the diagonal",
    "coverage by mutual links",
    "coverage by links with neighbours",
    "coverage of lower-case words",
    "coverage of frequent words",
    "trust in the lexicon",
    "well-known words left out",
    "worst word left out",
    "numbers matched",
    "numbers unmatched",
    "names matched",
    "names unmatched",
    "punctuation unmatched",
    "last mark matched",
    "longest uncovered run",
    "uncovered start",
    "uncovered end",
    "coverage of the weaker half",
    "distance from the diagonal",
    "jumps between links",
    "likelihood ratio by either direction",
    "strongest link",
    "second strongest link",
    "third strongest link",
    "evidence of mutual links",
    "coverage by spelling",
    "share of names matched",
    "rare marks unmatched",
    "unknown words left out",
    "tokens",
    "characters",
)
_SIZE = len(SENTENCE_FEATURES)
# A link this strong covers its word fully.
_FULL = 0.5
# Words with less information than this, in nats, are function words.
_FREQUENT = 6.0


class _Tokens(NamedTuple):
    """For each token of a sentence: its best link, and what the other sentence does for it."""

    partner: Ints
    covered: Floats
    covered_near: Floats
    mutual: Floats
    ratio: Floats
    ratio_near: Floats
    ratio_either: Floats
    best_lift: Floats
    likeness: Floats


@kernel
def sentence_features(source: Language, target: Language, pairs: Pairs) -> Floats:
    """Indexed [pair, side, feature]."""
    features = np.zeros((len(pairs.source), 2, _SIZE), np.float32)
    first = np.full(max(len(source.background), len(target.background)), -1, np.int32)
    for pair in range(len(features)):
        left = source.tokens[source.offsets[pairs.source[pair]] : source.offsets[pairs.source[pair] + 1]]
        right = target.tokens[target.offsets[pairs.target[pair]] : target.offsets[pairs.target[pair] + 1]]
        if len(left) and len(right):
            strengths, forward, backward, likeness = tie_words(source, target, left, right, first)
            tokens = _tokens(strengths, forward, _turned(backward), likeness, source.nearness)
            _describe(target, right, len(left), tokens, features[pair, 1])
            tokens = _tokens(
                _turned(strengths), backward, _turned(forward), _turned(likeness), target.nearness
            )
            _describe(source, left, len(right), tokens, features[pair, 0])
    return features


@kernel
def _turned(grid: Floats) -> Floats:
    turned = np.empty((grid.shape[1], grid.shape[0]), np.float32)
    for i in range(grid.shape[0]):
        for j in range(grid.shape[1]):
            turned[j, i] = grid[i, j]
    return turned


@kernel
def _tokens(strengths: Floats, lifts: Floats, back: Floats, likeness: Floats, order: Floats) -> _Tokens:
    """Of the sentence along the columns."""
    height, width = strengths.shape
    values, partner = np.zeros((9, width), np.float32), np.zeros(width, np.int32)
    best_near, mutual, ratio, ratio_near, nearness_sum, covered = (
        values[0], values[1], values[2], values[3], values[4], values[5]
    )  # fmt: skip
    either, best_lift, alike = values[6], values[7], values[8]
    steps, row_best = np.empty(width, np.uint32), np.zeros(height, np.float32)
    for j in range(width):
        steps[j] = (j + 0.5) * STEPS / width
    for i in range(height):
        here = int((i + 0.5) * STEPS / height)
        for j in range(width):
            nearness = order[here, steps[j]]
            nearness_sum[j] += nearness
            if strengths[i, j] > 0:
                ratio[j] += lifts[i, j] / height
                ratio_near[j] += lifts[i, j] * nearness
                either[j] += (lifts[i, j] + back[i, j]) * nearness / 2
                best_lift[j] = max(best_lift[j], (lifts[i, j] + back[i, j]) * nearness / 2)
                alike[j] = max(alike[j], likeness[i, j])
                covered[j] = max(covered[j], strengths[i, j])
                near = strengths[i, j] * np.sqrt(nearness)
                row_best[i] = max(row_best[i], near)
                if near > best_near[j]:
                    best_near[j], partner[j] = near, i
    for j in range(width):
        ratio_near[j] /= nearness_sum[j]
        either[j] /= nearness_sum[j]
        covered[j] = min(covered[j] / _FULL, 1)
        mutual[j] = covered[j] * (best_near[j] >= 0.999 * row_best[partner[j]])
    return _Tokens(partner, covered, best_near, mutual, ratio, ratio_near, either, best_lift, alike)


@kernel
def _describe(language: Language, words: Ints, other_length: int, tokens: _Tokens, out: Floats) -> None:
    """Write SENTENCE_FEATURES. Coverage is weighted by each word's information."""
    length = len(words)
    ratio = ratio_near = covered_sum = near = mutual = supported = trusted = left_out = worst = 0.0
    run = longest_run = start_gap = distance = jumps = linked = characters = 0.0
    either = first = second = third = evidence = spelt = marks = unknown = 0.0
    mass, frequent, frequent_covered, previous = 1e-3, 1.0, 0.0, -1
    # By kind of token, or by half of the sentence: how much there is, and how much of it is covered.
    kinds, halves = np.zeros((4, 2)), np.zeros((2, 2))
    for j in range(length):
        word, covered = words[j], tokens.covered[j]
        kind, rarity, trust = language.kinds[word], language.rarity[word], language.trust[word]
        share = translated_share(trust)
        ratio += np.log(np.float32(1 - share + share * tokens.ratio[j]))
        ratio_near += np.log(np.float32(1 - share + share * tokens.ratio_near[j]))
        either += np.log(np.float32(1 - share + share * tokens.ratio_either[j]))
        characters += language.sizes[word]
        weight = max(rarity - 3, 0.3) / 6
        counted = 1.0 if kind in (PUNCTUATION, NUMBER) else weight
        kinds[kind, 0] += counted
        kinds[kind, 1] += counted * (tokens.mutual[j] if kind == PUNCTUATION else covered)
        if kind == PUNCTUATION:
            marks += weight * (1 - covered)
            continue
        if tokens.mutual[j] > 0:
            link = np.log1p(tokens.best_lift[j] / other_length)
            evidence += link
            third = max(third, min(second, link))
            first, second = max(first, link), max(second, min(first, link))
        spelt += weight * tokens.likeness[j]
        unknown += weight * (1 - trust) * (1 - covered)
        mass += weight
        covered_sum += weight * covered
        near += weight * tokens.covered_near[j]
        mutual += weight * tokens.mutual[j]
        supported += weight * covered * _neighbourly(tokens, j)
        trusted += weight * trust
        missed = weight * trust * (1 - covered) ** 2
        left_out, worst = left_out + missed, max(worst, missed)
        halves[2 * j // length, 0] += weight
        halves[2 * j // length, 1] += weight * covered
        if rarity < _FREQUENT:
            frequent, frequent_covered = frequent + 1, frequent_covered + tokens.mutual[j]
        if tokens.mutual[j] > 0.6 and rarity >= _FREQUENT:
            distance += abs((j + 0.5) / length - (tokens.partner[j] + 0.5) / other_length)
            if previous >= 0:
                jumps += min(abs(tokens.partner[j] - tokens.partner[previous] - (j - previous)), 6)
            run, linked, previous = 0.0, linked + 1, j
        else:
            run += weight * (0.4 + trust) * (1 - tokens.mutual[j])
            longest_run = max(longest_run, run)
            start_gap = run if previous < 0 else start_gap
    values = (
        ratio / length,
        ratio_near / length,
        np.arcsinh(ratio_near / 10),
        covered_sum / mass,
        near / mass,
        mutual / mass,
        supported / mass,
        (kinds[WORD, 1] + 0.2) / (kinds[WORD, 0] + 0.5),
        frequent_covered / frequent,
        trusted / mass,
        left_out / (trusted + 0.3),
        worst,
        np.log1p(kinds[NUMBER, 1]),
        np.log1p(kinds[NUMBER, 0] - kinds[NUMBER, 1]),
        np.log1p(kinds[NAME, 1]),
        np.log1p(kinds[NAME, 0] - kinds[NAME, 1]),
        np.log1p(kinds[PUNCTUATION, 0] - kinds[PUNCTUATION, 1]),
        np.float64(tokens.covered[length - 1]),
        np.log1p(longest_run),
        np.log1p(start_gap),
        np.log1p(run),
        min((halves[0, 1] + 0.1) / (halves[0, 0] + 0.3), (halves[1, 1] + 0.1) / (halves[1, 0] + 0.3)),
        (distance + 0.2) / (linked + 1),
        (jumps + 3) / (linked + 1),
        either / length,
        first,
        second,
        third,
        np.log1p(evidence),
        spelt / mass,
        (kinds[NAME, 1] + 0.3) / (kinds[NAME, 0] + 0.6),
        np.log1p(marks),
        np.log1p(unknown),
        np.log(length),
        np.log(characters),
    )
    for number in range(_SIZE):
        out[number] = values[number]


@kernel
def _neighbourly(tokens: _Tokens, j: int) -> float:
    """How well a token's link is backed by links that start and end close to it."""
    support = 0.0
    for other in range(max(j - 2, 0), min(j + 3, len(tokens.partner))):
        if other != j and 0 < abs(tokens.partner[other] - tokens.partner[j]) <= 2:
            support += tokens.covered[other]
    return min(support / 2, 1.0)
