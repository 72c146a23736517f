"""Translates the words that a lexicon lacks by their parts, in scripts that do not put spaces between words.

The segmenter keeps many transparent compounds whole, such as 两年 (two years), and no dictionary lists them.
And a lexicon of tokeniser 1 holds little but parts: kanji without their endings, Tibetan syllables, and for
Thai, Lao, Khmer and Burmese overlapping pairs of letters.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import filterfalse

import numpy as np
import regex
from scipy import sparse

from miner.arrays import offsets_of
from miner.lexicon.table import Lexicon, normalised, scale_rows
from miner.text.corpus import Corpus, Initials
from miner.text.words.first_tokeniser import UNSPACED, clusters, first_keys
from miner.text.words.normalise import whole

_HAN = regex.compile(r"\p{Han}+")
_UNSPACED = regex.compile(rf"[{UNSPACED}]")
_SYLLABLES = regex.compile(r"\p{Tibetan}+་\p{Tibetan}")
_COMPOUND = regex.compile(rf"(?=.*[\p{{Han}}\p{{Tibetan}}{UNSPACED}]).{{2,30}}")
# Of running text, pairs of letters are nearly all of tokeniser 1's tokens, and under half of the words.
_MOSTLY_PAIRS = 0.75


def with_compounds(lexicon: Lexicon, source: Corpus) -> Lexicon:
    """Add the unknown words of `source`, each as the average of its known parts."""
    unknown = dict.fromkeys(filter(_COMPOUND.fullmatch, filterfalse(str.isascii, source.word_keys)))
    if not unknown:
        return lexicon
    rows = {word: row for row, word in enumerate(lexicon.source_words)}
    # Where the lexicon holds real words, a short one inside a longer one is mostly there by chance.
    if not holds_letter_pairs(lexicon):
        unknown = dict.fromkeys(filterfalse(_UNSPACED.match, unknown))
    if any(map(_SYLLABLES.match, lexicon.source_words)):
        unknown = dict.fromkeys(filterfalse(_SYLLABLES.match, unknown))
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


def holds_letter_pairs(lexicon: Lexicon) -> bool:
    """Told by the words and not by a version, since a lexicon may have been combined or saved again."""
    words = np.flatnonzero(Initials(lexicon.source_words).are(_UNSPACED.match))
    sizes = np.array([len(clusters(lexicon.source_words[word])) for word in words.tolist()])
    counts = lexicon.source_counts[words]
    return bool(counts[sizes == 2].sum() > _MOSTLY_PAIRS * counts.sum())


def _parts(word: str, rows: Mapping[str, int]) -> list[int]:
    # The kana beside kanji are endings, which say little of the meaning.
    if runs := _HAN.findall(word):
        return [row for run in runs for row in _longest_parts(run, rows)]
    return [rows[piece] for piece in first_keys(word) if piece in rows]


def _longest_parts(word: str, rows: Mapping[str, int]) -> list[int]:
    """The rows of the longest known words from left to right."""
    parts, start = [], 0
    while start < len(word):
        end = next((end for end in range(len(word), start, -1) if word[start:end] in rows), start + 1)
        if word[start:end] in rows:
            parts.append(rows[word[start:end]])
        start = end
    return parts
