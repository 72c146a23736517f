"""Given pairs as two corpora, row for row."""

import datetime
from array import array
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from miner.arrays import Floats
from miner.errors import InputError
from miner.formats.bitext import Bitext
from miner.formats.languages import UNKNOWN, guess
from miner.kernels import pages
from miner.records import Sentence
from miner.text.corpus import Corpus
from miner.text.spool import StringSpool

_PAGE = 1000


def corpora_of(bitext: Bitext, path: Path) -> tuple[Corpus, Corpus, Floats]:
    """With the scores that the pairs came with."""
    if not bitext.has_text:
        raise InputError(path, None, "holds ids but no sentences", "Give pairs with their text")
    # A corpus is read in one go, so the sides wait on disk.
    spools, scores = (StringSpool(), StringSpool()), array("d")
    for page in pages(bitext.pairs(), _PAGE):
        own_scores, *sides = zip(*page, strict=True)
        scores.extend(own_scores)
        for spool, side in zip(spools, sides, strict=True):
            spool.extend(str(value or "") for value in chain.from_iterable(side))
    source, target = map(_corpus, spools, bitext.languages)
    return source, target, np.array(scores)


def _corpus(spool: StringSpool, language: str | None) -> Corpus:
    language = language or guess([sentence.text for sentence in islice(_sentences(spool), _PAGE)])
    return Corpus.from_sentences(_sentences(spool), language or UNKNOWN)


def _sentences(spool: StringSpool) -> Iterator[Sentence]:
    for name, text, document, date, url in pages(spool, len(Sentence._fields)):
        day = datetime.date.fromisoformat(date) if date else None
        yield Sentence(name, text, document or None, day, url or None)
