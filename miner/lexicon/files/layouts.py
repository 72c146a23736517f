"""The text layouts in which other tools keep lexicons."""

from typing import Literal, NamedTuple

ExportName = Literal["table", "moses-f2e", "moses-e2f", "giza-ti", "fast-align", "hunalign", "pairs"]
LayoutName = Literal[ExportName, "giza-ids", "counts", "cedict"]


class Layout(NamedTuple):
    """Columns count from 0. A line's number is the probability of one word given that in `given_column`."""

    separator: str
    source_column: int
    given_column: int | None = None
    logarithm: bool = False


LAYOUTS: dict[LayoutName, Layout] = {
    "table": Layout("\t", 0, 0),
    "moses-f2e": Layout(" ", 1, 1),
    "moses-e2f": Layout(" ", 0, 1),
    "giza-ti": Layout(" ", 1, 0),
    "giza-ids": Layout(" ", 0, 0),
    "fast-align": Layout("\t", 0, 0, logarithm=True),
    "counts": Layout("\t", 0),
    "hunalign": Layout(" @ ", 1),
    "pairs": Layout("\t", 0),
    "cedict": Layout(" ", 0),
}

# What a layout is called when its columns change places and its numbers stay.
MIRRORS: dict[LayoutName, LayoutName] = {
    "table": "giza-ti",
    "giza-ti": "table",
    "moses-f2e": "moses-e2f",
    "moses-e2f": "moses-f2e",
}
