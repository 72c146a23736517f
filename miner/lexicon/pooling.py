"""Translations for every word of a corpus, also for those that a lexicon knows only in another form."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from miner.arrays import ABSENT, Bools, Floats, Ints, distinct_small, offsets_of
from miner.kernels import kernel
from miner.lexicon.lookup import SparseRows, twin_stems
from miner.lexicon.table import Lexicon, renumbered, scale_rows
from miner.text.corpus import Corpus
from miner.text.words.normalise import stem, whole

_TRANSLATIONS = 14
_LEAST_PROBABILITY = 0.008
# A word's pieces together weigh as much as this many sightings of the word itself.
_PIECES_WEIGHT = 3
# After this many sightings, a word or a piece is half known.
_HALF_KNOWN, _WELL_KNOWN = 2.0, 40.0


class Pooled(NamedTuple):
    """For some words: P(stem of the other side | word), and from 0 to 1 how surely that would find the
    word's translation if there were one. `seen` is how often the lexicons saw the word's stem.
    """

    table: sparse.csr_array
    trust: Floats
    seen: Floats


class Sightings:
    """What one direction of a lexicon has seen of the words, pieces and stems of the corpus `own`."""

    def __init__(self, lexicon: Lexicon, own: Corpus, other: Corpus) -> None:
        keys, self.counts, stems = lexicon.source_words, lexicon.source_counts, own.terms(stem)
        words, other_stems = own.terms(whole).find(keys), other.terms(stem)
        columns, shape = other_stems.of_keys(lexicon.target_words), (len(keys), len(other_stems))
        self.links = renumbered(
            scale_rows(lexicon.forward, self.counts), np.arange(len(keys)), columns, shape
        )
        held = np.flatnonzero(words != ABSENT)
        shape = len(own.terms(whole)), len(keys)
        self.same = sparse.csr_array((np.ones(len(held), np.float32), (words[held], held)), shape)
        pieces = own.pieces.of_word[words] if len(held) == len(keys) else own.pieces.of_keys(keys)
        self.holders = pieces.T.tocsr()
        self.by_stem = np.bincount(stems.of_keys(keys) + 1, self.counts, len(stems) + 1)[1:]


_GIVEN = WeakKeyDictionary[Lexicon, dict[tuple[Corpus, Corpus], tuple[Sightings, Sightings]]]()


def sightings_of(lexicon: Lexicon, source: Corpus, target: Corpus) -> tuple[Sightings, Sightings]:
    """Of both directions. They are kept as long as the lexicon is, since a given one serves every round."""
    known = _GIVEN.setdefault(lexicon, {})
    if (source, target) not in known:
        known[source, target] = (
            Sightings(lexicon, source, target),
            Sightings(lexicon.flipped(), target, source),
        )
    return known[source, target]


class Pooling:
    """Each piece of a word gets the links of all the lexicons' words that hold it. A word then mixes its
    own links with its pieces', and listens most to those that are well known, rare and of one mind.

    `alike` is P(word of the other side | word) by sound. Words are terms under the rule `whole`.
    """

    def __init__(self, own: Corpus, other: Corpus, alike: sparse.csr_array) -> None:
        words, stems, other_stems = own.terms(whole), own.terms(stem), other.terms(stem)
        self._pieces, self._stem_of_word = own.pieces.of_word, words.regrouped(stems)
        self._rarity = (words.counts.astype(np.float32) @ self._pieces).clip(1) ** -0.5
        columns, shape = other.terms(whole).regrouped(other_stems), (len(words), len(other_stems))
        self._alike = renumbered(alike, np.arange(len(words)), columns, shape)
        self._twins = twin_stems(stems, other_stems)

    def pooled(self, lexicons: Sequence[Sightings], words: Ints) -> Pooled:
        links = sparse.vstack([each.links for each in lexicons], format="csr")
        all_counts = np.concatenate([each.counts for each in lexicons])
        same = sparse.hstack([each.same[words] for each in lexicons], format="csr")
        counts = same @ all_counts
        own = scale_rows(same, 1 / counts.clip(1e-9)) @ links
        own_trust = counts / (counts + _HALF_KNOWN) * own.power(1.5).sum(axis=1)

        members = self._pieces[words]
        word = np.repeat(np.arange(len(words)), np.diff(members.indptr))
        # A well-known word has no need of its pieces.
        needed = counts[word] < _WELL_KNOWN
        word, members = word[needed], members.indices[needed]
        pieces, piece = distinct_small(members)
        holders = sparse.hstack([each.holders[pieces] for each in lexicons], format="csr")
        seen = holders @ all_counts
        by_piece = best_of_product(scale_rows(holders, 1 / seen.clip(1e-9)), links)
        piece_trust = (seen / (seen + _HALF_KNOWN) * by_piece.power(1.5).sum(axis=1))[piece]

        def by_word(values: Floats | Bools) -> Floats:
            return np.bincount(word, values, len(words)).astype(np.float64)

        weights = piece_trust * self._rarity[members]
        totals = by_word(weights)
        weights /= totals.clip(1e-30)[word]
        # An unknown word often has one known piece by accident.
        covered = by_word(seen[piece] > 0) / np.bincount(word, minlength=len(words)).clip(1)
        own_share = counts / (counts + _PIECES_WEIGHT * (totals > 0)).clip(1e-9)
        borrowed_trust = np.sqrt(covered) * by_word(weights * piece_trust)
        trust = own_share * np.maximum(own_trust, borrowed_trust) + (1 - own_share) * borrowed_trust

        # Spelling counts the more, the less the lexicons saw of a word. With none, it is all there is.
        stems = self._stem_of_word[words]
        stem_seen = np.sum([each.by_stem[stems] for each in lexicons], axis=0)
        spelt = scale_rows(self._twins[stems], 1 / (1 + stem_seen))
        spelt = spelt.maximum(scale_rows(self._alike[words], 1 / (1 + counts)))
        rest = (1 - spelt.sum(axis=1)).clip(0)
        weights *= (rest * (1 - own_share) * np.cbrt(covered))[word]
        borrowed = sparse.csr_array(
            (weights, piece, offsets_of(np.bincount(word, minlength=len(words)))), (len(words), len(pieces))
        )
        mix = sparse.hstack([borrowed, sparse.diags_array(rest * own_share, format="csr")], format="csr")
        table = best_of_product(mix, sparse.vstack([by_piece, own], format="csr")) + spelt
        return Pooled(table.astype(np.float32), trust.astype(np.float32), stem_seen)


def best_of_product(left: sparse.csr_array, right: sparse.csr_array) -> sparse.csr_array:
    """The likeliest entries of each row of `left @ right`, which whole would be too large."""
    best, width = SparseRows.empty(left.shape[0], left.shape[0] * _TRANSLATIONS), right.shape[1]
    scratch = np.zeros(width, np.float32), np.empty(width + 1, np.int32), np.full(width, -1, np.int32)
    _best_of_product(SparseRows.whole(left), SparseRows.whole(right), best, *scratch)
    return best.trimmed().matrix(width)


@kernel
def _best_of_product(
    left: SparseRows, right: SparseRows, best: SparseRows, sums: Floats, touched: Ints, last_row: Ints
) -> None:
    (offsets, columns, values), size = best, 0
    for row in range(len(offsets) - 1):
        met, start = 0, size
        for factor in range(left.offsets[row], left.offsets[row + 1]):
            inner, weight = left.terms[factor], left.probabilities[factor]
            for entry in range(np.uint64(right.offsets[inner]), np.uint64(right.offsets[inner + 1])):
                column = np.uint32(right.terms[entry])
                touched[met] = column
                met += last_row[column] != row
                last_row[column] = row
                sums[column] += weight * right.probabilities[entry]
        for column in touched[:met]:
            value, place = sums[column], size
            sums[column] = 0
            if value > _LEAST_PROBABILITY:
                while place > start and values[place - 1] < value:
                    columns[place], values[place] = columns[place - 1], values[place - 1]
                    place -= 1
                columns[place], values[place] = column, value
                size += size - start < _TRANSLATIONS
        offsets[row + 1] = size
