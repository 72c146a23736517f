"""From records to sentences."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from miner.records import Record, Sentence
from miner.text.language_codes import primary
from miner.text.sentence_ends import sentence_ends


def split_sentences(text: str, language: str) -> list[str]:
    """Split a document. A line break always ends a sentence; unknown languages get general rules."""
    language = primary(language)
    return [
        sentence
        for paragraph in text.split("\n")
        for start, end in pairwise([0, *sentence_ends(paragraph, language)])
        if (sentence := paragraph[start:end].strip())
    ]


def sentences_of(records: Iterable[Record], language: str) -> Iterator[Sentence]:
    """The third sentence of document `d` gets the id `d:3`."""
    for record in records:
        if record.is_document:
            for number, text in enumerate(split_sentences(record.text, language), 1):
                yield Sentence(f"{record.id}:{number}", text, record.id, record.date, record.url)
        else:
            yield Sentence(record.id, record.text, None, record.date, record.url)
