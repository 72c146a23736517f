"""The stretches of a corpus that could be a name or a loanword, spelt out for matching."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from miner.arrays import ABSENT, Bools, Ints, offsets_of, row_hashes, run_indexes
from miner.kernels import batches
from miner.lexicon.names.correspondences import Alphabet
from miner.lexicon.names.edits import LONGEST, NEVER, Spellings
from miner.text.corpus import Corpus
from miner.text.words.letters import Spelt
from miner.text.words.normalise import whole
from miner.text.words.tokens import is_unspaced

_SHORTEST = 3
_MOST_SYMBOLS = 1500
# What a match pays for skipping a prefix, for leaving an ending, and for each letter of either.
_PREFIX, _ENDING, _EACH_LETTER = -2.0, -1.3, -0.15
_LONGEST_PREFIX = 6
# A segmenter cuts an unknown name into pieces, so runs of up to this many tokens are tried too.
_RUN = 5
_RUN_END = -0.7
# A match is credited to the rarest token of its run, and says too little about one that is commoner.
_RARE = 40

_KNOWN = WeakKeyDictionary[Corpus, "Spoken"]()


class _Runs(NamedTuple):
    rows: Ints
    words: Ints


class Spoken:
    """Stretch `s` is the words `words[s]`, padded with ABSENT, and stands `counts[s]` times in the corpus.

    The first `singles` stretches are one word each. `capitals` marks the words mostly written with one.
    """

    def __init__(self, corpus: Corpus) -> None:
        terms = corpus.terms(whole)
        self.keys, self.word_counts, self._spelt = terms.names, terms.counts, Spelt.of(terms.names)
        self._sizes = np.append(np.diff(self._spelt.offsets), 0)
        self.alphabet = Alphabet(self._spelt.symbols, _MOST_SYMBOLS)
        self._numbers = np.append(self.alphabet.numbers(self._spelt.symbols), np.int32(0))
        upper = corpus.initials.are(str.isupper)
        self.capitals: Bools = (
            np.bincount(terms.of_word, corpus.word_counts * (2.0 * upper - 1), len(terms)) > 0
        )
        self._unspaced = terms.initials.are(is_unspaced)
        is_unspaced_text = 2 * terms.counts[self._unspaced].sum() > terms.counts.sum()
        self._intricacy = (
            is_unspaced_text,
            self.capitals.mean() < 0.1 if len(terms) else False,
            self._sizes.mean(),
        )

        singles = np.flatnonzero((self._sizes[:-1] >= _SHORTEST) & (terms.counts > 0))
        self.singles = len(singles)
        runs = self._runs(corpus)
        _, firsts, copies, counts = np.unique(
            row_hashes(runs.words), return_index=True, return_inverse=True, return_counts=True
        )
        padded = np.pad(singles[:, None], [(0, 0), (0, _RUN - 1)], constant_values=ABSENT)
        self.words: Ints = np.vstack([padded, runs.words[firsts]]).astype(np.int32)
        self.counts: Ints = np.append(terms.counts[singles], counts)
        self._single_of_word = np.full(len(terms), ABSENT)
        self._single_of_word[singles] = np.arange(len(singles))
        self._runs_of_row = offsets_of(np.bincount(runs.rows, minlength=len(corpus))), self.singles + copies

    @classmethod
    def of(cls, corpus: Corpus) -> "Spoken":
        if corpus not in _KNOWN:
            _KNOWN[corpus] = cls(corpus)
        return _KNOWN[corpus]

    def asks(self, other: "Spoken") -> bool:
        """Only the asking side may have affixes and runs, so it is the one whose words are less plain."""
        return bool(self._intricacy > other._intricacy)

    def spellings(self, stretches: Ints) -> Spellings:
        words, places = self.words[stretches], np.arange(LONGEST + 1)
        edges = np.cumsum(self._sizes[words], axis=1)
        member = (places[:-1, None] >= edges[:, None, :-1]).sum(axis=2)
        first_symbols = self._spelt.offsets[words] - edges + self._sizes[words]
        lengths = np.minimum(edges[:, -1], LONGEST).astype(np.int32)
        sources = np.take_along_axis(first_symbols, member, axis=1) + places[:-1]
        symbols = self._numbers[np.where(places[:-1] < lengths[:, None], sources, -1)]

        is_run, left = (stretches >= self.singles)[:, None], edges[:, -1:] - places
        starts = np.where(is_run | (places > _LONGEST_PREFIX), NEVER, _PREFIX + _EACH_LETTER * places)
        starts[:, 0] = 0
        at_edge = (places[:, None] == edges[:, None]).any(axis=2)
        in_run = np.where(places <= edges[:, :1], NEVER, _RUN_END + _ENDING * ~at_edge)
        ends = np.where(is_run, in_run, (_ENDING + _EACH_LETTER * left) * (left > 0))
        return Spellings(symbols, lengths, starts.astype(np.float32), ends.astype(np.float32))

    def words_within(self, stretches: Ints, used: Ints) -> Ints:
        """The words of each stretch that its first `used` symbols touch."""
        words = self.words[stretches]
        return np.where(
            np.cumsum(self._sizes[words], axis=1) - self._sizes[words] < used[:, None], words, ABSENT
        )

    def rarest_words(self, stretches: Ints, used: Ints) -> Ints:
        words = self.words_within(stretches, used)
        rarest = np.where(words == ABSENT, np.inf, self.word_counts[words]).argmin(axis=1)
        return np.asarray(words[np.arange(len(words)), rarest])

    def in_sentences(self, corpus: Corpus, rows: Ints, *, runs: bool) -> tuple[Ints, Ints]:
        """The stretches in some rows of the corpus, each after the number of its row among those."""
        words, offsets = corpus.terms(whole).in_rows(rows)
        owners, stretches = np.repeat(np.arange(len(rows)), np.diff(offsets)), self._single_of_word[words]
        if runs:
            starts, numbers = self._runs_of_row
            sizes = starts[rows + 1] - starts[rows]
            owners = np.append(owners, np.repeat(np.arange(len(rows)), sizes))
            stretches = np.append(stretches, numbers[run_indexes(starts[rows], sizes)])
        return owners[stretches != ABSENT], stretches[stretches != ABSENT]

    def _runs(self, corpus: Corpus) -> _Runs:
        parts = [_Runs(np.zeros(0, np.int64), np.zeros((0, _RUN), np.int32))]
        is_rare = np.append(self.word_counts <= _RARE, False)
        for batch in batches(len(corpus) if self._unspaced.any() else 0, 10_000):
            words, offsets = corpus.terms(whole).in_rows(np.arange(batch.start, batch.stop))
            rows = np.repeat(np.arange(batch.start, batch.stop), np.diff(offsets))
            ahead = np.arange(len(words))[:, None] + np.arange(_RUN)
            runs = words[ahead.clip(max=len(words) - 1)]
            inside = self._unspaced[runs] & (ahead < offsets[rows - batch.start + 1, None])
            runs = np.where(np.logical_and.accumulate(inside, axis=1), runs, ABSENT)
            kept = (runs[:, 1] != ABSENT) & is_rare[runs[:, :3]].any(axis=1)
            parts.append(_Runs(rows[kept], runs[kept]))
        return _Runs(*map(np.concatenate, zip(*parts, strict=True)))
