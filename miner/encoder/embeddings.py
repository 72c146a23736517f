"""The vectors that a run has paid for, and what is left of its budget."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from miner.arrays import ABSENT, Bools, Floats, Groups, Ints, Rows
from miner.encoder.neighbours import unit
from miner.encoder.options import ALL
from miner.kernels import batches
from miner.text.corpus import Corpus

# Without a budget, a run may embed this many sentences however small it is.
_LEAST_SENTENCES = 1000
# What a sentence costs besides its tokens.
_OVERHEAD = 3
_BATCH = 5000


class VectorSource(Protocol):
    def vectors(self, texts: Sequence[str]) -> Floats: ...


class Spent(NamedTuple):
    sentences: int
    tokens: int
    all_tokens: int

    def describe(self) -> str:
        return (
            f"embedded {self.sentences:,} sentences, {self.tokens / max(self.all_tokens, 1):.1%} of the text"
        )


class Embeddings:
    """`budget` is as the user gave it, and `usual_share` stands in for none."""

    def __init__(
        self, source: VectorSource, corpora: tuple[Corpus, Corpus], budget: str | None, usual_share: float
    ) -> None:
        self._source, self._corpora = source, corpora
        # Sentences are numbered through both sides, the source first.
        self._tokens = np.concatenate([corpus.lengths for corpus in corpora])
        self._places = np.full(len(self._tokens), ABSENT, np.int32)
        self._vectors: Floats = np.zeros((0, 1), np.float16)
        self._costs, self._budget = _costs_and_budget(self._tokens, budget, usual_share)
        self.takes_all = budget == ALL

    def numbers(self, side: int, rows: Rows) -> Ints:
        return np.where(rows == ABSENT, ABSENT, rows + side * len(self._corpora[0]))

    def members(self, groups: Groups) -> Ints:
        """[group, member]: the numbers of the sentences on both sides."""
        return np.hstack([self.numbers(side, rows) for side, rows in enumerate(groups)])

    def tokens_in(self, groups: Groups) -> Ints:
        return np.asarray(np.append(self._tokens, 0)[self.members(groups)].sum(axis=1))

    def embed(self, numbers: Ints, share: float) -> None:
        """In their order, until that `share` of the budget is spent."""
        numbers = numbers[np.sort(np.unique(numbers, return_index=True)[1])]
        numbers = numbers[(numbers != ABSENT) & (self._places[numbers] == ABSENT)]
        spent = self._costs[self._places != ABSENT].sum()
        numbers = numbers[spent + np.cumsum(self._costs[numbers]) <= share * self._budget]
        parts = [self._source.vectors(self._texts(numbers[batch])) for batch in batches(len(numbers), _BATCH)]
        if parts:
            self._places[numbers] = len(self._vectors) + np.arange(len(numbers))
            self._vectors = np.concatenate([self._vectors, *parts] if len(self._vectors) else parts)

    def has(self, groups: Groups) -> Bools:
        return np.asarray((np.append(self._places, 0)[self.members(groups)] != ABSENT).all(axis=1))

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
        cosines, known = np.full(groups.size, np.nan, np.float32), np.flatnonzero(self.has(groups))
        for batch in batches(len(known), _BATCH // groups.source.shape[1]):
            source, target = (self.vectors(*each) for each in enumerate(groups.take(known[batch])))
            cosines[known[batch]] = (source * target).sum(axis=1)
        return cosines

    @property
    def spent(self) -> Spent:
        tokens = self._tokens[self._places != ABSENT]
        return Spent(len(tokens), int(tokens.sum()), int(self._tokens.sum()))

    def _texts(self, numbers: Ints) -> list[str]:
        source, target = self._corpora
        return [
            (source.sentence(number) if number < len(source) else target.sentence(number - len(source))).text
            for number in numbers.tolist()
        ]


def _costs_and_budget(tokens: Ints, budget: str | None, usual_share: float) -> tuple[Ints, float]:
    if budget and budget.isdecimal():
        return np.ones_like(tokens), float(budget)
    costs = tokens + _OVERHEAD
    if budget:
        return costs, np.inf if budget == ALL else float(budget[:-1]) / 100 * costs.sum()
    return costs, max(usual_share, _LEAST_SENTENCES / max(len(costs), 1)) * costs.sum()
