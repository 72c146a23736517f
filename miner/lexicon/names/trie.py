"""Finds, among all the words of a corpus, those that a spelling could stand for."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from miner.arrays import Floats, Ints
from miner.kernels import kernel, subkernel
from miner.lexicon.names.edits import LONGEST, NEVER, Spellings, first_column

MATCHES = 6
_FLOOR = -4.5


class Trie(NamedTuple):
    """Nodes, level by level, the root first. Those from `children[node]` to `children[node + 1]` continue it.

    A path needs `least` to go on, and the rows `rows[firsts[node] : lasts[node]]` end at a node.
    """

    symbols: Ints
    children: Ints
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
        starts = np.flatnonzero(differs.T)
        is_node = words.T.ravel()[starts] > 0
        starts, below = starts[is_node], np.diff(starts, append=differs.size)[is_node]
        place, first = np.divmod(starts, max(len(rows), 1))
        least = np.maximum(-beam - np.log(below / max(len(rows), 1)), _FLOOR).astype(np.float32)
        distinct = np.append(np.flatnonzero(differs[:, -1]), len(rows))
        lasts = np.where(
            lengths[first] == place + 1, distinct[np.searchsorted(distinct, first, "right")], first
        )
        children = 1 + np.searchsorted(starts, np.concatenate([[0], starts + len(rows), [differs.size]]))
        symbols = words[first, place].astype(np.uint32)
        nodes: list[Any] = [np.pad(each, (1, 0)) for each in (symbols, least, first, lasts)]
        return cls(nodes[0], children.astype(np.uint32), nodes[1], nodes[2], nodes[3], rows)


def search(ratios: Floats, source: Spellings, trie: Trie, least: float) -> tuple[Ints, Floats]:
    """Each row's MATCHES best above `least`, as (the trie's row or -1, symbols used), and their scores."""
    found = np.full((len(source.lengths), MATCHES, 2), -1, np.int32)
    scores = np.full((len(source.lengths), MATCHES), least, np.float32)
    columns, levels = np.empty((LONGEST + 1, LONGEST + 1), np.float32), np.empty((LONGEST + 1, 4), np.uint32)
    _search(ratios, source, trie, columns, levels, found, scores)
    return found, scores


@kernel
def _search(
    ratios: Floats,
    source: Spellings,
    trie: Trie,
    columns: Floats,
    levels: NDArray[np.uint32],
    found: Ints,
    scores: Floats,
) -> None:
    """Depth first. A level holds the nodes that it has still to try, and its column's living cells."""
    for row in range(len(source.lengths)):
        length, word = source.lengths[row], source.symbols[row]
        first_column(ratios, source, row, columns[0])
        depth = last = 0
        for k in range(length + 1):
            last = k if columns[0, k] >= _FLOOR else last
        levels[0, 0], levels[0, 1], levels[0, 2], levels[0, 3] = trie.children[0], trie.children[1], 0, last
        while depth >= 0:
            node, stop, start, end = levels[depth, 0], levels[depth, 1], levels[depth, 2], levels[depth, 3]
            above = columns[depth]
            # Most nodes are dead ends, and one pass that stores nothing tells them.
            while node < stop:
                symbol, best = trie.symbols[node], NEVER
                for k in range(np.uint64(start), np.uint64(end + 1)):
                    step = ratios[np.uint32(word[k]), symbol] if k < length else NEVER
                    best = max(best, above[k] + max(step, ratios[0, symbol]))
                if best >= trie.least[node]:
                    break
                node = np.uint32(node + 1)
            if node >= stop:
                depth -= 1
                continue
            levels[depth, 0], depth = node + 1, depth + 1
            first, last = _extend(
                ratios, word[:length], trie.symbols[node], trie.least[node], above, start, end, columns[depth]
            )
            levels[depth, 0], levels[depth, 1] = trie.children[node], trie.children[node + 1]
            levels[depth, 2], levels[depth, 3] = first, last
            for place in range(trie.firsts[node], trie.lasts[node]):
                _offer(
                    columns[depth], source.ends[row], first, last, trie.rows[place], found[row], scores[row]
                )


@subkernel
def _extend(
    ratios: Floats,
    word: Ints,
    symbol: int,
    needed: float,
    above: Floats,
    start: int,
    end: int,
    column: Floats,
) -> tuple[int, int]:
    """Fill the column after `symbol`, and return its first and last living cell."""
    alone, first, last = ratios[0, symbol], -1, -1
    value = column[start] = above[start] + alone
    if value >= needed:
        first = last = start
    for k in range(start + 1, len(word) + 1):
        value += ratios[np.uint32(word[k - 1]), 0]
        if k <= end + 1:
            value = max(value, above[k - 1] + ratios[np.uint32(word[k - 1]), symbol])
            if k <= end:
                value = max(value, above[k] + alone)
        elif value < needed:
            break
        column[k] = value
        if value >= needed:
            first, last = k if first < 0 else first, k
    return first, last


@subkernel
def _offer(
    column: Floats, ends: Floats, first: int, last: int, row: int, found: Ints, scores: Floats
) -> None:
    """Let the match that ends here take the place of the worst so far, if it is better."""
    best, used, worst = NEVER, 0, 0
    for cell in range(first, last + 1):
        if column[cell] + ends[cell] > best:
            best, used = column[cell] + ends[cell], cell
    for place in range(MATCHES):
        worst = place if scores[place] < scores[worst] else worst
    if best > scores[worst]:
        scores[worst], found[worst, 0], found[worst, 1] = best, row, used
