"""Scores given pairs. Junk, copies and repeats are set aside first, so that they sway no other score."""

from typing import NamedTuple

import numpy as np

from miner import progress
from miner.arrays import Bools, Floats, Ints, Pairs
from miner.evidence.feature_table import label_of
from miner.evidence.near_misses import KINDS
from miner.formats.options import ReadOptions
from miner.langid.sides import OTHER_SIDE, THIRD, Foreign, foreign_rows
from miner.pipeline.junk import BOILERPLATE, Copies, JunkFilter, screen
from miner.pipeline.mining import Mining, mining_in_memory
from miner.pipeline.scores.table import LITERALS, WORDS, ScoreTable
from miner.pipeline.sides import LoadedSide
from miner.settings import Settings
from miner.text.corpus import Corpus
from miner.text.numbers.labels import blank_labels_as_in

COPY = "untranslated copy"
_NEAR_MISSES = (*map(label_of, KINDS), LITERALS)


class Reasons:
    """At most one reason for each row: the first that is given."""

    def __init__(self, size: int) -> None:
        self._names, self._numbers = [""], np.zeros(size, np.int8)

    def give(self, name: str, rows: Bools | Ints) -> None:
        if name not in self._names:
            self._names.append(name)
        self._numbers[rows] = np.where(self._numbers[rows], self._numbers[rows], self._names.index(name))

    @property
    def given(self) -> Bools:
        return self._numbers > 0

    def by_name(self) -> dict[str, Bools]:
        return {name: self._numbers == number for number, name in enumerate(self._names) if number}

    def counts(self, among: Bools) -> dict[str, int]:
        return {name: int((rows & among).sum()) for name, rows in self.by_name().items()}

    def of(self, row: int) -> str:
        return self._names[int(self._numbers[row])]


class Verdicts(NamedTuple):
    """For each row. Those with the same `text` repeat each other, but for case and punctuation."""

    scores: Floats
    junk: Reasons
    near_misses: Reasons
    text: Ints


def judge_pairs(source: LoadedSide, target: LoadedSide, settings: Settings, reading: ReadOptions) -> Verdicts:
    size = len(source.corpus)
    junk, text = _screened(source.corpus, target.corpus, settings.keep_junk)
    usable = np.flatnonzero(~junk.given)
    distinct = np.sort(usable[np.unique(text[usable], return_index=True)[1]])
    # Each row's place among the distinct ones. Junk gets one past the end.
    places = np.full(size, len(distinct))
    places[text[distinct]] = np.arange(len(distinct))
    places = np.where(junk.given, len(distinct), places[text])

    def for_each_row(values: Floats | Bools) -> Floats:
        return np.asarray(np.append(values, 0)[places], np.float32)

    with mining_in_memory(_part(source, distinct), _part(target, distinct), settings, reading) as mining:
        # Now a sentence is boilerplate only if it stands with many different partners.
        late = _junk_among(mining.source.junk, mining.target.junk, mining.corpora, settings.keep_junk)
        table = _scored(mining, Pairs.row_for_row(len(distinct)).take(~late.given))
    scores, kinds = np.zeros(len(distinct), np.float32), np.zeros(len(distinct), np.float32)
    scores[~late.given], kinds[~late.given] = table.scores, _near_miss_kinds(table)
    for name, rows in late.by_name().items():
        junk.give(name, for_each_row(rows) > 0)
    near_misses = Reasons(size)
    for number, kind in enumerate(_NEAR_MISSES, 1):
        near_misses.give(f"near miss, {kind}", for_each_row(kinds) == number)
    return Verdicts(for_each_row(scores), junk, near_misses, text)


def _screened(source: Corpus, target: Corpus, keep_junk: bool) -> tuple[Reasons, Ints]:
    """The junk, and a number for each distinct pair of texts."""
    foreign = (Foreign.none(source), Foreign.none(target)) if keep_junk else foreign_rows(source, target)
    left, right = screen(source, target, foreign[0], keep_junk), screen(target, source, foreign[1], keep_junk)
    for side in left, right:
        side.dropped.pop(BOILERPLATE, None)
    text = np.unique(Pairs.of(left.original, right.original).codes(), return_inverse=True)[1]
    return _junk_among(left, right, (source, target), keep_junk), text


def _junk_among(
    left: JunkFilter, right: JunkFilter, corpora: tuple[Corpus, Corpus], keep_junk: bool
) -> Reasons:
    pairs = Pairs.row_for_row(len(corpora[0]))
    found = [(name, side.dropped[name]) for name in left.dropped for side in (left, right)]
    if not keep_junk:
        found.append((COPY, np.flatnonzero(Copies(*corpora).among(pairs))))
    reasons = Reasons(pairs.size)
    # A copy has a side in the wrong language too, but "copy" says more.
    for name, rows in sorted(found, key=lambda each: each[0] in (OTHER_SIDE, THIRD, BOILERPLATE)):
        reasons.give(name, rows)
    return reasons


def _part(side: LoadedSide, rows: Ints) -> LoadedSide:
    """A corpus of its own, so that word frequencies, rivals and self-training know only these rows."""
    corpus = side.corpus
    if len(rows) < len(corpus):
        with progress.silence():
            corpus = Corpus.from_sentences(map(corpus.sentence, rows.tolist()), corpus.language)
        blank_labels_as_in(side.corpus, rows, corpus)
    return LoadedSide(side.name, corpus, is_sorted=True, scores=side.scores[rows])


def _scored(mining: Mining, pairs: Pairs) -> ScoreTable:
    if mining.scorer.uses_rivals or mining.settings.rounds:
        # The other lines of the file are the rivals, and its good pairs teach the lexicon.
        mining.cascade.add_candidates(pairs)
        mining.run()
    if mining.embedded:
        progress.note(mining.embedded.describe())
    return mining.scored_alone(pairs)


def _near_miss_kinds(table: ScoreTable) -> Ints:
    """For the pairs that would be likely but for one of `_NEAR_MISSES`, its number from 1; else 0."""
    exact = table.near_misses[:, 0]
    if table.near_misses.shape[1] == 1:
        return np.zeros(len(table), np.int64)
    kinds = np.where(exact < 0.5, 1 + table.near_misses[:, 1:].argmax(axis=1), 0)
    kinds[table.scored_by(LITERALS)] = len(_NEAR_MISSES)
    return np.where(table.added[WORDS] >= 0, kinds, 0)
