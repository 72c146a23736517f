"""Phrase pairs as a Moses phrase table (Koehn et al. 2003, 2007)."""

from collections import Counter
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import numpy as np

from miner.arrays import Bools, Floats, Ints
from miner.phrases.grid import GridMaker
from miner.phrases.viterbi import NULL_ODDS_PARALLEL, word_links

# As the Moses tokeniser escapes them. U+2060 joins the groups of a number inside miner only.
_RESERVED = str.maketrans(
    {"|": "&#124;", "[": "&#91;", "]": "&#93;", "'": "&apos;", '"': "&quot;", "\u2060": ""}
)
# A decoder takes logarithms, so no weight may round to 0.
_LEAST_WEIGHT = 1e-30


class PhraseEntry(NamedTuple):
    """One occurrence of a phrase pair, with lex(source | target) and lex(target | source)."""

    source: str
    target: str
    source_weight: float
    target_weight: float
    links: str


def entry_of(maker: GridMaker, row: int, box: Ints) -> PhraseEntry:
    source, target = (
        maker.source.tokens_of(row)[box[0] : box[1]],
        maker.target.tokens_of(row)[box[2] : box[3]],
    )
    grid = maker.of_words(source, target)
    links = word_links(grid.forward, grid.backward, NULL_ODDS_PARALLEL)
    forward, backward = grid.probabilities()
    return PhraseEntry(
        _escaped([maker.source.words[word] for word in source]),
        _escaped([maker.target.words[word] for word in target]),
        lexical_weight(backward, links.T, grid.source_unigrams),
        lexical_weight(forward, links, grid.target_unigrams),
        " ".join(f"{i}-{j}" for i, j in np.argwhere(links)),
    )


def lexical_weight(probabilities: Floats, links: Bools, unigrams: Floats) -> float:
    """The product, over the columns, of their mean probability given their links; else their unigram's."""
    counts, sums = links.sum(axis=0), (probabilities * links).sum(axis=0)
    return max(float(np.where(sums > 0, sums / np.maximum(counts, 1), unigrams).prod()), _LEAST_WEIGHT)


def table_lines(entries: Counter[PhraseEntry]) -> Iterator[str]:
    """`source ||| target ||| φ(s|t) lex(s|t) φ(t|s) lex(t|s) ||| links ||| count(t) count(s) count(s, t)`."""
    sources, targets, pairs = Counter[str](), Counter[str](), Counter[tuple[str, str]]()
    commonest: dict[tuple[str, str], PhraseEntry] = {}
    for entry, count in entries.most_common():
        sources[entry.source] += count
        targets[entry.target] += count
        pairs[entry.source, entry.target] += count
        commonest.setdefault((entry.source, entry.target), entry)
    # Moses's binarisers want the order of `LC_ALL=C sort` on whole lines.
    for pair in sorted(pairs, key=lambda pair: f"{pair[0]} ||| {pair[1]} |||"):
        entry, counts = commonest[pair], (targets[pair[1]], sources[pair[0]], pairs[pair])
        scores = counts[2] / counts[0], entry.source_weight, counts[2] / counts[1], entry.target_weight
        fields = *pair, " ".join(f"{score:.6g}" for score in scores), entry.links, " ".join(map(str, counts))
        yield " ||| ".join(fields) + "\n"


def _escaped(words: list[str]) -> str:
    return escape(" ".join(words), quote=False).translate(_RESERVED)
