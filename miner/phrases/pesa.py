"""PESA (Vogel 2005), as in equations 2 to 4 of Hewavitharana and Vogel (2011)."""

import numpy as np

from miner.arrays import Floats, Ints
from miner.kernels import kernel

# Added to every word's ratio, so that one unknown word cannot rule a phrase out.
FLOOR = 0.01


@kernel
def split_sums(weights: Floats, spans: Ints, outside: float, floor: float) -> tuple[Floats, Floats]:
    """Equation 2 or 3 in logarithms, for each span of the given sentence against any generated span.

    `weights[g, w]` is what given word `g` lends to generated word `w`. With `bases, sums` as the result,
    span `n` and the generated words `a:b` score `bases[n] + sums[n, b] - sums[n, a]`: the base puts
    every word outside, and the running sums hold what each gains by moving inside.

    The weights are ratios to chance. A word outside is a translation with probability `outside`, and
    else is there by chance: 1 gives the paper's equations, and 0 its inside-only variant.
    """
    given, generated = weights.shape
    running = np.zeros((given + 1, generated))
    for g in range(given):
        for w in range(generated):
            running[g + 1, w] = running[g, w] + weights[g, w]
    bases, sums = np.zeros(len(spans)), np.zeros((len(spans), generated + 1))
    for n in range(len(spans)):
        start, end = spans[n, 0], spans[n, 1]
        others = given - (end - start)
        for w in range(generated):
            within = running[end, w] - running[start, w]
            gain = np.log(floor + within / (end - start))
            if outside:
                mean = floor + (running[given, w] - within) / max(others, 1)
                beyond = np.log(1 - outside + outside * mean)
                bases[n] += beyond
                gain -= beyond
            sums[n, w + 1] = sums[n, w] + gain
    return bases, sums


@kernel
def best_targets(
    forward: Floats,
    backward: Floats,
    sources: Ints,
    targets: Ints,
    weight: float,
    outside: float,
    floor: float,
) -> Ints:
    """Equation 4: for each source span the best of `targets`. `weight` is λ, the share of p(t|s)."""
    _, target_sums = split_sums(forward, sources, outside, floor)
    source_bases, source_sums = split_sums(backward, targets, outside, floor)
    best, scores = np.zeros((len(sources), 2), np.int64), np.full(len(sources), -np.inf)
    for t in range(len(targets)):
        for s in range(len(sources)):
            of_source = source_bases[t] + source_sums[t, sources[s, 1]] - source_sums[t, sources[s, 0]]
            of_target = target_sums[s, targets[t, 1]] - target_sums[s, targets[t, 0]]
            score = (1 - weight) * of_source + weight * of_target
            if score > scores[s]:
                scores[s], best[s, 0], best[s, 1] = score, targets[t, 0], targets[t, 1]
    return best
