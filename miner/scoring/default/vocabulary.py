"""What the default scorer knows about each word of a corpus, apart from its translations."""

from functools import cached_property

import numpy as np

from miner.arrays import Floats, Ints, offsets_of
from miner.text.corpus import Corpus
from miner.text.normalise import STEM_LENGTH, folded, prefix_rule, stem, whole
from miner.text.spelling import Spellings

# Short stems generalise from a small seed, and long ones tell related words apart.
RULES = stem, prefix_rule(STEM_LENGTH - 1), prefix_rule(STEM_LENGTH + 2)
PARTS = 3

PUNCTUATION, WORD, NAME, NUMBER = range(4)

_SHORTEST_PART = 4
_LONGEST_COMPOUND = 40


class Vocabulary:
    """`terms[word]` holds the word's term under each of RULES, then the stems of its parts, or -1.

    The rules' terms are numbered one after another, from `starts`.
    """

    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self.views = [corpus.terms(rule) for rule in RULES]
        self.starts = offsets_of([len(view) for view in self.views])
        stems = [view.of_word + start for view, start in zip(self.views, self.starts, strict=False)]
        self.terms: Ints = np.column_stack([*stems, _parts(corpus)]).astype(np.int32)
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


def _parts(corpus: Corpus) -> Ints:
    """Split compounds into words that the corpus has more often than the compound (Koehn and Knight 2003)."""
    keys = corpus.terms(whole)
    counts = dict(zip(map(folded, keys.names), keys.counts.tolist(), strict=True))
    stems = corpus.terms(stem).numbers
    parts = np.full((len(keys), PARTS), -1, np.int32)
    for number, word in enumerate(map(folded, keys.names)):
        shortest = _SHORTEST_PART if word.isascii() else 1
        if 2 * shortest <= len(word) <= _LONGEST_COMPOUND and word.isalpha():
            found = _split(word, shortest, counts)
            parts[number, : len(found)] = [stems[part[:STEM_LENGTH]] for part in found]
    return parts[keys.of_word]


def _split(word: str, shortest: int, counts: dict[str, int]) -> list[str]:
    """Take the longest frequent ending off, again and again. The first part is covered by the stem."""
    least, found = counts[word], list[str]()
    while len(found) < PARTS:
        # In Chinese a stem is the whole word, so the first part needs an entry too.
        starts = range(shortest - 1 if shortest > 1 else int(not found), len(word) - shortest + 1)
        start = next((start for start in starts if counts.get(word[start:], 0) > least), None)
        if start is None:
            break
        found.append(word[start:])
        word = word[:start]
    return found
