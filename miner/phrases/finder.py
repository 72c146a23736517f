"""Finds the phrases of one sentence pair: the translations of given ones, or whatever is parallel."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from miner.arrays import Floats, Ints
from miner.phrases import classifier, pesa, viterbi
from miner.phrases.evidence import disjoint, evidence
from miner.phrases.grid import Grid
from miner.phrases.model import PhraseModel
from miner.phrases.options import PhraseOptions
from miner.phrases.spans import all_spans

# The log odds against a fragment, beyond those for where it starts: the most that any language needs in
# `scripts/benchmark.py phrases.fit`, plus 1 for poorer lexicons.
FRAGMENT_PENALTY = 3.0
FRAGMENT_THRESHOLD = 0.5


class FoundPhrase(NamedTuple):
    """Phrase pairs as boxes of token positions, each with a score from 0 to 1."""

    boxes: Ints
    scores: Floats

    def take(self, which: Ints) -> "FoundPhrase":
        return FoundPhrase(self.boxes[which], self.scores[which])


class PhraseFinder:
    def __init__(self, options: PhraseOptions, model: PhraseModel) -> None:
        self.options, self.model = options, model

    def translations(self, grid: Grid, sources: Ints) -> FoundPhrase:
        """The best translation of each source span. The odds are the evidence, shared among its places."""
        width = len(grid.backward)
        boxes = self._boxes(grid, sources, all_spans(width, 1, self.options.max_length))
        found = FoundPhrase(
            boxes, expit(evidence(grid.forward, grid.backward, boxes) - np.log(max(width, 1)))
        )
        return found.take(np.flatnonzero(found.scores >= (self.options.threshold or 0)))

    def fragments(self, grid: Grid) -> FoundPhrase:
        """Translate every source span, then keep the pairs with the most evidence that do not overlap."""
        options = self.options
        sources, targets = (all_spans(n, options.min_length, options.max_length) for n in grid.forward.shape)
        boxes = self._boxes(grid, sources, targets)
        lengths = boxes[:, 3] - boxes[:, 2]
        boxes = boxes[(lengths >= options.min_length) & (lengths <= options.max_length)]
        prior = np.log(max(grid.forward.size, 1)) + FRAGMENT_PENALTY
        log_odds = evidence(grid.forward, grid.backward, boxes) - prior
        found = FoundPhrase(boxes, expit(log_odds))
        # Ranked by log odds, because the scores of good fragments all round to 1.
        order = np.argsort(-log_odds, kind="stable")
        threshold = FRAGMENT_THRESHOLD if options.threshold is None else options.threshold
        order = order[found.scores[order] >= threshold]
        return found.take(order[disjoint(boxes[order])])

    def _boxes(self, grid: Grid, sources: Ints, targets: Ints) -> Ints:
        """Each source span beside its translation, leaving out those for which the method finds none."""
        forward, backward = grid.forward, grid.backward
        if self.options.method == "pesa":
            weight, outside = self.model.target_weight, self.options.outside
            best = pesa.best_targets(forward, backward, sources, targets, weight, outside, pesa.FLOOR)
        elif self.options.method == "viterbi":
            links = viterbi.word_links(forward, backward, viterbi.NULL_ODDS_COMPARABLE)
            best = viterbi.consistent_targets(links, sources)
        else:
            candidates = classifier.Candidates.of(grid, sources, targets)
            best = classifier.likeliest_targets(candidates, self.model.classifier)
        return np.hstack([sources, best])[best[:, 1] > 0]

    def target_of(self, grid: Grid, start: int, end: int) -> Ints:
        """The span that translates one source phrase, or (0, 0)."""
        boxes = self.translations(grid, np.array([[start, end]])).boxes
        return boxes[0, 2:] if len(boxes) else np.zeros(2, np.int64)
