"""The beam search as a source of candidates."""

import numpy as np

from miner.arrays import Ints, Pairs
from miner.retrieval.base import Search
from miner.retrieval.exhaustive.beam import DEFAULT_BEAM, Calendar, search
from miner.scoring.maxent.matching import FLIPPED, Model1
from miner.scoring.maxent.training import weights_for

# Without a lexicon nearly every word is uncovered, and the classifier would just prefer short sentences.
# These weights count the words that two sentences share instead.
_SHARED_WORDS = np.array([0, 0, -0.02, -0.02, -0.5, -0.5, 1])


class BeamSearch(Search):
    """Needs no index. The maxent classifier guides it, whichever scorer has the last word."""

    def prepare(self) -> None:
        asking, searched = self.asking.corpus, self.searched.corpus
        self._model = Model1.of(asking, searched, self.lexicon)
        window = self.settings.window
        self._calendar = Calendar.of(self._model, self.searched.usable, asking.days, searched.days, window)
        guided = self.lexicon or self.settings.scorer == "maxent"
        weights = weights_for(self.task).features if guided else _SHARED_WORDS
        self._weights = weights[FLIPPED] if self.backward else weights
        self._beam = max(DEFAULT_BEAM, self.hits) if self.settings.beam is None else self.settings.beam

    def candidates(self, rows: Ints) -> Pairs:
        return search(self._model, self._calendar, self._weights, rows, self._beam, self.hits)
