"""Small tasks whose every probability is written out, and a made-up language pair to train on."""

import numpy as np
from scipy import sparse

from miner.lexicon.table import Lexicon
from miner.scoring.base import Task
from miner.settings import Settings
from miner.text.corpus import Corpus


def lexicon_with(entries, languages=("de", "en")):
    """From `{"source target": (P(target | source), P(source | target))}`."""
    if not entries:
        return Lexicon.empty(*languages)
    sides = zip(*(entry.split() for entry in entries), strict=True)
    (sources, rows), (targets, columns) = (np.unique(side, return_inverse=True) for side in sides)
    forward, backward = np.array(list(entries.values()), np.float32).T
    tables = sparse.csr_array((forward, (rows, columns))), sparse.csr_array((backward, (columns, rows)))
    for table in tables:
        table.eliminate_zeros()
    counts = np.ones(len(sources), np.float32), np.ones(len(targets), np.float32)
    return Lexicon(*languages, sources.tolist(), targets.tolist(), *tables, *counts)


def task_with(sources, targets, entries, languages=("de", "en"), **settings):
    corpora = map(Corpus.from_texts, (sources, targets), languages)
    return Task(*corpora, lexicon_with(entries, languages), Settings(workers=1, **settings))


def cipher_texts(size, seed=0):
    """Sentences and their word-for-word translations, which share no letter with them."""
    random = np.random.default_rng(seed)
    frequencies = 1 / np.arange(10, 400)
    sentences = [
        random.choice(np.arange(10, 400), random.integers(6, 13), p=frequencies / frequencies.sum())
        for _ in range(size)
    ]
    return [
        [
            " ".join(map(str, words)).translate(str.maketrans("0123456789", letters)) + "."
            for words in sentences
        ]
        for letters in ("abcdefghij", "klmnopqrst")
    ]


def cipher_corpora(size, seed=0):
    return tuple(map(Corpus.from_texts, cipher_texts(size, seed), ("xx", "yy")))
