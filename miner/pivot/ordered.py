"""Aligns two bitexts that run in the same order (Pontes, section 2)."""

import tempfile
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, product

from miner.pivot.anchors import FULL_WEIGHT, heaviest_chain, partners
from miner.pivot.rows import Row, Rung
from miner.pivot.window import Window

_FIRST_WIDTH = 16
# An anchor is trusted when two full lines and this much for each line searched agree from it onwards.
# Stock phrases shared by chance grow with the width of the search, but far more slowly.
_WEIGHT_PER_LINE = 2


def align_ordered(left_rows: Iterator[Row], right_rows: Iterator[Row], look_ahead: int) -> Iterator[Rung]:
    with tempfile.TemporaryFile() as scratch:
        left, right = Window(left_rows, look_ahead, scratch), Window(right_rows, look_ahead, scratch)
        yield from _follow(left, right)
        while left.rows and right.rows:
            for i, j in _anchors(left, right):
                if i >= left.position and j >= right.position:
                    yield from _closing_rungs(left.advance_to(i), right.advance_to(j))
                    yield from _follow(left, right)
        # Reading to the end counts every line, and reports a broken one wherever it stands.
        deque(chain(left_rows, right_rows), maxlen=0)


def concatenation(left: Sequence[Row], right: Sequence[Row], i: int, j: int) -> tuple[int, int]:
    """The ends of the fewest rows from `i` and `j` whose keys spell the same text; (i, j) if none do.

    Every byte is compared, so a rung has passed the paper's validation by the time it is made.
    """
    left_end, right_end = i + 1, j + 1
    left_rest, right_rest = left[i].key, right[j].key
    # A line of punctuation alone has an empty key. It pairs with its like or with nothing.
    if bool(left_rest) != bool(right_rest):
        return (i, right_end) if left_rest else (left_end, j)
    while left_rest != right_rest:
        if right_rest.startswith(left_rest) and left_end < len(left):
            left_rest, right_rest = left[left_end].key, right_rest[len(left_rest) :]
            left_end += 1
        elif left_rest.startswith(right_rest) and right_end < len(right):
            left_rest, right_rest = left_rest[len(right_rest) :], right[right_end].key
            right_end += 1
        else:
            return i, j
    return left_end, right_end


def _leading_rungs(left: list[Row], right: list[Row]) -> tuple[list[Rung], int, int]:
    """The rungs up to the first mismatch, and how many rows of each side they use up."""
    rungs: list[Rung] = []
    i = j = 0
    while i < len(left) and j < len(right):
        if left[i].key == right[j].key:
            rungs.append(([left[i]], [right[j]]))
            i, j = i + 1, j + 1
            continue
        ends = concatenation(left, right, i, j)
        if ends == (i, j):
            break
        if ends[0] > i and ends[1] > j:
            rungs.append((left[i : ends[0]], right[j : ends[1]]))
        i, j = ends
    return rungs, i, j


def _follow(left: Window, right: Window) -> Iterator[Rung]:
    """Go on for as long as the two sides are in step."""
    while True:
        rungs, i, j = _leading_rungs(left.rows, right.rows)
        if not i and not j:
            return
        yield from rungs
        left.advance(i)
        right.advance(j)


def _closing_rungs(left: list[Row], right: list[Row]) -> list[Rung]:
    """The rungs that end two runs of rows: those between a gap and the anchor that was found after it."""
    rungs, i, j = _leading_rungs(_mirrored(left), _mirrored(right))
    closing = [(_mirrored(lefts), _mirrored(rights)) for lefts, rights in reversed(rungs)]
    return [*_stray_rungs(left[: len(left) - i], right[: len(right) - j]), *closing]


def _stray_rungs(left: list[Row], right: list[Row]) -> Iterator[Rung]:
    """Lines too short to be anchors, with a fault on either side. Only small gaps are searched for them."""
    if len(left) * len(right) > _FIRST_WIDTH**2:
        return
    left_end = right_end = 0
    for i, j in product(range(len(left)), range(len(right))):
        if i >= left_end and j >= right_end and left[i].key and right[j].key:
            ends = concatenation(left, right, i, j)
            if ends != (i, j):
                left_end, right_end = ends
                yield left[i:left_end], right[j:right_end]


def _mirrored(rows: list[Row]) -> list[Row]:
    return [Row(row.key[::-1], row.id, row.text, row.score) for row in reversed(rows)]


def _anchors(left: Window, right: Window) -> list[tuple[int, int]]:
    """Positions ahead at which the sides are in step. The search doubles in width until it trusts one."""
    width = _FIRST_WIDTH
    while True:
        left_marks, right_marks = left.marks(width), right.marks(width)
        anchors = heaviest_chain(*partners(left_marks, right_marks), len(right_marks))
        # With both ends in sight no better chain can turn up, and the ends are an anchor themselves.
        at_end = max(len(left_marks), len(right_marks)) < width
        needed = 0 if at_end else 2 * FULL_WEIGHT + _WEIGHT_PER_LINE * width
        steps = [(i, j) for i, j, weight in anchors.tolist() if weight >= needed and (i or j)]
        if at_end:
            steps.append((len(left_marks), len(right_marks)))
        if steps:
            return [(left.position + i, right.position + j) for i, j in steps]
        width *= 2
