"""The vectors that a run has paid for, and what is left of its budget."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from miner.arrays import ABSENT, Bools, Floats, Groups, Ints, Rows, log_odds_of
from miner.encoder.calibration import Calibration
from miner.encoder.neighbours import unit
from miner.encoder_options import ALL
from miner.kernels import batches
from miner.progress import counted
from miner.records import Sentence
from miner.text.corpus import Corpus

# Without a budget, a run may embed this many sentences however small it is.
_LEAST_SENTENCES = 1000
# What a sentence costs besides its tokens.
_OVERHEAD = 3
_SURE, _SURE_PAIRS, _LEAST_DOUBT = 0.9, 60, 0.004
_TRIAL_SHARE = 0.3
_RANDOM_PAIRS = 500
_BATCH = 5000


class VectorSource(Protocol):
    def vectors(self, sentences: Sequence[Sentence]) -> Floats: ...


class Spent(NamedTuple):
    """`heeded` and `useless` count the runs or slices that found the encoder so. `reused` were stored."""

    sentences: int = 0
    tokens: int = 0
    all_tokens: int = 0
    heeded: int = 0
    useless: int = 0
    reused: int = 0

    def describe(self) -> str:
        share = self.tokens / max(self.all_tokens, 1)
        parts = [f"Encoder: embedded {counted(self.sentences, 'sentence')}, {share:.1%} of the text"]
        if self.reused:
            parts.append(f"{self.reused:,} of them were stored already")
        if self.useless and not self.heeded:
            parts.append("it seems to lack one of the languages, so its cosines were not used")
        elif self.sentences and not self.heeded:
            parts.append("its cosines did not separate the pairs that were in doubt, and were not used")
        return "; ".join(parts)


class Embeddings:
    """`budget` is as the user gave it, and `usual_share` stands in for none."""

    def __init__(
        self, source: VectorSource, corpora: tuple[Corpus, Corpus], budget: str | None, usual_share: float
    ) -> None:
        self.source, self._corpora = source, corpora
        # Sentences are numbered through both sides, the source first.
        self._tokens = np.concatenate([corpus.lengths for corpus in corpora])
        self._places = np.full(len(self._tokens), ABSENT, np.int32)
        self._vectors: Floats = np.zeros((0, 1), np.float16)
        self._costs, self._budget = _costs_and_budget(self._tokens, budget, usual_share)
        self.takes_all, self._is_heeded, self._is_useless = budget == ALL, False, False

    def numbers(self, side: int, rows: Rows) -> Ints:
        return np.where(rows == ABSENT, ABSENT, rows + side * len(self._corpora[0]))

    def _members(self, groups: Groups) -> Ints:
        """[group, member]: the numbers of the sentences on both sides."""
        return np.hstack([self.numbers(side, rows) for side, rows in enumerate(groups)])

    def _tokens_in(self, groups: Groups) -> Ints:
        return np.asarray(np.append(self._tokens, 0)[self._members(groups)].sum(axis=1))

    def consult(
        self, groups: Groups, scores: Floats, share: float, among: Bools | slice = slice(None)
    ) -> Calibration:
        """Embed the doubtful ones `among` the groups, up to that share of the budget, and calibrate.

        An encoder that proves useless on the first of them is asked no further.
        """
        if self.takes_all:
            self.embed(self._members(groups).ravel(), 1)
        wanted = self._doubtful(groups.take(among), scores[among])
        for part in _TRIAL_SHARE, share:
            self.embed(wanted, part)
            fit = self.calibration(self.cosines(groups), log_odds_of(scores))
            if fit.is_useless:
                break
        self._is_heeded, self._is_useless = bool(fit.trust), fit.is_useless
        return fit

    def calibration(self, cosines: Floats, log_odds: Floats) -> Calibration:
        source, target, random = self.rows(0), self.rows(1), np.random.default_rng(0)
        size = _RANDOM_PAIRS if len(source) and len(target) else 0
        drawn = Groups(random.choice(source, (size, 1)), random.choice(target, (size, 1)))
        return Calibration.of(cosines, log_odds, self.cosines(drawn))

    def _doubtful(self, groups: Groups, scores: Floats) -> Ints:
        """The sentences that are worth embedding, best first.

        A few sure pairs show what a right one looks like. The others follow by their doubt for each token.
        """
        sure = np.flatnonzero(scores > _SURE)
        is_known = self._has(groups.take(sure))
        wanted, sure = max(_SURE_PAIRS - is_known.sum(), 0), sure[~is_known]
        sure = sure[:: max(len(sure) // max(wanted, 1), 1)][:wanted]
        doubt = np.minimum(scores, 1 - scores)
        places = np.flatnonzero(doubt >= _LEAST_DOUBT)
        places = places[np.argsort(-doubt[places] / self._tokens_in(groups.take(places)), kind="stable")]
        return self._members(groups.take(np.append(sure, places))).ravel()

    def embed(self, numbers: Ints, share: float) -> None:
        """In their order, until that `share` of the budget is spent."""
        numbers = numbers[np.sort(np.unique(numbers, return_index=True)[1])]
        numbers = numbers[(numbers != ABSENT) & (self._places[numbers] == ABSENT)]
        spent = self._costs[self._places != ABSENT].sum()
        numbers = numbers[spent + np.cumsum(self._costs[numbers]) <= share * self._budget]
        parts = [
            self.source.vectors(self._sentences(numbers[batch])) for batch in batches(len(numbers), _BATCH)
        ]
        if parts:
            self._places[numbers] = len(self._vectors) + np.arange(len(numbers))
            self._vectors = np.concatenate([self._vectors, *parts] if len(self._vectors) else parts)

    def _has(self, groups: Groups) -> Bools:
        return np.asarray((np.append(self._places, 0)[self._members(groups)] != ABSENT).all(axis=1))

    def rows(self, side: int) -> Rows:
        """Those that are embedded."""
        return np.flatnonzero(np.split(self._places, [len(self._corpora[0])])[side] != ABSENT)

    def vectors(self, side: int, members: Rows) -> Floats:
        """For [group, member]. Joined sentences get the sum of their vectors, weighted by their length."""
        numbers = self.numbers(side, members)
        weights = np.where(numbers == ABSENT, 0, self._tokens[numbers].clip(1)).astype(np.float32)
        return unit(np.einsum("gm,gmd->gd", weights, self._vectors[self._places[numbers]].astype(np.float32)))

    def cosines(self, groups: Groups) -> Floats:
        """nan where a sentence is not embedded."""
        cosines, known = np.full(groups.size, np.nan, np.float32), np.flatnonzero(self._has(groups))
        for batch in batches(len(known), _BATCH // groups.source.shape[1]):
            source, target = (self.vectors(*each) for each in enumerate(groups.take(known[batch])))
            cosines[known[batch]] = (source * target).sum(axis=1)
        return cosines

    @property
    def spent(self) -> Spent:
        tokens = self._tokens[self._places != ABSENT]
        return Spent(
            len(tokens), int(tokens.sum()), int(self._tokens.sum()), self._is_heeded, self._is_useless
        )

    def _sentences(self, numbers: Ints) -> list[Sentence]:
        source, target = self._corpora
        return [
            source.sentence(number) if number < len(source) else target.sentence(number - len(source))
            for number in numbers.tolist()
        ]


def _costs_and_budget(tokens: Ints, budget: str | None, usual_share: float) -> tuple[Ints, float]:
    if budget and budget.isdecimal():
        return np.ones_like(tokens), float(budget)
    costs = tokens + _OVERHEAD
    if budget:
        return costs, np.inf if budget == ALL else float(budget[:-1]) / 100 * costs.sum()
    return costs, max(usual_share, _LEAST_SENTENCES / max(len(costs), 1)) * costs.sum()
