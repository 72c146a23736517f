"""Word documents, as they read with all tracked changes accepted: the body, and then its notes."""

import posixpath

from miner.formats.blocks import Block, Kind
from miner.formats.readers.documents import reasons
from miner.formats.readers.documents.docx_paragraphs import ParagraphReader
from miner.formats.readers.documents.package import Package, open_package
from miner.formats.readers.documents.refusals import Textless, check_length
from miner.formats.readers.documents.typewriter import is_typescript
from miner.formats.sources import kinds
from miner.formats.sources.source import Source

# The parts that are read after the body, each with the reason to leave its text out, if there is one.
_OTHER_PARTS = {
    "footnotes": "",
    "endnotes": "",
    "header": reasons.RUNNING_HEADS,
    "footer": reasons.RUNNING_HEADS,
    "comments": reasons.COMMENTS,
}


def docx_blocks(source: Source) -> list[Block]:
    blocks, size = [], 0
    with open_package(source, kinds.DOCX) as package:
        body = _related(package, "").get("officeDocument", ["word/document.xml"])[0]
        related = _related(package, body)
        styles = _style_names(package, related.get("styles", []))
        parts = {name: why for role, why in _OTHER_PARTS.items() for name in related.get(role, [])}
        for name, reason in {body: "", **parts}.items():
            kind = Kind.PARAGRAPH if name == body else Kind.NOTE
            for block in ParagraphReader(package.part(name), styles, kind).records():
                blocks.append(block._replace(left_out=reason or block.left_out))
                check_length(size := size + len(block.text))
    if not size:
        raise Textless(
            "this is a Word document without text", "If it holds pictures of text, run OCR on them"
        )
    if is_typescript(sum(len(block.text) for block in blocks if block.kind == Kind.CODE), size):
        return [block._replace(kind=Kind.PARAGRAPH) for block in blocks]
    return blocks


def _related(package: Package, part: str) -> dict[str, list[str]]:
    """The parts that one refers to, by their role."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    related: dict[str, list[str]] = {}
    for _, found in package.tags(listing) if package.has(listing) else []:
        target = posixpath.normpath(posixpath.join(folder, found.get("Target", ""))).lstrip("/")
        related.setdefault(found.get("Type", "").rpartition("/")[2], []).append(target)
    return related


def _style_names(package: Package, parts: list[str]) -> dict[str, str]:
    """By id. Word translates the ids of its styles, but not their names."""
    names, style = {}, ""
    for tag, found in package.tags(parts[0]) if parts else []:
        if tag == "style":
            style = found.get("styleId", "")
        elif tag == "name":
            names[style] = found.get("val", "")
    return names
