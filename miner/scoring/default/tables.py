"""A lexicon and two corpora, in the arrays that the default scorer's kernels read."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Ints
from miner.lexicon.lookup import Table, project, with_spellings
from miner.lexicon.table import Lexicon
from miner.scoring.default.vocabulary import PARTS, Vocabulary
from miner.text.spelling import Spellings

_TRANSLATIONS = 10
_LEAST_PROBABILITY = 0.01
# A small corpus cannot say which words are rare, so the lexicon's counts stand in for this many tokens.
_BACKGROUND_TOKENS = 10_000


class Language(NamedTuple):
    """One side. `table` and `background` go by term; the arrays from `terms` on go by word.

    `background` is the unigram probability. `shares` weighs a word's `terms` against each other.
    `rarity` is the word's information in nats, and `trust`, from 0 to 1, how surely the lexicon would
    find its translation if there were one.
    """

    tokens: Ints
    offsets: Ints
    table: Table
    background: Floats
    terms: Ints
    shares: Floats
    rarity: Floats
    trust: Floats
    kinds: Ints
    sizes: Floats
    spellings: Spellings


def language_of(own: Vocabulary, other: Vocabulary, lexicon: Lexicon) -> Language:
    projected = [project(lexicon, *views) for views in zip(own.views, other.views, strict=True)]
    tables = [
        with_spellings(*projection, *views)
        for projection, *views in zip(projected, own.views, other.views, strict=True)
    ]
    table = Table.of(sparse.block_diag(tables, format="csr"), _TRANSLATIONS, _LEAST_PROBABILITY)
    evidence = np.concatenate([counts for _, counts in projected])
    counts = np.concatenate([view.counts for view in own.views])
    seen = max(float(lexicon.source_counts.sum()), _BACKGROUND_TOKENS)
    background = (counts + evidence * _BACKGROUND_TOKENS / seen) / (
        len(own.corpus.tokens) + _BACKGROUND_TOKENS
    )
    background = np.maximum(background, 1e-6)

    stems = own.terms[:, :-PARTS]
    known = (evidence / (evidence + 2))[stems]
    shares = (known + 0.1) / (known + 0.1).sum(axis=1, keepdims=True)
    # The less the lexicon knows of a whole word, the more its parts count.
    part_shares = np.repeat(0.8 - 0.6 * known[:, -1:], PARTS, axis=1)
    sharpness = np.concatenate([matrix.power(1.5).sum(axis=1) for matrix, _ in projected])
    return Language(
        own.corpus.tokens,
        own.corpus.offsets,
        table,
        background.astype(np.float32),
        own.terms,
        np.hstack([shares, part_shares]).astype(np.float32),
        -np.log(background[stems[:, 0]]).astype(np.float32),
        (known * sharpness[stems]).mean(axis=1).astype(np.float32),
        own.kinds,
        own.sizes,
        own.spellings,
    )
