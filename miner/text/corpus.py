"""A corpus, tokenised once to integer arrays."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress, count, repeat
from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner import progress
from miner.arrays import ABSENT, Bools, Floats, Ints, distinct_small, narrowed, offsets_of, run_indexes
from miner.kernels import batches, kernel, pages
from miner.records import Sentence
from miner.text.basics import UNDATED, text_key
from miner.text.encoding import Encoder
from miner.text.spool import IntSpool, StringSpool
from miner.text.words.normalise import Rule, is_word, key_of, whole
from miner.text.words.pieces import Pieces
from miner.text.words.spelling import sounds

NO_DOCUMENT = -1

_BATCH = 10_000


class Text(NamedTuple):
    """A corpus as kernels see it: token `k` is term `term_of[tokens[k]]`, row `r` starts at `offsets[r]`."""

    tokens: Ints
    offsets: Ints
    term_of: Ints

    def in_rows(self, rows: Ints) -> tuple[Ints, Ints]:
        """The terms of some sentences, one after another, and where each sentence starts."""
        tokens, offsets, _ = self
        lengths = offsets[rows + 1] - offsets[rows]
        parts = (run_indexes(offsets[rows[part]], lengths[part]) for part in batches(len(rows), _BATCH))
        terms = [self.term_of[tokens[positions]] for positions in parts]
        return np.concatenate([np.zeros(0, np.int32), *terms]), offsets_of(lengths)

    def counts_in(self, rows: Ints, terms: int) -> sparse.csr_array:
        """How often each of `rows` holds each term."""
        found, offsets = self.in_rows(rows)
        parts = np.ones(len(found), np.float32), found, narrowed(offsets)
        counts = sparse.csr_array(parts, shape=(len(rows), terms))
        counts.sum_duplicates()
        return counts


def _numbering() -> defaultdict[str, int]:
    return defaultdict(count().__next__)


class Initials:
    """The first characters of some words, so that a test of them runs once for each that differs."""

    def __init__(self, words: list[str]) -> None:
        codes, self._of_word = distinct_small(np.array(words, "U1").view(np.int32))
        self._characters = list(map(chr, codes.tolist()))

    def are(self, test: Callable[[str], object]) -> Bools:
        return np.array([bool(test(each)) for each in self._characters], np.bool_)[self._of_word]


class SpooledText(NamedTuple):
    """A corpus's sentences as they were read. Holding only this lets its vocabulary and tokens be freed."""

    ids: StringSpool
    texts: StringSpool
    urls: StringSpool
    days: Ints
    documents: Ints
    document_ids: list[str]

    def sentence(self, row: int) -> Sentence:
        document, day = self.documents[row], int(self.days[row])
        return Sentence(
            self.ids[row],
            self.texts[row],
            None if document == NO_DOCUMENT else self.document_ids[document],
            None if day == UNDATED else datetime.date.fromordinal(day),
            self.urls[row] or None,
        )


class Corpus:
    """Sentences, numbered by row.

    `words` is the truecased vocabulary and `word_keys` its case-folded form. `days` holds date ordinals
    or UNDATED. `documents` numbers the names in `document_ids`, or is NO_DOCUMENT. `keys` are the
    numbers by which a search index knows the rows.
    """

    def __init__(self, keyed_sentences: Iterable[tuple[int, Sentence]], language: str) -> None:
        self.language = language
        all_ids, all_texts, all_urls = StringSpool(), StringSpool(), StringSpool()
        encoder, tokens, documents = Encoder(), IntSpool(), _numbering()
        columns: list[Ints] = [np.zeros((4, 0), np.int64)]
        with progress.bar(f"Reading {language}") as advance:
            for batch in pages(keyed_sentences, _BATCH):
                keys, sentences = zip(*batch, strict=True)
                ids, texts, names, dates, urls = zip(*sentences, strict=True)
                all_ids.extend(ids)
                all_texts.extend(texts)
                all_urls.extend(url or "" for url in urls)
                batch_tokens, lengths = encoder.encode(list(texts))
                tokens.extend(batch_tokens)
                days = [date.toordinal() if date else UNDATED for date in dates]
                numbers = [NO_DOCUMENT if name is None else documents[name] for name in names]
                columns.append(np.array([keys, lengths, days, numbers], np.int64))
                advance(len(batch))
        table = np.concatenate(columns, axis=1)
        self.keys: Ints = table[0].copy()
        self.lengths: Ints = table[1].astype(np.int32)
        self.days: Ints = table[2].astype(np.int32)
        self.documents: Ints = table[3].astype(np.int32)
        self.document_ids = list(documents)
        self.spooled = SpooledText(all_ids, all_texts, all_urls, self.days, self.documents, self.document_ids)
        self.offsets = offsets_of(self.lengths)
        self.tokens = tokens.mapped()
        self.words = list(encoder.words)
        self.word_keys = list(map(key_of, self.words))
        self._terms: dict[Rule, Terms] = {}
        self._truecase()

    @classmethod
    def from_sentences(cls, sentences: Iterable[Sentence], language: str) -> "Corpus":
        return cls(enumerate(sentences), language)

    @classmethod
    def from_texts(cls, texts: Iterable[str], language: str) -> "Corpus":
        # This skips the Python-level constructor.
        fields = zip(map(str, count(1)), texts, *[repeat(None)] * 3, strict=False)
        return cls.from_sentences(map(tuple.__new__, repeat(Sentence), fields), language)

    def __len__(self) -> int:
        return len(self.lengths)

    def sentence(self, row: int) -> Sentence:
        return self.spooled.sentence(row)

    def sentences(self) -> Iterator[Sentence]:
        return map(self.sentence, range(len(self)))

    def find(self, names: Sequence[str]) -> Ints:
        """The row of the sentence with each id, or else with that text, or -1."""
        rows = dict.fromkeys(names, -1)
        for spool in self.spooled.ids, self.spooled.texts:
            for row in range(len(self) if -1 in rows.values() else 0):
                if rows.get(name := spool[row]) == -1:
                    rows[name] = row
        return np.array([rows[name] for name in names], np.int32)

    def tokens_of(self, row: int) -> Ints:
        return self.tokens[self.offsets[row] : self.offsets[row + 1]]

    def words_of(self, row: int) -> list[str]:
        return [self.words[word] for word in self.tokens_of(row)]

    def sum_rows(self, by_word: Floats | Bools) -> Floats:
        """The sum, over each sentence's tokens, of a value for each word."""
        sums = np.zeros(len(self))
        _sum_rows(self.tokens, self.offsets, by_word.astype(np.float64), sums)
        return sums

    def rows_of(self, keys: Ints) -> Ints:
        """The row of each key, or -1 for a key that the corpus does not hold."""
        if not len(self):
            return np.full(len(keys), -1, np.int32)
        order, sorted_keys = self._key_order
        places = np.minimum(np.searchsorted(sorted_keys, keys), len(self) - 1)
        return np.where(sorted_keys[places] == keys, order[places], -1).astype(np.int32)

    def terms(self, rule: Rule) -> "Terms":
        """The corpus with each word replaced by `rule(key)`. Cached by rule."""
        if rule not in self._terms:
            self._terms[rule] = Terms(self, rule)
        return self._terms[rule]

    @cached_property
    def word_counts(self) -> Ints:
        counts = np.zeros(len(self.words), np.int64)
        for batch in batches(len(self.tokens), 1_000_000):
            counts += np.bincount(self.tokens[batch], minlength=len(self.words))
        return counts

    @property
    def word_hashes(self) -> Ints:
        """Of each row's words, without their case and the marks between them."""
        terms = self.terms(whole)
        return _hash_rows(terms.text, terms.hashes * terms.is_word)

    @cached_property
    def initials(self) -> Initials:
        return Initials(self.words)

    @cached_property
    def pieces(self) -> Pieces:
        """Of the terms under the rule `whole`."""
        return Pieces(self.terms(whole).names)

    @cached_property
    def sounds(self) -> list[str]:
        return sounds(self.word_keys)

    @cached_property
    def _key_order(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.keys, kind="stable")
        return order, self.keys[order]

    def _truecase(self) -> None:
        """Give each first word, and each word of a line in capitals, its commonest case inside sentences."""
        wordlike = Initials(self.word_keys).are(is_word)
        in_capitals = self._in_capitals()
        firsts = np.full(len(self), ABSENT)
        _find_first_words(self.tokens, self.offsets, wordlike, firsts)
        firsts = np.union1d(firsts[firsts != ABSENT], in_capitals)
        inside = self.word_counts - np.bincount(self.tokens[firsts], minlength=len(self.words))
        by_count = np.argsort(inside, kind="stable")
        by_count = by_count[inside[by_count] > 0].tolist()
        commonest = dict(zip(map(self.word_keys.__getitem__, by_count), by_count, strict=True))
        usual = np.fromiter(map(commonest.get, self.word_keys, count()), np.int32, len(self.words))
        unseen = [word for word in np.unique(self.tokens[in_capitals]).tolist() if not inside[usual[word]]]
        unseen = [word for word in unseen if self.words[word].isupper()]
        usual[unseen] = len(self.words) + np.arange(len(unseen))
        self.words += [self.words[word].lower() for word in unseen]
        self.word_keys += [self.word_keys[word] for word in unseen]
        self.tokens[firsts] = usual[self.tokens[firsts]]
        del self.word_counts, self.initials

    def _in_capitals(self) -> Ints:
        """The positions in lines that have two words or more, and no letter but capitals."""
        capitals = np.fromiter(map(str.isupper, self.words), np.bool_, len(self.words))
        others = self.initials.are(str.isalpha) & ~capitals
        rows = np.flatnonzero((self.sum_rows(capitals) > 1) & (self.sum_rows(others) == 0))
        return run_indexes(self.offsets[rows], self.lengths[rows])


class Terms:
    """A corpus's vocabulary under one rule, such as `stem`: term names, numbers and frequencies."""

    def __init__(self, corpus: Corpus, rule: Rule) -> None:
        numbers = _numbering()
        self.corpus, self.rule = corpus, rule
        keys = corpus.word_keys if rule is whole else map(rule, corpus.word_keys)
        self.of_word: Ints = np.fromiter(map(numbers.__getitem__, keys), np.int32)
        self.numbers = dict(numbers)
        self.names = list(numbers)
        self.text = Text(corpus.tokens, corpus.offsets, self.of_word)
        self._last_keys: tuple[list[str], Ints] = [], np.zeros(0, np.int32)
        self.counts: Ints = np.bincount(self.of_word, corpus.word_counts, len(numbers)).astype(np.int64)

    def __len__(self) -> int:
        return len(self.names)

    def find(self, names: Iterable[str]) -> Ints:
        """The number of each term, or -1."""
        return np.fromiter(map(self.numbers.get, names, repeat(-1)), np.int32)

    def of_keys(self, keys: list[str]) -> Ints:
        """The term of each of a lexicon's words, or -1. The rule runs only on those that the corpus lacks."""
        # Both directions of a lexicon ask for the same list.
        last_keys, terms = self._last_keys
        if keys is not last_keys:
            known = self.corpus.terms(whole)
            words = known.find(keys)
            terms = np.append(known.regrouped(self), np.int32(-1))[words]
            terms[words < 0] = self.find(map(self.rule, compress(keys, (words < 0).tolist())))
            self._last_keys = keys, terms
        return terms

    def regrouped(self, coarser: "Terms") -> Ints:
        """What each of these terms is under a rule that merges more words."""
        terms = np.zeros(len(self), np.int32)
        terms[self.of_word] = coarser.of_word
        return terms

    def in_rows(self, rows: Ints) -> tuple[Ints, Ints]:
        return self.text.in_rows(rows)

    @cached_property
    def initials(self) -> Initials:
        return Initials(self.names)

    @cached_property
    def hashes(self) -> Ints:
        return np.fromiter(map(text_key, self.names), np.int64, len(self))

    @cached_property
    def is_word(self) -> Bools:
        return self.initials.are(is_word)

    @cached_property
    def sentence_counts(self) -> Ints:
        """In how many sentences each term stands."""
        counts = np.zeros(len(self), np.int64)
        _count_sentences(self.text, counts, np.zeros_like(counts))
        return counts


@kernel
def _find_first_words(tokens: Ints, offsets: Ints, wordlike: Bools, firsts: Ints) -> None:
    for row in range(len(firsts)):
        for position in range(offsets[row], offsets[row + 1]):
            if wordlike[tokens[position]]:
                firsts[row] = position
                break


@kernel
def _sum_rows(tokens: Ints, offsets: Ints, values: Floats, sums: Floats) -> None:
    for row in range(len(sums)):
        for position in range(offsets[row], offsets[row + 1]):
            sums[row] += values[tokens[position]]


@kernel
def _hash_rows(text: Text, hashes: Ints) -> Ints:
    """Terms whose hash is 0 are passed over."""
    rows = np.zeros(len(text.offsets) - 1, np.int64)
    for row in range(len(rows)):
        for position in range(text.offsets[row], text.offsets[row + 1]):
            value = hashes[text.term_of[text.tokens[position]]]
            if value:
                rows[row] = (rows[row] ^ value) * 0x2545F4914F6CDD1D
    return rows


@kernel
def _count_sentences(text: Text, counts: Ints, last_row: Ints) -> None:
    for row in range(1, len(text.offsets)):
        for position in range(text.offsets[row - 1], text.offsets[row]):
            term = text.term_of[text.tokens[position]]
            counts[term] += last_row[term] != row
            last_row[term] = row


@kernel
def terms_in(text: Text, row: int) -> Ints:
    """One sentence's terms, in order."""
    start = text.offsets[row]
    terms = np.empty(text.offsets[row + 1] - start, np.int32)
    for place in range(len(terms)):
        terms[place] = text.term_of[text.tokens[start + place]]
    return terms
