"""Learns a lexicon from confident pairs."""

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Groups, Ints, Pairs
from miner.lexicon.lookup import project, translations
from miner.lexicon.model1 import Aligner, Links, lexicon_of, term_counts
from miner.lexicon.table import Lexicon, scale_rows
from miner.scoring.base import Learnt, Task
from miner.text.corpus import Corpus
from miner.text.joining import JoinedCorpus
from miner.text.normalise import stem, whole

# More would cost memory in proportion to the corpus, for little gain.
_MOST_PAIRS = 200_000


def learn(task: Task, confident: Groups) -> Learnt:
    """Align the pairs, best first, with the given lexicon and like spellings as a prior.

    A pair that taught the lexicon would then vouch for itself, right or wrong. So the held-out lexicon
    takes from each link the most that any one pair gave it, which is close to leaving each pair out.
    """
    groups = confident.take(slice(_MOST_PAIRS))
    groups = groups.take(np.argsort(groups.firsts().codes()))
    priors = (
        _prior(task.lexicon, task.source, task.target),
        _prior(task.lexicon.flipped(), task.target, task.source),
    )
    source, target = JoinedCorpus(task.source, groups.source), JoinedCorpus(task.target, groups.target)
    pairs = Pairs.of(np.arange(groups.size), np.arange(groups.size))
    aligner = Aligner(source, target, pairs, priors=priors, workers=task.settings.workers)
    links = Links(*map(np.concatenate, zip(*aligner.links(), strict=True)))
    words = aligner.linked_words(links)
    codes, entry = np.unique(words.codes(), return_inverse=True)
    places = (codes >> 32).astype(np.int32), (codes & 0xFFFFFFFF).astype(np.int32)
    shape = len(source.terms(whole)), len(target.terms(whole))

    forward, backward = (
        [sparse.csr_array((counts, places), shape=shape) for counts in _sums(links.pair, entry, posteriors)]
        for posteriors in (links.forward, links.backward)
    )
    source_counts, target_counts = _word_sums(source, pairs.source), _word_sums(target, pairs.target)
    versions = zip(forward, backward, source_counts, target_counts, strict=True)
    full, held_out = (lexicon_of(source, target, *version) for version in versions)
    return Learnt(groups.members()[1].distinct(), full, held_out)


def _prior(lexicon: Lexicon, given: Corpus, generated: Corpus) -> sparse.csr_array:
    stems = given.terms(stem), generated.terms(stem)
    return scale_rows(translations(lexicon, *stems), project(lexicon, *stems)[1] + 1)


def _sums(pair: Ints, entry: Ints, weights: Floats) -> tuple[Floats, Floats]:
    return _with_and_without_largest(sparse.csr_array((weights, (pair, entry))))


def _word_sums(corpus: Corpus, rows: Ints) -> tuple[Floats, Floats]:
    return _with_and_without_largest(term_counts(corpus.terms(whole), rows))


def _with_and_without_largest(by_pair: sparse.csr_array) -> tuple[Floats, Floats]:
    totals = by_pair.sum(axis=0)
    return totals, totals - by_pair.max(axis=0).toarray()
