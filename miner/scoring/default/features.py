"""The features of a pair, from its word links. Each is measured on both sentences."""

import numpy as np

from miner.arrays import Floats, Ints, Pairs
from miner.kernels import kernel
from miner.scoring.default.differences import DIFFERENCE_FEATURES, describe_differences
from miner.scoring.default.evidence import translated_share
from miner.scoring.default.linked import LinkedTokens, linked_tokens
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
    *DIFFERENCE_FEATURES,
    "tokens",
    "characters",
)
_SIZE = len(SENTENCE_FEATURES)
_DIFFERENCES = SENTENCE_FEATURES.index(DIFFERENCE_FEATURES[0])
# Words with less information than this, in nats, are function words.
_FREQUENT = 6.0


@kernel
def sentence_features(source: Language, target: Language, pairs: Pairs) -> Floats:
    """Indexed [pair, side, feature]."""
    features = np.zeros((len(pairs.source), 2, _SIZE), np.float32)
    first = np.full(max(len(source.background), len(target.background)), -1, np.int32)
    for pair in range(len(features)):
        left = source.tokens[source.offsets[pairs.source[pair]] : source.offsets[pairs.source[pair] + 1]]
        right = target.tokens[target.offsets[pairs.target[pair]] : target.offsets[pairs.target[pair] + 1]]
        if len(left) and len(right):
            own, other = linked_tokens(source, target, left, right, first)
            _describe(source, left, len(right), own, features[pair, 0])
            _describe(target, right, len(left), other, features[pair, 1])
            describe_differences(source, left, own, target, right, other, features[pair, 0, _DIFFERENCES:])
            describe_differences(target, right, other, source, left, own, features[pair, 1, _DIFFERENCES:])
    return features


@kernel
def _describe(language: Language, words: Ints, other_length: int, tokens: LinkedTokens, out: Floats) -> None:
    """Write SENTENCE_FEATURES but for the differences. Coverage is weighted by each word's information."""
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
    )
    for number in range(_DIFFERENCES):
        out[number] = values[number]
    out[-2], out[-1] = np.log(length), np.log(characters)


@kernel
def _neighbourly(tokens: LinkedTokens, j: int) -> float:
    """How well a token's link is backed by links that start and end close to it."""
    support = 0.0
    for other in range(max(j - 2, 0), min(j + 3, len(tokens.partner))):
        if other != j and 0 < abs(tokens.partner[other] - tokens.partner[j]) <= 2:
            support += tokens.covered[other]
    return min(support / 2, 1.0)
