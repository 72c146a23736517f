"""A cascade: a quick score for every candidate, then word links and the networks for a shortlist."""

from collections.abc import Callable
from copy import copy
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy import sparse

from miner.arrays import ABSENT, Bools, Floats, Groups, Ints, Pairs, ranks_within
from miner.kernels import batches, ordered_map
from miner.lexicon.table import Lexicon
from miner.scoring.base import Contribution, Learnt, Link, Scored, Scorer, Task
from miner.scoring.default.evidence import quick_scores
from miner.scoring.default.features import sentence_features
from miner.scoring.default.links import tie_words
from miner.scoring.default.model import (
    ALL_FEATURES,
    SHIPPED,
    Measures,
    Model,
    own_features,
    probabilities,
    usual_ratios,
)
from miner.scoring.default.rivals import quick_rivals
from miner.scoring.default.tables import Language, language_of
from miner.scoring.default.vocabulary import Vocabulary
from miner.text.joining import JoinedCorpus

_BATCH = 5000
_SHOWN_STRENGTH = 0.25
_LEAST_TRANSLATION = 0.03
_LEAST_CONTENDERS = 15_000

Languages = tuple[Language, Language]
Measure = Callable[[Language, Language, Pairs], Floats]


class _Memo:
    """The values of the pairs that were last asked for. After a further search, most are asked for again."""

    def __init__(self) -> None:
        self._codes: Ints = np.zeros(0, np.int64)
        self._values: Floats = np.zeros(0, np.float32)

    def get(self, pairs: Pairs, compute: Callable[[Pairs], Floats]) -> Floats:
        codes = pairs.codes()
        places = np.searchsorted(self._codes, codes)
        known = np.append(self._codes, -1)[places] == codes
        new = compute(pairs.take(~known))
        values = np.empty((pairs.size, *new.shape[1:]), np.float32)
        values[~known] = new
        if known.any():
            values[known] = self._values[places[known]]
        self._codes, self._values = codes, values
        return values


class DefaultScorer(Scorer):
    threshold = 0.5
    hits = 25
    rounds = 10
    uses_rivals = True
    calibrated = True

    def __init__(self, task: Task, learnt: Learnt | None = None) -> None:
        super().__init__(task, learnt)
        self._vocabularies = Vocabulary(task.source), Vocabulary(task.target)
        self._build_tables()

    @cached_property
    def model(self) -> Model:
        return Model.read(self.task.settings.model or SHIPPED)

    def after(self, learnt: Learnt) -> Self:
        scorer = copy(self)
        scorer.learnt, scorer.lexicon = learnt, self.merge(learnt.lexicon)
        scorer._build_tables()
        return scorer

    def score(self, pairs: Pairs) -> Floats:
        """One direction of the quick score, which is enough to tell which hits to keep."""
        return self._each_with_its_lexicon(quick_scores, pairs)

    def quick_both_ways(self, pairs: Pairs) -> Floats:
        by_target = np.argsort(pairs.target, kind="stable")
        scores = self.score_all(pairs)
        scores[by_target] += self._on_all_workers(_quick_backward, pairs.take(by_target))
        return scores / np.float32(2)

    def judge(self, candidates: Pairs, required: Pairs | None = None) -> Scored:
        measures = self.measure(candidates, required)
        return Scored(
            measures.pairs, probabilities(self.model.decider.log_odds(self.model.features(measures)))
        )

    def measure(self, candidates: Pairs, required: Pairs | None = None) -> Measures:
        quick = self._quick.get(candidates, self.quick_both_ways)
        rivals = quick_rivals(candidates, quick)
        room = int(min(np.count_nonzero(np.bincount(rows)) for rows in candidates))
        listed = _shortlist(candidates, quick, rivals, room)
        if required is not None:
            listed |= np.isin(candidates.codes(), required.codes())
        pairs, rivals = candidates.take(listed), rivals[listed]
        features = self._features.get(pairs, partial(self._on_all_workers, sentence_features))
        own = own_features(features, usual_ratios(features, rivals[:, :, 0].min(axis=1)))
        return Measures(pairs, own, rivals, room)

    def measure_groups(self, measure: Measure, groups: Groups) -> Floats:
        """`measure` each group as a pair of two sentences."""
        if not groups.is_joined.any():
            return self._each_with_its_lexicon(measure, groups.firsts())
        source, target = (
            JoinedCorpus(self.task.source, groups.source),
            JoinedCorpus(self.task.target, groups.target),
        )

        def measure_joined(left: Language, right: Language, rows: Pairs) -> Floats:
            left = left._replace(tokens=source.tokens, offsets=source.offsets)
            return measure(left, right._replace(tokens=target.tokens, offsets=target.offsets), rows)

        rows = Pairs.of(np.arange(groups.size), np.arange(groups.size))
        return self._each_with_its_lexicon(measure_joined, rows, self._have_taught(groups))

    @property
    def characters(self) -> tuple[Floats, Floats]:
        """The length of each sentence of both sides."""
        return self._vocabularies[0].characters, self._vocabularies[1].characters

    @property
    def stem_tables(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """P(stem | stem) in both directions, without what only one pair has taught."""
        source, target = (len(vocabulary.views[0]) for vocabulary in self._vocabularies)
        return _stem_table(self._held_out[0], source, target), _stem_table(self._held_out[1], target, source)

    def links(self, source: int, target: int) -> list[Link]:
        return self.joined_links(Groups.of(Pairs.of([source], [target])))

    def joined_links(self, group: Groups) -> list[Link]:
        left, right = (
            np.concatenate([corpus.tokens_of(row) for row in rows[rows != ABSENT]])
            for corpus, rows in zip((self.task.source, self.task.target), group, strict=True)
        )
        if not len(left) or not len(right):
            return []
        first = np.full(max(len(language.background) for language in self._languages), -1, np.int32)
        languages = self._held_out if self._have_taught(group)[0] else self._languages
        strengths = tie_words(*languages, left, right, first)[0]
        places = (np.arange(len(left))[:, None] + 0.5) / len(left) - (np.arange(len(right)) + 0.5) / len(
            right
        )
        near = strengths * np.exp(-2 * np.abs(places))
        best = (near == near.max(axis=0)) & (near >= 0.6 * near.max(axis=1, keepdims=True))
        linked = np.argwhere(best & (strengths >= _SHOWN_STRENGTH))
        return [Link(int(i), int(j), float(strengths[i, j])) for i, j in linked]

    def contributions(self, source: int, target: int, candidates: Pairs) -> list[Contribution]:
        pair = Pairs.of([source], [target])
        measures = self.measure(candidates, pair)
        features = self.model.features(measures)[measures.pairs.codes() == pair.codes()][0]
        return self.model.decider.explain(features, ALL_FEATURES)

    def _build_tables(self) -> None:
        self._languages = self._held_out = self._languages_of(self.lexicon)
        self._quick, self._features = _Memo(), _Memo()
        if self.learnt:
            self._held_out = self._languages_of(self.merge(self.learnt.held_out))
            taught = self.learnt.pairs
            shape = len(self.task.source), len(self.task.target)
            self._taught = sparse.csr_array((np.ones(taught.size, np.bool_), taught), shape=shape)

    def _languages_of(self, lexicon: Lexicon) -> Languages:
        source, target = self._vocabularies
        sides = (source, target, lexicon), (target, source, lexicon.flipped())
        left, right = ordered_map(lambda side: language_of(*side), sides, self.task.settings.workers)
        return left, right

    def _on_all_workers(self, measure: Measure, pairs: Pairs) -> Floats:
        parts = [pairs.take(batch) for batch in batches(pairs.size, _BATCH)] or [pairs]
        measure_part = partial(self._each_with_its_lexicon, measure)
        return np.concatenate(list(ordered_map(measure_part, parts, self.task.settings.workers)))

    def _each_with_its_lexicon(self, measure: Measure, pairs: Pairs, taught: Bools | None = None) -> Floats:
        """A pair that taught the lexicon is measured without what it taught."""
        if not self.learnt or not pairs.size:
            return measure(*self._languages, pairs)
        taught = self._taught[pairs.source, pairs.target] if taught is None else taught
        others = measure(*self._languages, pairs.take(~taught))
        values = np.empty((pairs.size, *others.shape[1:]), np.float32)
        values[~taught], values[taught] = others, measure(*self._held_out, pairs.take(taught))
        return values

    def _have_taught(self, groups: Groups) -> Bools:
        if not self.learnt:
            return np.zeros(groups.size, np.bool_)
        group, members = groups.members()
        return np.bincount(group, self._taught[members.source, members.target], groups.size) > 0


def _stem_table(language: Language, stems: int, other_stems: int) -> sparse.csr_array:
    """The stems come first among a language's terms."""
    offsets, terms, probabilities = language.table
    end = offsets[stems]
    likely = probabilities[:end] * (probabilities[:end] >= _LEAST_TRANSLATION)
    table = sparse.csr_array(
        (likely, terms[:end], offsets[: stems + 1]), shape=(stems, other_stems), copy=True
    )
    table.eliminate_zeros()
    return table


def _quick_backward(source: Language, target: Language, pairs: Pairs) -> Floats:
    return quick_scores(target, source, pairs.flipped())


def _shortlist(candidates: Pairs, quick: Floats, rivals: Floats, room: int) -> Bools:
    """Every clear leader, as many of the next most promising as can be afforded, and the rivals of both."""
    margin, lead = rivals[:, :, 0].min(axis=1), quick - rivals[:, :, 1].mean(axis=1)
    promise, affordable = lead + np.minimum(margin, 0), max(_LEAST_CONTENDERS, room // 4)
    least = np.partition(promise, -affordable)[-affordable] if len(promise) > affordable else -np.inf
    contending = ((margin > -0.05) & (lead > 0.3)) | (promise >= max(least, -0.25))
    listed: Bools = contending.copy()
    for rows in candidates:
        involved = np.bincount(rows, contending)[rows] > 0
        listed[involved] |= ranks_within(rows[involved], quick[involved]) < 2
    return listed
