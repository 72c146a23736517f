"""Where two runs of lines fall back into step.

The paper jumps to the first equal line ahead, so a repeated "Thank you." can cost hundreds of pairs.
Here all shared lines compete, and the chain of them that holds the most text wins.
"""

from collections.abc import Sequence

import numpy as np

from miner.arrays import Ints
from miner.kernels import kernel
from miner.pivot.rows import Row

# A line counts for its length in bytes up to this, so that no single line outweighs a run.
FULL_WEIGHT = 60
# Lines that open alike may have been split differently. That is weaker evidence than equal lines.
OPENING_LENGTH = 32
OPENING_WEIGHT = 16


def marks_of(rows: Sequence[Row]) -> Ints:
    """For each row: the hash of its key, the hash of its opening, and the key's length."""
    marks = [(hash(row.key), hash(row.key[:OPENING_LENGTH]), len(row.key)) for row in rows]
    return np.array(marks, np.int64).reshape(-1, 3)


@kernel
def _first_places(hashes: Ints) -> tuple[dict[int, int], Ints]:
    """Where each hash first stands, and at that place how often it occurs."""
    places, counts = {}, np.zeros(len(hashes), np.int32)
    for place in range(len(hashes)):
        if hashes[place] not in places:
            places[hashes[place]] = place
        counts[places[hashes[place]]] += 1
    return places, counts


@kernel
def partners(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """For each left line its right partner or -1, and the weight of that evidence.

    A short line or an opening must occur once on each side. Long lines pair by their first occurrences.
    """
    found, weights = np.full(len(left), -1), np.zeros(len(left), np.int64)
    for column in range(1, -1, -1):
        _, left_counts = _first_places(left[:, column])
        places, right_counts = _first_places(right[:, column])
        for i in range(len(left)):
            if left_counts[i] and left[i, 2] and left[i, column] in places:
                j = places[left[i, column]]
                is_long = column == 0 and left[i, 2] >= OPENING_LENGTH
                if is_long or left_counts[i] == right_counts[j] == 1:
                    found[i] = j
                    weights[i] = OPENING_WEIGHT if column else min(left[i, 2], FULL_WEIGHT)
    return found, weights


@kernel
def heaviest_chain(found: Ints, weights: Ints, width: int) -> Ints:
    """Rows of (left line, right line, weight from here to the chain's end), rising on both sides.

    A weighted longest increasing subsequence. It runs backwards, so that totals count what follows,
    and a Fenwick tree holds the best start among the right lines past any given one.
    """
    none = len(found)
    totals, following = np.zeros(none + 1, np.int64), np.full(none + 1, none)
    tree, first = np.full(width + 1, none), none
    for i in range(none - 1, -1, -1):
        if found[i] < 0:
            continue
        node = width - found[i] - 1
        while node > 0:
            if totals[tree[node]] > totals[following[i]]:
                following[i] = tree[node]
            node -= node & -node
        totals[i] = weights[i] + totals[following[i]]
        node = width - found[i]
        while node <= width:
            if totals[i] >= totals[tree[node]]:
                tree[node] = i
            node += node & -node
        if totals[i] >= totals[first]:
            first = i
    chain, length = np.empty((none, 3), np.int64), 0
    while first != none:
        chain[length, 0], chain[length, 1], chain[length, 2] = first, found[first], totals[first]
        first, length = following[first], length + 1
    return chain[:length]
