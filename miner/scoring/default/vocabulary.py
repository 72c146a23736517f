"""What the default scorer knows about each word of a corpus, apart from its translations."""

from functools import cached_property

import numpy as np

from miner.arrays import Floats, Ints
from miner.text.corpus import Corpus
from miner.text.spelling import Spellings

PUNCTUATION, WORD, NAME, NUMBER = range(4)


class Vocabulary:
    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self.kinds: Ints = np.array([_kind(word) for word in corpus.words], np.int32)
        self.sizes: Floats = np.fromiter(map(len, corpus.words), np.float32)
        self.spellings = Spellings.of(corpus.sounds)

    @cached_property
    def characters(self) -> Floats:
        """Of each sentence, without spaces."""
        return self.corpus.sum_rows(self.sizes)


def _kind(word: str) -> int:
    first = word[0]
    return (
        (NAME if first.isupper() else WORD) if first.isalpha() else NUMBER if first.isdigit() else PUNCTUATION
    )
