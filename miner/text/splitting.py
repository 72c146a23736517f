"""From records to sentences."""

from collections.abc import Iterable, Iterator

import regex

from miner.records import Record, Sentence
from miner.text.language_codes import primary

# The splitter keeps a quotation whole however long it runs, but translators go sentence by sentence.
_QUOTES = regex.compile(r"[\"“”„«»「」]")
_CLOSING = regex.compile(r"[\"“”«»」]+(?=\s|$)|[”」]+|\s»(?=\s|$)")


def split_sentences(text: str, language: str) -> list[str]:
    """Split a document. A line break always ends a sentence; unknown languages get general rules."""
    import sentencex

    sentences: list[str] = []
    for paragraph in text.split("\n"):
        unquoted = _QUOTES.sub(" ", paragraph)
        start = position = 0
        for piece in sentencex.segment(primary(language), unquoted):
            position = max(unquoted.find(piece.strip(), position), position) + len(piece.strip())
            closing = _CLOSING.match(paragraph, position)
            end = closing.end() if closing else position
            sentences.append(paragraph[start:end].strip())
            start = end
        rest = paragraph[start:].rstrip()
        if rest and start:
            sentences[-1] += rest
        elif rest:
            sentences.append(rest.strip())
    return [sentence for sentence in sentences if sentence]


def sentences_of(records: Iterable[Record], language: str) -> Iterator[Sentence]:
    """The third sentence of document `d` gets the id `d:3`."""
    for record in records:
        if record.is_document:
            for number, text in enumerate(split_sentences(record.text, language), 1):
                yield Sentence(f"{record.id}:{number}", text, record.id, record.date, record.url)
        else:
            yield Sentence(record.id, record.text, None, record.date, record.url)
