"""PDF files, through PDFium."""

from miner import progress
from miner.formats.blocks import Block, Kind
from miner.formats.readers.documents import reasons
from miner.formats.readers.documents.layout.lines import Page
from miner.formats.readers.documents.layout.paragraphs import page_blocks
from miner.formats.readers.documents.pdf_process import pages_of
from miner.formats.readers.documents.pdf_streams import check_streams
from miner.formats.readers.documents.refusals import Textless
from miner.formats.sources.source import Source

_OCR = "Run OCR on it first, for example with ocrmypdf"


def pdf_blocks(source: Source) -> list[Block]:
    with source.seekable() as file:
        check_streams(source.name, file)
        pages = pages_of(file)
    blocks = page_blocks(pages)
    _check_legible(pages, blocks)
    empty = [number for number, page in enumerate(pages, 1) if not page.rows]
    if 2 * len(empty) > len(pages):
        progress.note(f"Warning: {source.name}: {len(empty):,} of {len(pages):,} pages hold no text. {_OCR}.")
    return blocks + [Block(Kind.NOTE, f"page {number}", reasons.PICTURES) for number in empty]


def _check_legible(pages: list[Page], blocks: list[Block]) -> None:
    # A scanner's stamp on every page is a running head.
    sizes = [(block.left_out, len(block.text)) for block in blocks]
    readable = sum(size for reason, size in sizes if reason in ("", reasons.CONTENTS))
    if sum(size for reason, size in sizes if reason == reasons.UNREADABLE) > readable:
        raise Textless("this is a PDF file whose fonts do not say which letters they draw", _OCR)
    if not readable:
        raise Textless("this is a PDF file without text, such as a scan", _OCR)
    lines = [line.text for page in pages for row in page.rows for line in row]
    if sum(len(line) == 1 and line.isalpha() for line in lines) > max(0.5 * len(lines), 20):
        raise Textless("this is a PDF file whose text runs down the page", "Save its text first")
