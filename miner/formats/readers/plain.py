"""Plain text and BUCC. These are the big files, so they go through a block at a time."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, compress, count, repeat

from miner.formats.encodings.decoding import nfc
from miner.formats.fields import dates
from miner.formats.readers.entries import Batch
from miner.formats.sources.source import BLANK, COMMENT, Source
from miner.records import Record


def text_batches(source: Source, id_prefix: str) -> Iterator[Batch]:
    """A sentence a line."""
    for numbers, lines in source.line_blocks():
        texts = _cleaned(lines)
        if not all(texts):
            source.skipped[BLANK] += texts.count("")
            numbers, texts = list(compress(numbers, texts)), list(filter(None, texts))
        ids = [f"{id_prefix}{number}" for number in numbers]
        yield Batch(numbers, _records(source, ids, texts, own_ids=False))


def bucc_batches(source: Source) -> Iterator[Batch]:
    """An id, a tab and a sentence on each line."""
    for numbers, lines in source.line_blocks():
        ids = _cleaned([line.partition("\t")[0] for line in lines])
        texts = _cleaned([line.partition("\t")[2] for line in lines])
        if not (all(ids) and all(texts)):
            keep = [_is_complete(source, *row) for row in zip(numbers, lines, ids, texts, strict=True)]
            numbers = list(compress(numbers, keep))
            ids, texts = list(compress(ids, keep)), list(compress(texts, keep))
        yield Batch(numbers, _records(source, ids, texts, own_ids=True))


def whole_document(source: Source, name: str) -> Iterator[Batch]:
    """A small file as one document."""
    text = nfc("\n".join(line.rstrip() for _, line in source.lines()).strip())
    if not text:
        source.skipped["no text"] += 1
        return
    yield from named_for_file([Batch([1], [Record(name, text, True)])], name)


def named_for_file(batches: Iterable[Batch], name: str) -> Iterator[Batch]:
    """Documents under their file's name, and dated by it if it has a date such as 2018-01-31."""
    day = re.search(r"(?<!\d)(19|20)\d\d[-/]\d\d[-/]\d\d(?!\d)", name)
    date = dates.readings(day[0]).get("ymd") if day else None
    names = chain([name], (f"{name}#{number}" for number in count(2)))
    for batch in batches:
        # Tomorrow's folder may hold another text under the same name, so the name is not the text's own id.
        records = [
            record._replace(id=next(names), date=record.date or date, has_own_id=False)
            for record in batch.records
        ]
        yield batch._replace(records=records)


def _cleaned(texts: Sequence[str]) -> list[str]:
    normalise = nfc if max(map(len, texts), default=0) > 2000 else partial(unicodedata.normalize, "NFC")
    return list(map(normalise, map(str.strip, texts)))


def _records(source: Source, ids: Iterable[str], texts: Iterable[str], own_ids: bool) -> list[Record]:
    split = source.options.split == "always"
    none = repeat(None)
    rows = zip(ids, texts, repeat(split), none, none, repeat(own_ids), none, none, strict=False)
    # This skips the Python-level constructor, which would be a third of the time.
    return list(map(tuple.__new__, repeat(Record), rows))


def _is_complete(source: Source, number: int, line: str, name: str, text: str) -> bool:
    if not name and not text:
        source.skipped[BLANK] += 1
    elif "\t" not in line and line.startswith("# "):
        source.skipped[COMMENT] += 1
    elif "\t" not in line or not name:
        remedy = "Mend the line, set --input-format text if the file has no ids"
        source.bad(number, "expected an id, a tab and a sentence", remedy)
    elif not text:
        source.skipped["no text"] += 1
    return bool(name and text)
