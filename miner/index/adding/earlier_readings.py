"""The ids that a document without one of its own may have been stored under, when it was read another way.

Such an id is a digest of the text as it was read. Without these, adding a file again would repeat its text.
"""

import re
from itertools import compress, pairwise

from miner.index.items import content_digest
from miner.records import Record

_SENTENCE_END = re.compile(r"[.!?:…。！？।؟][\"'”’»)]*$")


def earlier_ids(record: Record) -> list[set[str]]:
    """One set for each reading. The text is stored already if all the ids of any set are."""
    text = record.wrapped_text or record.text
    lines = [line.strip() for line in text.split("\n")]
    readings = [{_digest(text, is_document=False)}]
    if joined := _joined_by_release_0_1(lines):
        readings.append({_digest(joined, is_document=True)})
    if record.wrapped_text:
        readings += [{_digest(line, is_document) for line in lines if line} for is_document in (False, True)]
    return readings


def _digest(text: str, is_document: bool) -> str:
    return content_digest(Record("", text, is_document))


def _joined_by_release_0_1(lines: list[str]) -> str | None:
    """Stored ids depend on this rule for the files of a folder, so it must not change."""
    width = max(map(len, lines))
    if width > 100:
        return None
    full = [
        len(line) + 1 + len(following.split()[0]) > 0.9 * width if line and following else False
        for line, following in pairwise(lines)
    ]
    broken = sum(not _SENTENCE_END.search(line[-10:]) for line in compress(lines, full))
    continued = any(following[0].islower() for following in compress(lines[1:], full))
    if 2 * broken <= sum(full) or not (continued and any(line[:1].isupper() for line in lines)):
        return None
    return "".join(
        line + (" " if is_full else "\n") for line, is_full in zip(lines, [*full, False], strict=True)
    )
