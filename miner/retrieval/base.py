"""What every candidate search offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from miner.arrays import Bools, Ints, Pairs
from miner.index.protocol import Index, Unit
from miner.lexicon.lookup import Glosses
from miner.scoring.base import Task
from miner.text.corpus import Corpus


@dataclass(frozen=True)
class Side:
    """A corpus to search. `index` opens or builds an index on first use; `usable` is false for junk."""

    corpus: Corpus
    usable: Bools
    index: Callable[[Unit], Index]


class Search(ABC):
    """Finds partners in `searched` for the sentences of `asking`.

    `task` is always source to target. When searching `backward`, the targets ask. `glosses` translate
    their words in the lexicon's place.
    """

    def __init__(
        self,
        task: Task,
        source: Side,
        target: Side,
        *,
        hits: int,
        backward: bool = False,
        glosses: Glosses | None = None,
    ) -> None:
        self.glosses = glosses
        self.task, self.settings, self.hits, self.backward = task, task.settings, hits, backward
        self.asking, self.searched = (target, source) if backward else (source, target)
        self.lexicon = task.lexicon.flipped() if backward else task.lexicon
        self.prepare()

    @abstractmethod
    def prepare(self) -> None:
        """Build the tables and open the indexes that `candidates` needs."""

    @abstractmethod
    def candidates(self, rows: Ints) -> Pairs:
        """(asking row, usable searched row) pairs for ascending `rows`: grouped by row, the best first,
        at most `hits` each. Thread-safe, and a row's result does not depend on the other rows.
        """
