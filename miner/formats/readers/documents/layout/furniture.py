"""Takes running heads, page numbers and tables of contents off the pages."""

import re
from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from miner.formats.blocks import Block, Kind
from miner.formats.readers.documents import reasons
from miner.formats.readers.documents.layout.lines import Page, Row, row_text
from miner.text.sentences.sentence_ends import ends_with_stop

_ROMAN_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = ["x" * tens + ones for tens in range(4) for ones in _ROMAN_ONES]
_NUMBER = re.compile(rf"(?<!\d)\d{{1,5}}(?!\d)|\b(?:{'|'.join(_ROMAN[1:])})\b")
_PAGE_NUMBER = re.compile(rf"[-–—\[( ]{{0,3}}(?:{_NUMBER.pattern})(?: ?/ ?\d{{1,5}})?[-–—\]) ]{{0,3}}")
_LEADER = re.compile(r"(?:[.·․] ?){5}|(?:… ?){3}")
_LEADER_TO_PAGE = re.compile(rf"(?:{_LEADER.pattern})\s*(?:(?:{_NUMBER.pattern})[-–, ]*)+$")
# Rows at the top or foot of a page that may be furniture.
_DEEPEST = 4
# Left and right pages have different heads, and a chapter's first page has none.
_NEIGHBOURS = (-2, -1, 1, 2)
_LONGEST_HEAD, _SHORTEST_TITLE = 300, 15
_LEAST_ENTRIES, _PAGE_OF_ENTRIES = 3, 15


class _Edge(NamedTuple):
    """The outermost text of a page, as places among its rows. `is_apart`: a gap parts it from the rest."""

    places: list[int]
    text: str
    baseline: float
    size: float
    is_apart: bool
    parts: list[str]


def without_furniture(pages: list[Page], body_size: float) -> tuple[list[Page], list[Block]]:
    """The pages, and what was taken off them."""
    pages, removed = list(pages), []
    for at_top in True, False:
        # Only a page that has lost its outermost row may lose the next.
        numbers = list(range(len(pages)))
        for depth in range(_DEEPEST):
            edges = {number: _edge(pages[number], at_top) for number in numbers if pages[number].rows}
            numbers = _running(edges, pages, body_size, is_outermost=depth == 0)
            for number in numbers:
                edge = edges[number]
                reason = reasons.PAGE_NUMBERS if _PAGE_NUMBER.fullmatch(edge.text) else reasons.RUNNING_HEADS
                removed.append(Block(Kind.NOTE, edge.text, reason))
                pages[number] = _without(pages[number], set(edge.places))
    for number, page in enumerate(pages):
        entries = _contents(page.rows)
        removed += [Block(Kind.NOTE, row_text(page.rows[place]), reasons.CONTENTS) for place in entries]
        pages[number] = _without(page, set(entries))
    return pages, removed


def _without(page: Page, places: set[int]) -> Page:
    return page._replace(rows=[row for place, row in enumerate(page.rows) if place not in places])


def _edge(page: Page, at_top: bool) -> _Edge:
    depths = [row[0].baseline if at_top else -row[0].baseline for row in page.rows]
    first = page.rows[depths.index(outermost := min(depths))][0]
    places = [place for place, depth in enumerate(depths) if depth - outermost < first.size / 2]
    gap = min((depth - outermost for depth in depths if depth - outermost >= first.size / 2), default=0)
    parts = [line.text for place in places for line in page.rows[place]]
    return _Edge(places, " ".join(parts), first.baseline, first.size, gap > 1.7 * first.size, parts)


def _running(edges: dict[int, _Edge], pages: list[Page], body_size: float, is_outermost: bool) -> list[int]:
    """The pages whose edge is furniture. It is judged with the edges that stand at the same height."""
    by_height = defaultdict(list)
    for number, edge in edges.items():
        if edge.size < 1.3 * body_size and len(edge.text) <= _LONGEST_HEAD:
            by_height[round(edge.baseline / edge.size) if pages[number].is_measured else 0].append(number)
    running = []
    for numbers in by_height.values():
        recurring = {
            number
            for number in numbers
            if any(_recurs(edges[number], edges.get(number + step), step) for step in _NEIGHBOURS)
        }
        is_margin = 2 * len(recurring) >= len(numbers)
        for number in numbers:
            edge, is_measured = edges[number], pages[number].is_measured
            if number in recurring:
                is_running = is_margin or edge.is_apart
            else:  # The title of a short section heads one page only.
                is_running = is_margin and is_measured and edge.is_apart and len(recurring) > 2
            if is_running or (is_outermost and edge.is_apart and _PAGE_NUMBER.fullmatch(edge.text)):
                running.append(number)
    return running


def _recurs(edge: _Edge, other: _Edge | None, step: int) -> bool:
    """Whether the page that is `step` further on has the same text, or a number that counts the pages."""
    if other is None or len(other.text) > _LONGEST_HEAD:
        return False
    if edge.text == other.text:
        return edge.is_apart or not ends_with_stop(edge.text)
    if edge.is_apart and other.is_apart and _share_a_title(edge.parts, other.parts):
        return True
    if not edge.is_apart and (ends_with_stop(edge.text) or not _PAGE_NUMBER.fullmatch(edge.text)):
        return False
    is_alike = _NUMBER.sub("", edge.text) == _NUMBER.sub("", other.text)
    if ends_with_stop(edge.text) and not is_alike:
        return False
    return any(number + step in _numbers(other.text, is_alike) for number in _numbers(edge.text, is_alike))


def _share_a_title(parts: list[str], others: list[str]) -> bool:
    """A chapter's title stays, while that of the section beside it changes from page to page."""
    if not 2 <= len(parts) == len(others) <= 3:
        return False
    return any(one == other and len(one) >= _SHORTEST_TITLE for one, other in zip(parts, others, strict=True))


def _numbers(text: str, anywhere: bool) -> list[int]:
    words = text.split()
    found = _NUMBER.findall(text) if anywhere else filter(_NUMBER.fullmatch, (words[0], words[-1]))
    return [int(number) if number.isdecimal() else _ROMAN.index(number) for number in found]


def _contents(rows: list[Row]) -> list[int]:
    """The rows with dots that lead to a page number, and among many such, the rows between them."""
    texts = list(map(row_text, rows))
    entries = [place for place, text in enumerate(texts) if _LEADER_TO_PAGE.search(text[-40:])]
    # pdftotext puts the page numbers on lines of their own.
    dotted = [
        place
        for place, text in enumerate(texts)
        if _LEADER.match(text[-10:].lstrip()) or _LEADER.fullmatch(text[-5:])
    ]
    if len(entries) + len(dotted) < _LEAST_ENTRIES:
        return entries
    marked = {*entries, *dotted}
    contents = []
    for is_marked, run in groupby(range(len(rows)), marked.__contains__):
        places = list(run)
        if is_marked or not any(ends_with_stop(texts[place]) for place in places):
            is_between = (places[0] > 0 and places[-1] < len(rows) - 1) or len(marked) >= _PAGE_OF_ENTRIES
            ends_in_number = [place for place in places if _NUMBER.fullmatch(rows[place][-1].text)]
            contents += places if is_marked or is_between else ends_in_number
    return contents
