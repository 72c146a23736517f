"""Joins the lines of pages into paragraphs, across columns, pages, footnotes and floating tables."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import regex

from miner.formats.blocks import Block, Kind
from miner.formats.readers.documents import reasons
from miner.formats.readers.documents.layout.columns import in_reading_order
from miner.formats.readers.documents.layout.furniture import without_furniture
from miner.formats.readers.documents.layout.lines import BULLET, ITEM_NUMBER, Line, Page
from miner.formats.readers.documents.layout.numbering import without_item_numbers
from miner.formats.readers.documents.typewriter import is_typescript
from miner.text.sentences.line_joining import LineJoiner
from miner.text.sentences.sentence_ends import ends_with_stop
from miner.text.sentences.wrapping import Wrapping

_SMALL_START = regex.compile(r"[(„“\"]?[\p{Ll}--\p{Georgian}]", regex.V1)
_NOTE_START = regex.compile(r"(?:\d{1,3}|[*†‡¹²³⁴-⁹]{1,2})(?:\s|$|\p{Lu}\p{Ll})")
_CAPTION = regex.compile(r"\p{L}{1,12}\.? ?[\dIVX]{1,4}(?:[.-]\d{1,3})?[:.]\s")
_BROKEN_WORD = regex.compile(r"(?r)\p{L}[-‐]")
_REST_OF_ADDRESS = regex.compile(r"[^\s/.=(]*+[/.=][\w~]|[^\s/]++/")
_OPEN_ADDRESS = regex.compile(r"[(<](?:https?:|www\.)[^)>]*+(?<![,;])")
_CLOSE_OF_ADDRESS = regex.compile(r"[^\s()<>]++(?:[)>]|$)")
# Two parts of a name such as "sources.list" or "debian/rules".
_NAME = regex.compile(r"(?<![a-zA-Z])[a-zA-Z]{2,}+[./][a-z]{2,}+")
_NAME_END, _NAME_START = regex.compile(r"(?r)[a-zA-Z]++[./]"), regex.compile(r"[a-z]++")
# Some fonts have such digits, with which a footnote may start.
_RAISED_NUMBER = regex.compile(r"^[⁰¹²³⁴-⁹]{1,3} ?(?=\S)")
_LOST_LETTER = regex.compile(r"\p{Ll}\ufffd|\ufffd\p{Ll}{2}")
# The joiner needs to know only that no line was cut inside a word for want of room.
_TYPESET = Wrapping(-1, len, is_exact=False, breaks_at_spaces=True)
# In ems. A shorter line is no line of running text, unless it is in a cell.
_NARROWEST = 10
# In lines.
_TALLEST_CELL = 8


@dataclass
class _Paragraph:
    """`is_open`: its last line is full and ends inside a sentence."""

    lines: list[Line]
    kind: Kind
    is_open: bool


def page_blocks(pages: list[Page]) -> list[Block]:
    every_line = [line for page in pages for row in page.rows for line in row]
    rotated = [Block(Kind.NOTE, text, reasons.ROTATED) for page in pages for text in page.rotated]
    if not every_line:
        return rotated
    layout = _Layout(every_line, pages[0].is_measured)
    pages, furniture = without_furniture(pages, layout.body_size)
    lines = list(map(in_reading_order, pages))
    paragraphs = _rejoined([paragraph for page in lines for paragraph in layout.paragraphs(page)])
    text = "\n".join(line.text for page in lines for line in page)
    joiner, names = LineJoiner(text), set(_NAME.findall(text, overlapped=True))
    blocks = [_block(paragraph, joiner, names) for paragraph in paragraphs]
    return without_item_numbers(blocks) + furniture + rotated


class _Layout:
    """What is usual in one document, and the paragraphs that this shows on a page."""

    def __init__(self, lines: list[Line], is_measured: bool) -> None:
        sizes: Counter[float] = Counter()
        monospaced = sum(len(line.text) for line in lines if line.is_monospace)
        self._has_code = not is_typescript(monospaced, sum(len(line.text) for line in lines))
        for line in lines:
            sizes[line.size] += len(line.text) * (not self._is_code(line))
        self.body_size = max(sizes, key=sizes.__getitem__)
        # Lines inside a sentence show the leading, even where most paragraphs have only one.
        steps = Counter(
            round(step, 1)
            for above, below in pairwise(lines)
            if above.size == self.body_size
            and not ends_with_stop(above.text)
            and 0.9 < (step := (below.baseline - above.baseline) / above.size) < 2.9
            and _is_wide(above)
            and _overlap(above, below)
        )
        usual = max(steps, key=steps.__getitem__, default=0)
        # In plain text, a few blank lines do not make it double-spaced.
        self._leading = max(usual, 1.2) if is_measured or steps[usual] >= 5 else 1.2
        # A count of characters tells only roughly how full a line is.
        self._slack = 0.06 if is_measured else 0.25
        # A tall formula pushes lines apart, and pdftotext puts a blank line where the next column has text.
        self._widest_step = 1.5 if is_measured else 2.1

    def paragraphs(self, lines: list[Line]) -> Iterator[_Paragraph]:
        stacks = list(self._stacks(lines))
        for place, stack in enumerate(stacks):
            # One line may stick out, where a long word could not be broken.
            margin = sorted(line.right for line in stack)[-2 if len(stack) > 2 else -1]
            in_cell = _is_cell(stack, stacks[max(place - 1, 0) : place + 2])
            start = 0
            for end in range(1, len(stack) + 1):
                if end == len(stack) or not self._goes_on(
                    stack[start], stack[end - 1], stack[end], margin, in_cell
                ):
                    yield self._paragraph(stack[start:end], margin, in_cell)
                    start = end

    def _stacks(self, lines: list[Line]) -> Iterator[list[Line]]:
        """Runs of lines in one size, each right under the one before."""
        stack: list[Line] = []
        for line in lines:
            if stack and not self._is_under(stack[-1], line):
                yield stack
                stack = []
            stack.append(line)
        if stack:
            yield stack

    def _is_under(self, above: Line, below: Line) -> bool:
        step = (below.baseline - above.baseline) / max(above.size, below.size)
        is_mid_sentence = _SMALL_START.match(below.text) and _is_wide(above) and not _is_closed(above)
        most = self._leading * (self._widest_step if is_mid_sentence and not self._is_code(below) else 1.18)
        # The first cell of a row starts left of the last cell of the row above.
        is_new_row = below.is_cell and (above.is_cell or below.left < above.left - above.size)
        is_alike = _same_size(above, below) or above.is_monospace != below.is_monospace
        return 0.5 < step <= most and _overlap(above, below) and is_alike and not is_new_row

    def _goes_on(self, first: Line, above: Line, below: Line, margin: float, in_cell: bool) -> bool:
        room = margin - above.right - self._slack * (margin - above.left)
        is_full = room < below.first_word + above.size and (in_cell or _is_wide(above))
        if below.starts_note or _starts_item(first, above, below, is_full):
            return False
        if is_full and _is_in_address(above.text.rpartition(" ")[2], below.text):
            return True
        if self._is_code(below) or (self._is_code(above) and self._is_code(first)):
            # A long address or command may fill a line of a sentence.
            return is_full and not _is_closed(above) and not (self._is_code(first) and self._is_code(below))
        if _BROKEN_WORD.match(above.text):
            return True
        if _SMALL_START.match(below.text) and not _is_closed(above):
            return is_full or in_cell or _is_wide(above) or above.text.endswith(",")
        return is_full and (above.is_bold == below.is_bold or above is not first)

    def _is_code(self, line: Line) -> bool:
        return line.is_monospace and self._has_code

    def _paragraph(self, lines: list[Line], margin: float, in_cell: bool) -> _Paragraph:
        first, last = lines[0], lines[-1]
        if all(map(self._is_code, lines)):
            kind = Kind.CODE
        elif first.starts_note or first.size < 0.93 * self.body_size:
            kind = Kind.NOTE
        elif in_cell:
            kind = Kind.CELL
        elif first.size > 1.12 * self.body_size or all(line.is_bold for line in lines):
            kind = Kind.HEADING
        else:
            kind = Kind.ITEM if _is_item(first) else Kind.PARAGRAPH
        is_full = _is_wide(last) and margin - last.right < 0.3 * (margin - last.left)
        return _Paragraph(lines, kind, is_full and not _is_closed(last))


def _rejoined(paragraphs: list[_Paragraph]) -> list[_Paragraph]:
    """Mends the paragraphs that the end of a column or page has cut. What stood between then follows them."""
    whole: list[_Paragraph] = []
    cut: _Paragraph | None = None
    is_next = False
    for paragraph in paragraphs:
        if cut and _resumes(cut, paragraph, is_next):
            cut.lines += paragraph.lines
            cut, is_next = cut if paragraph.is_open else None, True
            continue
        whole.append(paragraph)
        first = paragraph.lines[0]
        is_footnote = cut and first.page == cut.lines[-1].page and _NOTE_START.match(first.text)
        if paragraph.kind == Kind.NOTE or is_footnote:
            continue
        is_next = False
        if paragraph.kind in (Kind.PARAGRAPH, Kind.ITEM) and not _CAPTION.match(first.text):
            if paragraph.is_open:
                cut, is_next = paragraph, True
            elif ends_with_stop(paragraph.lines[-1].text) and cut and first.page > cut.lines[-1].page:
                cut = None
    return whole


def _resumes(cut: _Paragraph, paragraph: _Paragraph, is_next: bool) -> bool:
    last, first = cut.lines[-1], paragraph.lines[0]
    is_next_column = first.page == last.page and first.baseline < last.baseline and first.left > last.right
    if not (is_next_column or first.page == last.page + 1):
        return False
    if paragraph.kind != Kind.PARAGRAPH or not _same_size(last, first) or _CAPTION.match(first.text):
        return False
    is_prose = _is_wide(first) or _is_closed(paragraph.lines[-1])
    return is_prose and (is_next or bool(_SMALL_START.match(first.text)))


def _is_cell(stack: list[Line], neighbours: list[list[Line]]) -> bool:
    """Cells that are centred in their row share no baseline, but a short one is drawn beside it."""
    first, last = stack[0], stack[-1]
    if first.is_cell or last.is_cell:
        return True
    return len(stack) <= _TALLEST_CELL and any(
        first.baseline - first.size < line.baseline < last.baseline + last.size
        and (line.right < first.left or line.left > first.right)
        for other in neighbours
        if other is not stack and not _is_wide(other[0])
        for line in (other[0], other[-1])
    )


def _starts_item(first: Line, above: Line, below: Line, is_full: bool) -> bool:
    """A dash or a number with a stop may also just happen to come first in a line of a sentence."""
    if not _is_item(below):
        return False
    if _is_closed(above) or not is_full or below.text[0] in "•◦▪●":
        return True
    return _is_item(first) and abs(below.left - first.left) < below.size / 2


def _is_item(line: Line) -> bool:
    return bool(BULLET.match(line.text) or ITEM_NUMBER.match(line.text))


def _is_closed(line: Line) -> bool:
    return line.text.endswith((":", "：")) or ends_with_stop(line.text)


def _is_wide(line: Line) -> bool:
    return line.right - line.left > _NARROWEST * line.size


def _overlap(one: Line, other: Line) -> bool:
    return one.left < other.right + 2 * one.size and other.left < one.right


def _same_size(one: Line, other: Line) -> bool:
    return abs(one.size - other.size) < 0.07 * one.size


def _with_whole_addresses(lines: list[str], names: set[str]) -> list[str]:
    """A web address or a file's name is broken without a hyphen, and keeps any that it has."""
    whole = lines[:1]
    for line in lines[1:]:
        last = whole[-1].rpartition(" ")[2]
        word = last.lstrip("(<")
        goes_on = word.endswith(("/", ".", ":")) and _REST_OF_ADDRESS.match(line)
        if word.startswith(("http:", "https:", "www.")):
            is_cut = goes_on or word.endswith(("-", "//", "_", "=")) or _is_in_address(last, line)
        else:
            is_cut = (goes_on and word.startswith(("/", "~/")) and word.endswith("/")) or _is_known(
                word, line, names
            )
        if is_cut:
            whole[-1] += line
        else:
            whole.append(line)
    return whole


def _is_in_address(word: str, line: str) -> bool:
    """Whether a web address in brackets goes on in the next line, up to the bracket or to that line's end."""
    return bool(_OPEN_ADDRESS.fullmatch(word) and _CLOSE_OF_ADDRESS.match(line))


def _is_known(word: str, line: str, names: set[str]) -> bool:
    """Whether the end of a word and the start of the next line stand together elsewhere."""
    end, start = _NAME_END.match(word), _NAME_START.match(line)
    return bool(end and start and end[0] + start[0] in names)


def _block(paragraph: _Paragraph, joiner: LineJoiner, names: set[str]) -> Block:
    text = joiner.join(_with_whole_addresses([line.text for line in paragraph.lines], names), _TYPESET)
    if paragraph.kind == Kind.NOTE:
        text = _RAISED_NUMBER.sub("", text)
    if paragraph.kind != Kind.CODE and (bullet := BULLET.match(text)):
        text = text[bullet.end() :] or text
    is_unreadable = 5 * text.count("\ufffd") > len(text) or _LOST_LETTER.search(text)
    return Block(paragraph.kind, text, reasons.UNREADABLE if is_unreadable else "")
