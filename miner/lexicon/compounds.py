"""Translates the Chinese words that a lexicon lacks by their parts.

The segmenter keeps many transparent compounds whole, such as 两年 (two years), and no dictionary lists them.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import regex
from scipy import sparse

from miner.arrays import offsets_of
from miner.lexicon.table import Lexicon, normalised, scale_rows
from miner.text.corpus import Corpus
from miner.text.normalise import whole

_COMPOUND = regex.compile(r"\p{Han}{2,12}")


def with_compounds(lexicon: Lexicon, source: Corpus) -> Lexicon:
    """Add the unknown Chinese words of `source`, each as the average of its known parts."""
    unknown = dict.fromkeys(filter(_COMPOUND.fullmatch, source.word_keys))
    if not unknown:
        return lexicon
    rows = {word: row for row, word in enumerate(lexicon.source_words)}
    compounds = {word: parts for word in unknown if word not in rows and (parts := _parts(word, rows))}
    if not compounds:
        return lexicon
    columns = np.concatenate(list(compounds.values()))
    offsets = offsets_of(list(map(len, compounds.values())))
    parts = sparse.csr_array((np.ones(len(columns)), columns, offsets), shape=(len(compounds), len(rows)))
    made_of = sparse.vstack([sparse.eye_array(len(rows)), normalised(parts)], format="csr")

    # Backwards, a part shares its probability with its compounds, by how often the corpus has each.
    words, terms = [*lexicon.source_words, *compounds], source.terms(whole)
    counts = 1 + np.append(terms.counts, 0)[terms.find(words)]
    return replace(
        lexicon,
        source_words=words,
        forward=(made_of @ lexicon.forward).astype(np.float32),
        backward=lexicon.backward @ normalised(scale_rows(made_of, counts).T.tocsr()),
        source_counts=np.append(lexicon.source_counts, np.ones(len(compounds), np.float32)),
    )


def _parts(word: str, rows: Mapping[str, int]) -> list[int]:
    """The rows of the longest known words from left to right."""
    parts, start = [], 0
    while start < len(word):
        end = next((end for end in range(len(word), start, -1) if word[start:end] in rows), start + 1)
        if word[start:end] in rows:
            parts.append(rows[word[start:end]])
        start = end
    return parts
