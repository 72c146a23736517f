"""Writes two aligned texts as one HTML file that needs no script and no network."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2

from miner.formats.writers.files import whole_file
from miner.records import Sentence
from miner.report.highlight import direction_of


class Passage(NamedTuple):
    """Sentences that are linked, or with no `score`, those that lie between two links."""

    score: float | None
    source: list[Sentence]
    target: list[Sentence]


class SideBySide(NamedTuple):
    languages: tuple[str, str]
    signature: str
    summary: Sequence[str]
    warnings: Sequence[str]
    passages: Iterable[Passage]


def write_side_by_side(page: SideBySide, path: Path) -> None:
    loader = jinja2.PackageLoader("miner.report", "templates")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    # Streamed, since a long book's page is many megabytes.
    pieces = environment.get_template("side_by_side.html").generate(page=page, direction_of=direction_of)
    with whole_file(path) as file:
        file.writelines(piece.encode(errors="replace") for piece in pieces)
