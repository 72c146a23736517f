"""The rows of a file of pairs as they came, to be written again with a score."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any


class KeptRows:
    """`paired` holds the place in `rows` of each pair that was read. Other rows have a blank side."""

    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []
        self.paired: list[int] = []
        self.has_header = True
        self._header: list[str] = []

    def name_columns(self, header: Sequence[str], width: int) -> None:
        """Columns without a header are numbered, and a repeated name gets its column's number."""
        self.has_header = bool(header)
        names = header or [str(place) for place in range(1, width + 1)]
        self._header = [f"{name}.{at + 1}" if name in names[:at] else name for at, name in enumerate(names)]

    def add_cells(self, cells: Sequence[str]) -> None:
        self.rows.append(dict(zip(self._header, cells, strict=False)))

    def columns(self) -> list[str]:
        """Those of all rows, and last the one for the score."""
        names = dict.fromkeys(self._header) | {name: None for row in self.rows for name in row}
        score = "score"
        while score in map(str.lower, names):
            score = f"miner_{score}"
        return [*names, score]

    def scored(self, scores: Mapping[int, float], only_those: bool) -> Iterable[list[Any]]:
        """The values of each row. `scores` go by the number of the pair; a row without one gets 0."""
        by_row, names = {self.paired[pair]: score for pair, score in scores.items()}, self.columns()[:-1]
        for place, row in enumerate(self.rows):
            if place in by_row or not only_those:
                yield [*map(row.get, names), round(by_row.get(place, 0.0), 6)]
