"""Turns a lexicon for a related language into one for the corpus's own."""

from dataclasses import replace

import numpy as np

from miner import progress
from miner.formats.languages import UNKNOWN, is_same
from miner.lexicon.cognates import Words, are_related, cognates
from miner.lexicon.table import Lexicon, normalised, renumbered, scale_rows
from miner.text.corpus import Corpus
from miner.text.words.normalise import whole

_MOST_WORDS = 50_000
# A code may be a wrong guess. A lexicon with this share of the commonest words is in their language.
_COMMONEST, _SAME_LANGUAGE = 200, 0.85
# A cognate may mean something else, so it counts as no more sightings than this, and the run can overrule it.
_MOST_EVIDENCE = 15.0
_LEAST_PROBABILITY = 0.2


def for_corpora(lexicon: Lexicon, source: Corpus, target: Corpus, workers: int | None) -> Lexicon:
    """A side that is in another language than its corpus is respelt."""
    return _respelt(_respelt(lexicon, source, workers).flipped(), target, workers).flipped()


def _respelt(lexicon: Lexicon, source: Corpus, workers: int | None) -> Lexicon:
    """Each word of `source` gets the translations of its likely cognates, and all other words go."""
    languages = lexicon.source_language, source.language
    if UNKNOWN in languages or is_same(*languages):
        return lexicon
    terms = source.terms(whole)
    own = Words.of(terms.names, terms.counts.astype(np.float64), _MOST_WORDS)
    known = Words.of(lexicon.source_words, lexicon.source_counts, _MOST_WORDS)
    rows, commonest = {word: row for row, word in enumerate(lexicon.source_words)}, own.keys[:_COMMONEST]
    if sum(map(rows.__contains__, commonest)) >= _SAME_LANGUAGE * len(commonest) or not are_related(
        own, known
    ):
        return lexicon
    shares, letters = cognates(own, known, workers)
    kept = np.flatnonzero(shares.sum(axis=1) > _LEAST_PROBABILITY)
    columns = np.array([rows[word] for word in known.keys])
    shares = renumbered(shares[kept], np.arange(len(kept)), columns, (len(kept), len(rows)))
    count, steps = f"{len(kept):,} of {len(own.keys):,}", ", ".join(map("=".join, letters.commonest(3)))
    progress.note(f"Found {languages[0]} cognates for {count} {languages[1]} words ({steps}).")

    # Backwards, a known word shares its probability among its cognates, by how often the corpus has each.
    back = normalised(scale_rows(shares, own.shares[kept]).T.tocsr())
    backward = (lexicon.backward @ scale_rows(back, shares.max(axis=0).toarray().ravel())).astype(np.float32)
    source_counts, target_counts = (
        each.clip(max=_MOST_EVIDENCE) for each in (lexicon.source_counts, lexicon.target_counts)
    )
    return replace(
        lexicon,
        source_words=[own.keys[word] for word in kept.tolist()],
        forward=(normalised(shares) @ lexicon.forward).astype(np.float32),
        backward=normalised(backward),
        source_counts=(shares @ source_counts).astype(np.float32),
        target_counts=(backward.sum(axis=1) * target_counts).astype(np.float32),
    )
