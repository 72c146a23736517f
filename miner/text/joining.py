"""Several sentences taken as one."""

from copy import copy
from functools import cached_property

import numpy as np
import regex

from miner.arrays import ABSENT, Ints, offsets_of, run_indexes
from miner.records import Sentence
from miner.text.basics import MAX_TOKENS
from miner.text.corpus import Corpus, SpooledText, Terms
from miner.text.sentences.splitting import joined_sentence
from miner.text.words.normalise import Rule
from miner.text.words.pieces import Pieces

_UNMARKED = regex.compile(r"[\p{Thai}\p{Lao}\p{Tibetan}]")


def parts_of(corpus: Corpus | SpooledText, members: Ints) -> list[Sentence]:
    return [corpus.sentence(row) for row in members.tolist() if row != ABSENT]


def sentence_of(corpus: Corpus | SpooledText, members: Ints) -> Sentence:
    return joined_sentence(parts_of(corpus, members))


def words_of(corpus: Corpus, members: Ints) -> list[str]:
    return [word for row in members.tolist() if row != ABSENT for word in corpus.words_of(row)]


def marks_sentence_ends(corpus: Corpus) -> bool:
    """False for a script that ends sentences as it ends clauses, and is therefore split into pieces."""
    unmarked = np.fromiter(map(bool, map(_UNMARKED.match, corpus.words)), np.bool_, len(corpus.words))
    return bool(2 * corpus.word_counts[unmarked].sum() <= corpus.word_counts[~unmarked].sum())


def joined_tokens(tokens: Ints, offsets: Ints, members: Ints) -> tuple[Ints, Ints]:
    """The tokens of each row of `members` end to end, and their offsets."""
    sizes = (offsets[members + 1] - offsets[members]) * (members != ABSENT)
    sizes = np.diff(np.minimum(sizes.cumsum(axis=1), MAX_TOKENS), axis=1, prepend=0)
    return tokens[run_indexes(offsets[members].ravel(), sizes.ravel())], offsets_of(sizes.sum(axis=1))


class JoinedCorpus(Corpus):
    """Row `r` holds the sentences `members[r]` of another corpus, padded with ABSENT.

    Vocabulary and frequencies stay those of the whole corpus, so its tables fit these rows too.
    """

    def __init__(self, whole: Corpus, members: Ints) -> None:
        vars(self).update(vars(whole))
        self._whole, self._members, self._terms = whole, members, {}
        firsts = members[:, 0]
        self.keys, self.days, self.documents = whole.keys[firsts], whole.days[firsts], whole.documents[firsts]
        self.tokens, self.offsets = joined_tokens(whole.tokens, whole.offsets, members)
        self.lengths = np.diff(self.offsets).astype(np.int32)

    def sentence(self, row: int) -> Sentence:
        return sentence_of(self._whole, self._members[row])

    @cached_property
    def pieces(self) -> Pieces:
        return self._whole.pieces

    def terms(self, rule: Rule) -> Terms:
        if rule not in self._terms:
            terms = self._terms[rule] = copy(self._whole.terms(rule))
            terms.text = terms.text._replace(tokens=self.tokens, offsets=self.offsets)
        return self._terms[rule]
