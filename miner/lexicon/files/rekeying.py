"""Gives the words of a saved lexicon today's keys, such as Arabic and Hebrew ones without vowel marks."""

from dataclasses import replace

import numpy as np

from miner.lexicon.table import Lexicon, renumbered, scale_rows
from miner.text.words import versions
from miner.text.words.normalise import key_of


def rekeyed(lexicon: Lexicon) -> Lexicon:
    return _with_source_rekeyed(_with_source_rekeyed(lexicon).flipped()).flipped()


def _with_source_rekeyed(lexicon: Lexicon) -> Lexicon:
    """Words that become one are averaged by their counts."""
    may_differ = versions.may_differ(versions.FIRST)
    keys = [key_of(word) if may_differ(word) else word for word in lexicon.source_words]
    if keys == lexicon.source_words:
        return lexicon
    rows: dict[str, int] = {}
    merged = np.array([rows.setdefault(key, len(rows)) for key in keys], np.int32)
    targets = np.arange(len(lexicon.target_words), dtype=np.int32)
    weights = np.maximum(lexicon.source_counts, 1e-6) * (np.diff(lexicon.forward.indptr) > 0)
    shares = weights / np.maximum(np.bincount(merged, weights), 1e-30)[merged]
    return replace(
        lexicon,
        source_words=list(rows),
        forward=renumbered(scale_rows(lexicon.forward, shares), merged, targets, (len(rows), len(targets))),
        backward=renumbered(lexicon.backward, targets, merged, (len(targets), len(rows))),
        source_counts=np.bincount(merged, lexicon.source_counts).astype(np.float32),
    )
