"""How strongly each word of one sentence predicts each word of the other."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints
from miner.kernels import kernel
from miner.lexicon.lookup import translations
from miner.lexicon.table import Lexicon
from miner.text.corpus import Corpus, Terms
from miner.text.words.normalise import Rule, prefix_rule, stem, whole

# Whole words are exact, and short stems reach the forms that the seed lacks. Their ratios are averaged.
_RULES = (whole, stem, prefix_rule(4))
# A few sentences say little of frequencies. They are padded with this many tokens, among which every
# punctuation mark and very short word is common.
_PADDING = 5000
_PADDING_OF_SHORT = 25


class Grid(NamedTuple):
    """`forward[s, t]` is p(t|s) / p(t) and `backward[t, s]` is p(s|t) / p(s), by token position.

    A ratio of 1 is chance. Dividing by the unigram probability makes phrases of different lengths
    comparable, since a word left outside a phrase then counts as 1.
    """

    forward: Floats
    backward: Floats
    source_unigrams: Floats
    target_unigrams: Floats

    def probabilities(self) -> tuple[Floats, Floats]:
        """p(t|s) and p(s|t), laid out as the ratios are."""
        forward, backward = self.forward * self.target_unigrams, self.backward * self.source_unigrams
        return np.minimum(forward, 1), np.minimum(backward, 1)


class _Ratios(NamedTuple):
    """One direction under one rule: a sparse matrix with sorted rows, and each side's term of a word."""

    offsets: Ints
    terms: Ints
    ratios: Floats
    given_terms: Ints
    generated_terms: Ints


class GridMaker:
    """A lexicon, laid over the vocabularies of two corpora."""

    def __init__(self, source: Corpus, target: Corpus, lexicon: Lexicon) -> None:
        self.source, self.target = source, target
        flipped = lexicon.flipped()
        self._forward = [_ratios(lexicon, source, target, rule) for rule in _RULES]
        self._backward = [_ratios(flipped, target, source, rule) for rule in _RULES]
        self._source_unigrams = _unigrams(flipped, source.terms(stem))[source.terms(stem).of_word]
        self._target_unigrams = _unigrams(lexicon, target.terms(stem))[target.terms(stem).of_word]

    def of_row(self, row: int) -> Grid:
        return self.of_words(self.source.tokens_of(row), self.target.tokens_of(row))

    def of_words(self, source: Ints, target: Ints) -> Grid:
        forward, backward = np.zeros((len(source), len(target))), np.zeros((len(target), len(source)))
        for forward_ratios, backward_ratios in zip(self._forward, self._backward, strict=True):
            _add_ratios(forward_ratios, source, target, forward)
            _add_ratios(backward_ratios, target, source, backward)
        return Grid(forward, backward, self._source_unigrams[source], self._target_unigrams[target])


def _unigrams(lexicon: Lexicon, target: Terms) -> Floats:
    """p(term) on the lexicon's target side: the mean of its shares of the seed and of the corpus."""
    is_short = np.array([len(name.encode()) <= 3 for name in target.names], np.bool_) | ~target.is_word
    in_corpus: Floats = (target.counts + _PADDING_OF_SHORT * is_short) / (target.counts.sum() + _PADDING)
    if not lexicon:
        return in_corpus
    terms = target.find(map(target.rule, lexicon.target_words))
    in_seed = np.bincount(terms + 1, lexicon.target_counts, len(target) + 1)
    return np.asarray(in_corpus + in_seed[1:] / max(in_seed.sum(), 1)) / 2


def _ratios(lexicon: Lexicon, source: Corpus, target: Corpus, rule: Rule) -> _Ratios:
    given, generated = source.terms(rule), target.terms(rule)
    table = sparse.csr_array(translations(lexicon, given, generated))
    table.sum_duplicates()
    ratios = table.data / _unigrams(lexicon, generated)[table.indices] / len(_RULES)
    offsets, terms = table.indptr.astype(np.int64), table.indices.astype(np.int32)
    return _Ratios(offsets, terms, ratios.astype(np.float32), given.of_word, generated.of_word)


@kernel
def _add_ratios(table: _Ratios, given: Ints, generated: Ints, total: Floats) -> None:
    for g in range(len(given)):
        row = table.given_terms[given[g]]
        for w in range(len(generated)):
            term = table.generated_terms[generated[w]]
            low, high = table.offsets[row], table.offsets[row + 1]
            while low < high:
                middle = (low + high) // 2
                if table.terms[middle] < term:
                    low = middle + 1
                else:
                    high = middle
            if low < table.offsets[row + 1] and table.terms[low] == term:
                total[g, w] += table.ratios[low]
