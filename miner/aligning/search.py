"""Aligns two texts once, with a lexicon that stays as it is."""

from collections.abc import Callable
from functools import partial

import numpy as np

from miner.aligning.choice import DEFAULT_THRESHOLD
from miner.aligning.coarse import corridor_of
from miner.aligning.lattice import Beads, Lattice, Posterior, posterior_of
from miner.aligning.mixture import quick_mixture, rescoring_mixture
from miner.aligning.prior import BeadPrior, Outline, PriorTables, fill_prior_scores, prior_scores, refitted
from miner.aligning.quick import add_quick_scores
from miner.aligning.rescoring import likeliest_tension, rescore_beads
from miner.arrays import Floats, Ints
from miner.evidence.tables import WordTables
from miner.kernels import batches, ordered_map
from miner.pipeline.selection import LOWEST_PROBABILITY

# Words are not independent, as Model 1 takes them to be.
_WORD_WEIGHT = 0.8
# Beads are rescored if they are this likely when the quick scores count half.
_PLAUSIBLE = 1e-3
_EM_STEPS = 3
_ROWS, _BEADS, _SAMPLED_BEADS = 1000, 5000, 500

# Further evidence on beads, in logs, given their probabilities so far.
Opinion = Callable[[Beads, Floats], Floats]


class BeadSearch:
    def __init__(
        self,
        tables: tuple[WordTables, WordTables],
        outlines: tuple[Outline, Outline],
        shapes: Ints,
        radius: int,
        workers: int | None,
    ) -> None:
        source, target = tables
        self._outlines, self._shapes, self._workers = outlines, shapes, workers
        self._corridor = corridor_of(source, target, radius)
        self._tables = tables
        self._mixtures = quick_mixture(source, target), quick_mixture(target, source)

    def quick(self, prior: BeadPrior) -> Posterior:
        """Every bead of the corridor, by its prior and its stems."""
        return self._posterior(prior, self._quick_scores(prior), LOWEST_PROBABILITY)

    def rescore(self, prior: BeadPrior, opinion: Opinion | None = None) -> Posterior:
        """The plausible beads, by all the evidence. The prior is refitted as it goes."""
        scores = self._quick_scores(prior)
        scores /= 2
        plausible = self._posterior(prior, scores, _PLAUSIBLE)
        beads, sure = plausible.beads, np.flatnonzero(plausible.probabilities > DEFAULT_THRESHOLD)
        parts = map(beads.take, batches(len(beads.shape), _BEADS))
        source, target = ordered_map(
            lambda sides: rescoring_mixture(*sides), [self._tables, self._tables[::-1]], self._workers
        )
        sample = beads.take(sure[:: 1 + len(sure) // _SAMPLED_BEADS])
        tension = likeliest_tension(source, target, self._shapes, sample)
        found = ordered_map(
            partial(rescore_beads, source, target, self._shapes, tension), parts, self._workers
        )
        words = _WORD_WEIGHT * np.concatenate([np.zeros(0), *found])
        places = self._corridor.cells(beads.source, beads.target), beads.shape
        scores.fill(-np.inf)
        for step in range(_EM_STEPS + bool(opinion)):
            scores[places] = words + prior_scores(PriorTables.of(prior, *self._outlines, self._shapes), beads)
            posterior = self._posterior(prior, scores, LOWEST_PROBABILITY)
            prior = self.refitted(prior, posterior)
            if opinion and step == 1:
                words += opinion(
                    beads, self._probabilities(beads, self._posterior(prior, scores, _PLAUSIBLE))
                )
        return posterior

    def refitted(self, prior: BeadPrior, posterior: Posterior) -> BeadPrior:
        return refitted(prior, *self._outlines, self._shapes, posterior)

    def _probabilities(self, beads: Beads, posterior: Posterior) -> Floats:
        places = posterior.beads.groups(self._shapes).find(beads.groups(self._shapes))
        return np.append(posterior.probabilities, 0)[places]

    def _quick_scores(self, prior: BeadPrior) -> Floats:
        corridor, shapes, (source, target) = self._corridor, self._shapes, self._mixtures
        scores = np.empty((corridor.size, len(shapes)), np.float32)
        prior_tables = PriorTables.of(prior, *self._outlines, shapes)
        self._by_rows(partial(fill_prior_scores, prior_tables, corridor, scores), len(corridor.low))
        for given, mixture, area, sizes, flipped in (
            (source.tables, target, corridor, shapes, None),
            (target.tables, source, corridor.transposed(), shapes[:, ::-1].copy(), corridor),
        ):
            add = partial(add_quick_scores, given, mixture, area, sizes, scores, _WORD_WEIGHT / 2, flipped)
            self._by_rows(add, len(area.low))
        return scores

    def _by_rows(self, work: Callable[[tuple[int, int]], None], height: int) -> None:
        list(ordered_map(work, ((part.start, part.stop) for part in batches(height, _ROWS)), self._workers))

    def _posterior(self, prior: BeadPrior, scores: Floats, least: float) -> Posterior:
        source, target = self._outlines
        skips = prior.skips[0][source.kinds], prior.skips[1][target.kinds]
        lattice = Lattice(self._corridor, self._shapes, scores, *skips, source.breaks, target.breaks)
        return posterior_of(lattice, least)
