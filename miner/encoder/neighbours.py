"""Exact nearest neighbours by cosine, in both directions at once."""

from typing import NamedTuple

import numpy as np

from miner.arrays import ABSENT, Floats, Ints
from miner.kernels import batches, kernel, ordered_map

_CELLS = 6_000_000


class Neighbours(NamedTuple):
    """[row, rank], the nearest first. Where the other side has too few, ABSENT with a cosine of -1."""

    rows: Ints
    cosines: Floats

    @classmethod
    def none(cls, size: int, count: int) -> "Neighbours":
        return cls(np.full((size, count), ABSENT, np.int32), np.full((size, count), -1, np.float32))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-12), np.float32)


def nearest(left: Floats, right: Floats, count: int, workers: int | None) -> tuple[Neighbours, Neighbours]:
    """For unit vectors."""
    found = Neighbours.none(len(left), count), Neighbours.none(len(right), count)
    parts = batches(len(left), max(_CELLS // max(len(right), 1), 64))
    for part, cosines in zip(
        parts, ordered_map(lambda rows: left[rows] @ right.T, parts, workers), strict=True
    ):
        _keep_nearest(cosines, part.start, *found)
    return found


@kernel
def _keep_nearest(cosines: Floats, first: int, left: Neighbours, right: Neighbours) -> None:
    def insert(own: Neighbours, row: int, other: int, cosine: float) -> None:
        place = own.rows.shape[1] - 1
        while place and own.cosines[row, place - 1] < cosine:
            own.rows[row, place], own.cosines[row, place] = (
                own.rows[row, place - 1],
                own.cosines[row, place - 1],
            )
            place -= 1
        own.rows[row, place], own.cosines[row, place] = other, cosine

    least = right.cosines[:, -1].copy()
    for row in range(first, first + len(cosines)):
        for column in range(cosines.shape[1]):
            cosine = cosines[row - first, column]
            if cosine > left.cosines[row, -1]:
                insert(left, row, column, cosine)
            if cosine > least[column]:
                insert(right, column, row, cosine)
                least[column] = right.cosines[column, -1]
