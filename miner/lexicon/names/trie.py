"""Finds, among all the words of a corpus, those that a spelling could stand for."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Floats, Ints
from miner.kernels import kernel
from miner.lexicon.names.edits import LONGEST, NEVER, Spellings, first_column

MATCHES = 6
_FLOOR = -4.5


class Trie(NamedTuple):
    """Nodes in depth-first order. `after` skips a node's descendants, and a path needs `least` to go on.

    The rows `rows[firsts[node] : lasts[node]]` end at a node.
    """

    symbols: Ints
    depths: Ints
    after: Ints
    least: Floats
    firsts: Ints
    lasts: Ints
    rows: Ints

    @classmethod
    def of(cls, spellings: Spellings, beam: float) -> "Trie":
        """A path is dropped once its ratio, times the share of all words that begin so, is under exp(-beam).

        Those products sum to about 1 at each depth, so the work for a word hardly grows with the vocabulary.
        """
        rows = np.lexsort(spellings.symbols.T[::-1])
        words, lengths = spellings.symbols[rows], spellings.lengths[rows]
        differs = np.logical_or.accumulate(np.diff(words, axis=0, prepend=np.int32(-1)) != 0, axis=1)
        first, place = np.nonzero(differs & (words > 0))
        after = _after(place)
        below = np.append(first, len(rows))[after] - first
        least = np.maximum(-beam - np.log(below / max(len(rows), 1)), _FLOOR).astype(np.float32)
        distinct = np.append(np.flatnonzero(differs[:, -1]), len(rows))
        lasts = np.where(
            lengths[first] == place + 1, distinct[np.searchsorted(distinct, first, "right")], first
        )
        return cls(words[first, place], (place + 1).astype(np.int32), after, least, first, lasts, rows)


@kernel
def _after(depths: Ints) -> Ints:
    after, latest = np.empty(len(depths), np.int64), np.full(LONGEST, len(depths))
    for node in range(len(depths) - 1, -1, -1):
        after[node] = latest[depths[node]]
        latest[depths[node] :] = node
    return after


@kernel
def search(ratios: Floats, source: Spellings, trie: Trie, least: float) -> tuple[Ints, Floats]:
    """Each row's MATCHES best above `least`, as (the trie's row or -1, symbols used), and their scores."""
    found = np.full((len(source.lengths), MATCHES, 2), -1, np.int32)
    scores = np.full((len(source.lengths), MATCHES), least, np.float32)
    columns = np.empty((LONGEST + 1, LONGEST + 3), np.float32)
    # Only the cells from `low` to `high` of a column are alive.
    low, high = np.zeros(LONGEST + 1, np.int64), np.zeros(LONGEST + 1, np.int64)
    steps, silent = np.empty((ratios.shape[1], LONGEST + 1), np.float32), np.empty(LONGEST + 1, np.float32)
    for row in range(len(source.lengths)):
        length = source.lengths[row]
        for k in range(1, length + 1):
            steps[:, k], silent[k] = ratios[source.symbols[row, k - 1]], ratios[source.symbols[row, k - 1], 0]
        first_column(ratios, source, row, columns[0])
        high[0] = 0
        for k in range(length + 1):
            high[0] = k if columns[0, k] >= _FLOOR else high[0]
        node = 0
        while node < len(trie.symbols):
            depth, symbol, needed = (
                np.uint32(trie.depths[node]),
                np.uint32(trie.symbols[node]),
                trie.least[node],
            )
            above, alone = np.uint32(depth - 1), ratios[0, symbol]
            start, end, first, last = low[above], high[above], -1, -1
            value = columns[depth, start] = columns[above, start] + alone
            if value >= needed:
                first = last = start
            for k in range(np.uint64(start + 1), np.uint64(length + 1)):
                value += silent[k]
                if k <= end + 1:
                    value = max(value, columns[above, k - np.uint64(1)] + steps[symbol, k])
                    if k <= end:
                        value = max(value, columns[above, k] + alone)
                elif value < needed:
                    break
                columns[depth, k] = value
                if value >= needed:
                    first, last = int(np.int64(k)) if first < 0 else first, int(np.int64(k))
            if first < 0:
                node = trie.after[node]
                continue
            low[depth], high[depth] = first, last
            for place in range(trie.firsts[node], trie.lasts[node]):
                best, used = NEVER, 0
                for cell in range(first, last + 1):
                    if columns[depth, cell] + source.ends[row, cell] > best:
                        best, used = columns[depth, cell] + source.ends[row, cell], cell
                worst = np.argmin(scores[row])
                if best > scores[row, worst]:
                    scores[row, worst], found[row, worst, 0], found[row, worst, 1] = (
                        best,
                        trie.rows[place],
                        used,
                    )
            node += 1
    return found, scores
