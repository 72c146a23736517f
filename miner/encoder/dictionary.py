"""A starting dictionary from a model's word vectors, by CSLS (Conneau et al. 2018)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner import progress
from miner.arrays import Floats, Ints
from miner.encoder.models import Encoder
from miner.encoder.neighbours import Neighbours, nearest, unit
from miner.lexicon.files.entries import assemble
from miner.lexicon.table import DICTIONARY_EVIDENCE, Lexicon, combine
from miner.text.corpus import Corpus
from miner.text.words.normalise import whole

WordVectors = Callable[[Sequence[str]], Floats]

_WORDS, _NEIGHBOURS = 20_000, 10
# Translations share out a softmax of their CSLS, in which having none takes part with this value.
_TEMPERATURE, _NO_TRANSLATION, _LEAST_PROBABILITY = 0.07, 0.03, 0.02
# Languages that a model lacks have had up to 0.35, where they were close to one that it knows.
_CLEAR_AGREEMENT, _LEAST_GAIN = 0.4, 1.1


class _Words(NamedTuple):
    keys: list[str]
    counts: Ints
    vectors: Floats


def with_dictionary(
    given: Lexicon, encoder: Encoder | None, corpora: tuple[Corpus, Corpus], merit: Callable[[Lexicon], float]
) -> Lexicon:
    """A rich lexicon is left as it is. So is any other, if the model does not know the languages.

    Where that is in doubt, both are tried: `merit` counts the pairs that a lexicon finds at first sight.
    """
    if not encoder or not encoder.network or given.is_rich:
        return given
    dictionary, agreement = dictionary_of(*corpora, encoder.network.word_vectors, encoder.workers)
    both = combine([given, dictionary]) if given else dictionary
    if dictionary and (agreement >= _CLEAR_AGREEMENT or merit(both) > _LEAST_GAIN * merit(given) + 1):
        progress.note(f"Made a dictionary of {len(dictionary.source_words):,} words from {encoder.name}.")
        return both
    progress.note(f"The dictionary from {encoder.name} does not help with this text, and is not used.")
    return given


def dictionary_of(
    source: Corpus, target: Corpus, vectors_of: WordVectors, workers: int | None
) -> tuple[Lexicon, float]:
    """For the commonest words of each side, and with its `_agreement`."""
    left, right = _commonest(source, vectors_of), _commonest(target, vectors_of)
    if min(len(left.keys), len(right.keys)) <= _NEIGHBOURS:
        return Lexicon.empty(source.language, target.language), 0
    forward, backward = nearest(left.vectors, right.vectors, _NEIGHBOURS, workers)
    forward, backward = _scaled(forward, backward), _scaled(backward, forward)
    tables, counts = zip(_table(forward, len(right.keys)), _table(backward, len(left.keys)), strict=True)
    lexicon = assemble(left.keys, right.keys, tables[0], tables[1], counts[0], counts[1])
    lexicon = replace(lexicon, source_language=source.language, target_language=target.language)
    return lexicon, _agreement(left, right, forward, backward)


def _commonest(corpus: Corpus, vectors_of: WordVectors) -> _Words:
    terms, by_count = corpus.terms(whole), np.argsort(corpus.word_counts, kind="stable")
    usual_form = np.zeros(len(terms), np.int64)
    usual_form[terms.of_word[by_count]] = by_count
    chosen = np.flatnonzero(terms.initials.are(str.isalpha) & (terms.counts > 0))
    chosen = chosen[np.argsort(-terms.counts[chosen], kind="stable")[:_WORDS]]
    vectors = vectors_of([corpus.words[word] for word in usual_form[chosen].tolist()])
    chosen, vectors = chosen[vectors.any(axis=1)], unit(vectors[vectors.any(axis=1)])
    # What all words of a language have in common says nothing about their meaning.
    vectors -= vectors.sum(axis=0) / max(len(vectors), 1)
    return _Words([terms.names[term] for term in chosen.tolist()], terms.counts[chosen], unit(vectors))


def _scaled(own: Neighbours, other: Neighbours) -> Neighbours:
    """Less what is usual around both words, since some words are near to everything."""
    usual = own.cosines.mean(axis=1)[:, None] + other.cosines.mean(axis=1)[own.rows]
    return Neighbours(own.rows, 2 * own.cosines - usual)


def _agreement(left: _Words, right: _Words, forward: Neighbours, backward: Neighbours) -> float:
    """The correlation of log counts over the words that choose each other, equal ones aside.

    A common word's translation is common too. Where the model is guessing, it is not.
    """
    best, back = (
        each.rows[np.arange(len(each.rows)), each.cosines.argmax(axis=1)] for each in (forward, backward)
    )
    is_mutual = (back[best] == np.arange(len(best))) & (
        np.array(left.keys, object) != np.array(right.keys, object)[best]
    )
    counts = np.log([left.counts[is_mutual], right.counts[best[is_mutual]]])
    return float(np.corrcoef(counts)[0, 1]) if is_mutual.sum() > 2 and np.ptp(counts, axis=1).all() else 0


def _table(found: Neighbours, width: int) -> tuple[sparse.csr_array, Floats]:
    weights = np.exp((found.cosines.astype(np.float64) - _NO_TRANSLATION) / _TEMPERATURE)
    totals = weights.sum(axis=1)
    shares = weights / (1 + totals[:, None])
    row, rank = np.nonzero(shares >= _LEAST_PROBABILITY)
    entries = shares[row, rank].astype(np.float32), (row, found.rows[row, rank])
    return sparse.csr_array(entries, shape=(len(shares), width)), DICTIONARY_EVIDENCE * totals / (1 + totals)
