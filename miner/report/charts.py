"""The geometry of the report's charts, in the units of their SVG view box."""

import math
from typing import NamedTuple

import numpy as np

from miner.arrays import Floats
from miner.report.content import Curve

LEFT, RIGHT, TOP, BOTTOM = 60, 502, 28, 226

_BINS = 40
_CURVE_POINTS = 400
# Beyond this ratio between the tallest and a typical bar, a linear scale would flatten all but one.
_STEEP = 20


class Tick(NamedTuple):
    position: float
    label: str


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    low: float
    high: float
    pairs: int
    kept: bool


class Histogram(NamedTuple):
    bars: list[Bar]
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    threshold_x: float
    logarithmic: bool


class Point(NamedTuple):
    x: float
    y: float
    threshold: float
    precision: float
    recall: float
    f1: float


class CurveChart(NamedTuple):
    """`chosen` is the point at the run's threshold, if any pair reaches it."""

    line: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    best: Point
    chosen: Point | None


def histogram(scores: Floats, threshold: float) -> Histogram | None:
    scores = scores[np.isfinite(scores)]
    if not len(scores):
        return None
    low, high = float(scores.min()), float(scores.max())
    if low >= 0 and high <= 1:
        low, high = 0.0, min(max(math.ceil(10 * high) / 10, threshold, 0.1), 1.0)
    elif low == high:
        low, high = low - 1, high + 1
    # One edge lies on the threshold, so that no bar holds both kept and rejected pairs.
    step, anchor = (high - low) / _BINS, min(max(threshold, low), high)
    first, last = math.floor((low - anchor) / step + 1e-6), math.ceil((high - anchor) / step - 1e-6)
    kept = scores >= threshold
    last = max(last, int(kept.any()))
    first = min(first, -int(not kept.all()))
    bins = np.floor((scores.astype(np.float64) - anchor) / step + 1e-6).astype(np.int64)
    bins = np.where(kept, bins.clip(0, last - 1), bins.clip(first, -1))
    counts = np.bincount(bins - first, minlength=last - first)
    low, high = anchor + first * step, anchor + last * step

    tallest = int(counts.max())
    logarithmic = bool(tallest > _STEEP * np.median(counts[counts > 0]))
    levels = (
        [10.0**n for n in range(len(str(tallest)))] if logarithmic else _round_values(0, tallest, least=1)
    )

    def y(count: float) -> float:
        share = math.log1p(count) / math.log1p(tallest) if logarithmic else count / tallest
        return _scale(share, BOTTOM, TOP)

    def x(score: float) -> float:
        return _scale((score - low) / (high - low), LEFT, RIGHT)

    bars = []
    for place in np.flatnonzero(counts).tolist():
        start, count = low + place * step, int(counts[place])
        top, width = min(y(count), BOTTOM - 1), x(start + step) - x(start) - 1
        bars.append(Bar(x(start), top, width, BOTTOM - top, start, start + step, count, place + first >= 0))
    x_ticks = [Tick(x(value), f"{value:g}") for value in _round_values(low, high)]
    return Histogram(bars, x_ticks, [Tick(y(n), f"{n:,.0f}") for n in levels], x(anchor), logarithmic)


def curve_chart(curve: Curve | None, threshold: float) -> CurveChart | None:
    if curve is None or not len(curve.thresholds):
        return None
    order = np.argsort(-curve.thresholds, kind="stable")
    thresholds, precision, recall = curve.thresholds[order], curve.precision[order], curve.recall[order]
    f1 = 2 * precision * recall / np.maximum(precision + recall, 1e-30)

    def point(place: int) -> Point:
        values = [float(column[place]) for column in (thresholds, precision, recall, f1)]
        return Point(_scale(values[2], LEFT, RIGHT), _scale(values[1], BOTTOM, TOP), *values)

    # Points are spaced along the drawn line, since nearly all thresholds lie in its falling tail.
    length = np.cumsum(np.abs(np.diff(precision, prepend=precision[0])) + np.diff(recall, prepend=recall[0]))
    drawn = np.unique(np.searchsorted(length, np.linspace(0, length[-1], _CURVE_POINTS)))
    line = " ".join(f"{spot.x},{spot.y}" for spot in map(point, drawn))
    shares = np.linspace(0, 1, 6).tolist()
    x_ticks = [Tick(_scale(share, LEFT, RIGHT), f"{share:.0%}") for share in shares]
    y_ticks = [Tick(_scale(share, BOTTOM, TOP), f"{share:.0%}") for share in shares]
    reached = int(np.count_nonzero(thresholds >= threshold))
    return CurveChart(
        line, x_ticks, y_ticks, point(int(f1.argmax())), point(reached - 1) if reached else None
    )


def _scale(share: float, start: float, end: float) -> float:
    return round(start + share * (end - start), 1)


def _round_values(low: float, high: float, least: float = 0) -> list[float]:
    """About five multiples of 1, 2 or 5 times a power of ten, from `low` to `high`."""
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(least, next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough))
    return [n * step for n in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]
