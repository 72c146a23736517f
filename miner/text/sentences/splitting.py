"""From records to sentences."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, pairwise, starmap
from operator import attrgetter

import regex

from miner.processes import spread
from miner.records import Record, Sentence
from miner.text.basics import MAX_TOKENS
from miner.text.language_codes import primary
from miner.text.sentences.abbreviations import NO_ABBREVIATIONS, Abbreviations, learn_abbreviations
from miner.text.sentences.overlong import OverlongTally, short_pieces
from miner.text.sentences.sentence_ends import sentence_ends, without_footnote_marks

_UNSPACED_END = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}。！？、，；：」』）][”’]*$")
# The start of a corpus, from which its abbreviations are learnt.
_SAMPLE_CHARACTERS, _SAMPLE_RECORDS = 1_000_000, 10_000


def split_sentences(text: str, language: str, learnt: Abbreviations = NO_ABBREVIATIONS) -> list[str]:
    """Split a document. A line break always ends a sentence; unknown languages get general rules.

    The abbreviations that the document itself shows are added to those `learnt` from its corpus.
    """
    language = primary(language)
    if own := learn_abbreviations([text], language):
        learnt |= own
    return [
        without_footnote_marks(sentence, language)
        for paragraph in text.split("\n")
        for start, end in pairwise([0, *sentence_ends(paragraph, language, learnt)])
        for piece in short_pieces(paragraph[start:end])
        if (sentence := piece.strip())
    ]


def record_sentences(
    record: Record, language: str, learnt: Abbreviations = NO_ABBREVIATIONS
) -> list[Sentence]:
    """The third sentence of document `d` gets the id `d:3`."""
    if not record.is_document:
        return [Sentence(record.id, record.text, None, record.date, record.url)]
    return _numbered(record, split_sentences(record.text, language, learnt))


def split_records(
    rows: Iterable[tuple[Record, str, Abbreviations]], workers: int | None
) -> Iterator[list[Sentence]]:
    """`record_sentences` of each row, in order. Many documents in a row are split on several cores."""
    for are_documents, alike in groupby(rows, lambda row: row[0].is_document):
        if are_documents:
            jobs = ((record, (record.text, *rules)) for record, *rules in alike)
            yield from starmap(_numbered, spread(split_sentences, jobs, workers))
        else:
            yield from starmap(record_sentences, alike)


def _numbered(document: Record, texts: list[str]) -> list[Sentence]:
    return [
        Sentence(f"{document.id}:{number}", text, document.id, document.date, document.url)
        for number, text in enumerate(texts, 1)
    ]


def sample_of(records: Iterable[Record]) -> list[Record]:
    """The first records, as many as abbreviations are learnt from. An iterator goes on after them."""
    sample, size = [], 0
    for record in records:
        sample.append(record)
        size += len(record.text)
        if size >= _SAMPLE_CHARACTERS or len(sample) == _SAMPLE_RECORDS:
            break
    return sample


def sentences_of(records: Iterable[Record], language: str, workers: int | None = None) -> Iterator[Sentence]:
    """The sentences of all records, and then a note if some are too long to mine."""
    overlong, records = OverlongTally(), iter(records)
    sample = sample_of(records)
    learnt = learn_abbreviations((record.text for record in sample if record.is_document), language)
    for are_documents, alike in groupby(chain(sample, records), attrgetter("is_document")):
        if are_documents:
            rows = ((record, language, learnt) for record in alike)
            sentences: Iterator[Sentence] = chain.from_iterable(split_records(rows, workers))
        else:
            # Every line of a big file goes this way, which saves it two calls.
            sentences = (Sentence(line.id, line.text, None, line.date, line.url) for line in alike)
        for sentence in sentences:
            if len(sentence.text) >= MAX_TOKENS:
                overlong.check(sentence)
            yield sentence
    overlong.note(language)


def joined_sentence(sentences: Sequence[Sentence]) -> Sentence:
    """The ids are joined by `+`. Document, date and URL are the first sentence's."""
    first, *rest = sentences
    if not rest:
        return first
    text = first.text
    for sentence in rest:
        text += sentence.text if _UNSPACED_END.search(text[-3:]) else f" {sentence.text}"
    return first._replace(id="+".join(sentence.id for sentence in sentences), text=text)
