"""The beam search of Tillmann (2009, section 3)."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Bools, Floats, Ints, Pairs
from miner.kernels import kernel
from miner.scoring.lengths import LENGTH_RATIO, stems_in
from miner.scoring.maxent.matching import Model1, empty_cache, extend, start
from miner.text.basics import UNDATED

DEFAULT_BEAM = 20
# The first pruning keeps one hypothesis in this many, and each later one half, down to the beam.
_FIRST_CUT = 16


class Calendar(NamedTuple):
    """The targets that may be proposed, by date with the undated first, and each source's date."""

    rows: Ints
    days: Ints
    lengths: Ints
    source_days: Ints
    # Negative for no window.
    window: int

    @classmethod
    def of(
        cls, model: Model1, usable: Bools, source_days: Ints, target_days: Ints, window: int | None
    ) -> "Calendar":
        rows = np.flatnonzero(usable).astype(np.int32)
        rows = rows[np.argsort(target_days[rows], kind="stable")]
        lengths = model.target.lengths(rows)
        return cls(rows, target_days[rows], lengths, source_days, -1 if window is None else window)


def search(model: Model1, calendar: Calendar, weights: Floats, rows: Ints, beam: int, hits: int) -> Pairs:
    """Each row's `hits` best final hypotheses, the best first. A `beam` of 0 prunes nothing."""
    everything = len(calendar.rows)
    beam = min(beam or everything, everything)
    found = _search(model, calendar, weights.astype(np.float32), rows.astype(np.int32), beam, min(hits, beam))
    places, ranks = np.nonzero(found >= 0)
    return Pairs.of(rows[places], found[places, ranks])


@kernel
def targets_for(calendar: Calendar, row: int, length: int) -> Ints:
    """The targets within the date window of a source sentence that pass the length-ratio filter."""
    day, days = calendar.source_days[row], calendar.days
    undated = np.searchsorted(days, UNDATED, side="right")
    first, last = undated, len(days)
    if calendar.window >= 0 and day != UNDATED:
        first = max(undated, np.searchsorted(days, day - calendar.window))
        last = np.searchsorted(days, day + calendar.window, side="right")
    targets = np.empty(undated + last - first + 1, np.int32)
    count = 0
    for begin, end in (0, undated), (first, last):
        for place in range(begin, end):
            other = calendar.lengths[place]
            targets[count] = calendar.rows[place]
            count += max(length, other) < LENGTH_RATIO * min(length, other)
    return targets[:count]


@kernel
def _search(model: Model1, calendar: Calendar, weights: Floats, rows: Ints, beam: int, hits: int) -> Ints:
    found = np.full((len(rows), hits), -1, np.int32)
    cache = empty_cache(model)
    for place, row in enumerate(rows):
        words = stems_in(model.source, row)
        targets = targets_for(calendar, row, len(words))
        features, runs = start(model, words, targets, cache), np.zeros(len(targets), np.int32)
        size = len(targets) // _FIRST_CUT
        for word in words:
            if len(targets) > beam:
                kept = _best(features, weights, max(size, beam))
                targets, features, runs = targets[kept], features[kept], runs[kept]
                size //= 2
            extend(model, word, targets, features, runs, cache)
        scores = _matching_scores(features, weights)
        by_row = np.argsort(targets, kind="mergesort")
        best = by_row[np.argsort(-scores[by_row], kind="mergesort")[:hits]]
        found[place, : len(best)] = targets[best]
    return found


@kernel
def _matching_scores(features: Floats, weights: Floats) -> Floats:
    scores = np.zeros(len(features), np.float32)
    for number in range(len(features)):
        for feature in range(len(weights)):
            scores[number] += weights[feature] * features[number, feature]
    return scores


@kernel
def _best(features: Floats, weights: Floats, size: int) -> Ints:
    """Histogram pruning: the places of the `size` highest partial scores. Ties go to the earlier."""
    scores = _matching_scores(features, weights)
    lowest = np.partition(scores, len(scores) - size)[len(scores) - size]
    ties = size - np.sum(scores > lowest)
    kept = np.empty(size, np.int64)
    count = 0
    for number, score in enumerate(scores):
        if score > lowest or (score == lowest and ties > 0):
            ties -= score == lowest
            kept[count] = number
            count += 1
    return kept
