"""What every scorer offers. A scorer gives numbers; `pipeline.selection` decides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Self

import numpy as np

from miner.arrays import Bools, Floats, Groups, Ints, Pairs
from miner.formats.options import ReadOptions
from miner.kernels import batches, ordered_map
from miner.lexicon.lookup import Glosses
from miner.lexicon.table import Lexicon, combine
from miner.settings import Settings
from miner.text.corpus import Corpus

_BATCH = 20_000


class Archive(NamedTuple):
    """The sentences of two collections, and how many of them one search can reach, if a slice cannot tell."""

    sizes: tuple[int, int]
    reach: float = 0


@dataclass(frozen=True)
class Task:
    """Two corpora to pair, and what is known before starting."""

    source: Corpus
    target: Corpus
    lexicon: Lexicon
    settings: Settings
    # Reads the user's parallel text, for a scorer that trains itself.
    seed: Callable[[], tuple[Corpus, Corpus]] | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    # The pairs that came paired and are only to be scored: distinct and sorted.
    given: Pairs = field(default_factory=lambda: Pairs.of([], []))
    # Set if the corpora are only a slice of it.
    archive: Archive | None = None


class Learnt(NamedTuple):
    """What feedback drew from confident pairs. `pairs` are those and their closest rivals.

    The sentences of pair `k` had no part in `held_out[folds[k]]`.
    """

    pairs: Pairs
    lexicon: Lexicon
    held_out: Sequence[Lexicon]
    folds: Ints


class Scored(NamedTuple):
    pairs: Pairs
    scores: Floats

    def take(self, which: Ints | Bools | slice) -> "Scored":
        return Scored(self.pairs.take(which), self.scores[which])


class ScoredGroups(NamedTuple):
    groups: Groups
    scores: Floats

    @classmethod
    def of(cls, scored: Scored) -> "ScoredGroups":
        return cls(Groups.of(scored.pairs), scored.scores)

    @classmethod
    def join(cls, parts: Sequence["ScoredGroups"]) -> "ScoredGroups":
        scores = np.concatenate([np.zeros(0, np.float32), *(part.scores for part in parts)])
        return cls(Groups.join(part.groups for part in parts), scores)

    def take(self, which: Ints | Bools | slice) -> "ScoredGroups":
        return ScoredGroups(self.groups.take(which), self.scores[which])


class Link(NamedTuple):
    """Two linked tokens, by position in their sentences, and the link's strength from 0 to 1."""

    source: int
    target: int
    strength: float


class Contribution(NamedTuple):
    """A feature's value, and what it added to the score (to the log odds, for a classifier)."""

    feature: str
    value: float
    added: float


class Scorer(ABC):
    threshold: float
    # Candidates kept for each sentence, besides those that could be selected. Feedback may promote them.
    kept = 8
    # Hits for each sentence, and feedback rounds, unless the user says otherwise.
    hits = 100
    rounds: ClassVar[int] = 0
    # Whether a score depends on the target's other candidates, which takes a search backwards.
    uses_rivals: ClassVar[bool] = False
    # Whether a score is the probability that the pair is right.
    calibrated: ClassVar[bool] = False

    def __init__(self, task: Task, learnt: Learnt | None = None) -> None:
        self.task = task
        self.learnt = learnt
        self.lexicon = self.merge(learnt.lexicon) if learnt else task.lexicon

    @abstractmethod
    def score(self, pairs: Pairs) -> Floats:
        """A float32 score for each pair on its own. Pairs come grouped by source. Thread-safe."""

    @abstractmethod
    def links(self, source: int, target: int) -> list[Link]: ...

    def joined_links(self, group: Groups) -> list[Link]:
        """Of one group. Positions count on through its sentences. A scorer that joins none has only pairs."""
        return self.links(int(group.source[0, 0]), int(group.target[0, 0]))

    @abstractmethod
    def contributions(self, source: int, target: int, candidates: Pairs) -> list[Contribution]:
        """Why the pair scores as it does among `candidates`, which hold it."""

    def all_contributions(self, pairs: Pairs, candidates: Pairs) -> Iterator[list[Contribution]]:
        for source, target in zip(pairs.source.tolist(), pairs.target.tolist(), strict=True):
            yield self.contributions(source, target, candidates)

    def judge(self, candidates: Pairs, required: Pairs | None = None) -> Scored:
        """Final scores of distinct, sorted candidates. Hopeless ones may be left out, unless `required`."""
        return Scored(candidates, self.score_all(candidates))

    def score_all(self, pairs: Pairs) -> Floats:
        parts = (pairs.take(batch) for batch in batches(pairs.size, _BATCH))
        scores = ordered_map(self.score, parts, self.task.settings.workers)
        return np.concatenate([np.zeros(0, np.float32), *scores])

    def glosses(self, backward: bool) -> Glosses | None:
        """For queries, if the scorer has better translations than those of its lexicon's stems."""
        return None

    def confident_score(self) -> float:
        """Feedback learns from pairs that score at least this."""
        return self.threshold

    def merge(self, learnt: Lexicon) -> Lexicon:
        """The given lexicon, improved by a learnt one."""
        return combine([self.task.lexicon, learnt]) if learnt else self.task.lexicon

    def after(self, learnt: Learnt) -> Self:
        return type(self)(self.task, learnt)
