"""The blocks of HTML that is all content, as a book's chapter is. Nothing is taken for a site's furniture."""

import re

from miner.formats.blocks import Block, Kind
from miner.formats.encodings.decoding import UNDECODABLE
from miner.formats.readers.documents.reasons import ADDRESSES, CONTENTS, PAGE_NUMBERS
from miner.formats.readers.documents.refusals import Unreadable, check_length
from miner.formats.sources.source import Source
from miner.formats.web.outline import Element, outline_of
from miner.formats.web.page import is_too_deep

_PAGE_BREAKS = r'[epub\:type~="pagebreak"], [role="doc-pagebreak"], span.pagenum'
_CONTENTS_NAME = re.compile(r"(?:^|\s)(?:(?:doc-)?toc|toctree-wrapper|landmarks|page-list|lo[fit])(?:\s|$)")
_LONGEST_PAGE_NUMBER = 12


def whole_text(source: Source) -> str:
    blocks, size = [], 0
    for block in source.text_blocks():
        blocks.append(block)
        check_length(size := size + len(block))
    text = "".join(blocks)
    if UNDECODABLE not in text:
        return text
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if UNDECODABLE in line:
            source.bad_bytes(number)
    return "\n".join("" if UNDECODABLE in line else line for line in lines)


def html_blocks(html: str) -> list[Block]:
    from selectolax.lexbor import LexborHTMLParser

    if is_too_deep(html):
        raise Unreadable("thousands of its tags are never closed", "Mend the file")
    body = LexborHTMLParser(html).body
    if body is None:
        return []
    blocks = []
    # The page numbers of the printed book stand in the middle of sentences.
    for node in reversed(body.css(_PAGE_BREAKS)):
        if 0 < len(number := node.text().strip()) <= _LONGEST_PAGE_NUMBER:
            blocks.append(Block(Kind.NOTE, number, PAGE_NUMBERS))
            node.remove()
    # Sphinx spells out the address of each link after it, for readers that cannot follow links.
    for node in reversed(body.css("span.link-target")):
        blocks.append(Block(Kind.NOTE, node.text().strip(), ADDRESSES))
        node.remove()
    outline = outline_of(body)
    in_contents: list[bool] = []
    for element in outline.elements:
        in_contents.append(_is_contents(element) or (element.parent >= 0 and in_contents[element.parent]))
    for block, holder in zip(outline.blocks, outline.holders, strict=True):
        blocks.append(block._replace(left_out=CONTENTS) if in_contents[holder] else block)
    return blocks


def _is_contents(element: Element) -> bool:
    names = " ".join(element.attributes.get(name) or "" for name in ("class", "role", "epub:type"))
    is_navigation = element.tag == "nav" or element.attributes.get("role") == "navigation"
    return is_navigation or bool(_CONTENTS_NAME.search(names))
