"""A corpus as PEXACC reads it: function words, stemmed content words and final punctuation."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import regex

from miner.arrays import Ints, offsets_of
from miner.kernels import kernel
from miner.scoring.lengths import word_lengths
from miner.scoring.pexacc.snowball import stemmer_of
from miner.text.corpus import Corpus, Terms, Text
from miner.text.language_codes import primary
from miner.text.words.function_words import function_words
from miner.text.words.normalise import Rule, folded, is_word, romanised, stem

PUNCTUATION, FUNCTION, CONTENT = 0, 1, 2
# A word's `ending`: none, a closing quote or bracket to look behind, or else its punctuation's own code.
NO_ENDING, CLOSING = 0, -1

# Keeps a function word apart from a stem that is spelt the same, as "will" is from "will(ing)".
_FUNCTION_MARK = " "
_LONGEST_SPELLING = 64
_CLOSING = regex.compile(r"[\p{Pe}\p{Quotation_Mark}]")
_FINAL = regex.compile(r"[\p{Terminal_Punctuation}…]")


class Words(NamedTuple):
    """A corpus, and for each word of its vocabulary what the features need to know."""

    text: Text
    # Each sentence's number of words, punctuation aside.
    lengths: Ints
    kinds: Ints
    endings: Ints
    # Word `w` is transliterated as `letters[letter_offsets[w] : letter_offsets[w + 1]]`.
    letters: Ints
    letter_offsets: Ints
    # One bit for each letter that the word holds.
    alphabets: Ints


class TaggedSentence(NamedTuple):
    """One sentence. Its words stand at the token positions `tokens`; `content` and `function` index those."""

    tokens: Ints
    content: Ints
    content_words: Ints
    content_terms: Ints
    function: Ints
    function_terms: Ints
    ending: int


@dataclass(frozen=True)
class _Stemming:
    """A `Rule`. Equal ones share the corpus's cache of terms."""

    language: str
    function_words: frozenset[str]

    def __call__(self, key: str) -> str:
        return key + _FUNCTION_MARK if key in self.function_words else self._stem(key)

    @cached_property
    def _stem(self) -> Rule:
        if not (snowball := stemmer_of(self.language)):
            return lambda key: folded(key) if key[:1].isdigit() else stem(key)
        return lambda key: snowball(key) or key


def terms_of(corpus: Corpus) -> Terms:
    """Function words whole; content words as Snowball stems, or as prefixes where it has no stemmer."""
    return corpus.terms(_Stemming(primary(corpus.language), function_words(corpus)))


def words_of(corpus: Corpus, terms: Terms) -> Words:
    kinds = np.where(terms.is_word, CONTENT, PUNCTUATION).astype(np.int8)
    kinds[[name.endswith(_FUNCTION_MARK) for name in terms.names]] = FUNCTION
    spelt = [romanised(key)[:_LONGEST_SPELLING] if is_word(key) else "-" for key in corpus.word_keys]
    letters = np.frombuffer(bytearray("".join(spelt), "ascii"), np.int8)
    offsets = offsets_of(list(map(len, spelt)))
    bits = np.int64(1) << (letters & 63).astype(np.int64)
    return Words(
        terms.text,
        word_lengths(corpus),
        kinds[terms.of_word],
        np.fromiter(map(_ending, corpus.word_keys), np.int32),
        letters,
        offsets,
        np.bitwise_or.reduceat(bits, offsets[:-1]),
    )


def _ending(key: str) -> int:
    """The tokeniser has already spelt other scripts' marks, such as 。 and ؟, in ASCII."""
    if is_word(key):
        return NO_ENDING
    if _CLOSING.match(key):
        return CLOSING
    return ord(key[-1]) if _FINAL.match(key[-1]) else NO_ENDING


@kernel
def read(words: Words, row: int) -> TaggedSentence:
    sentence = words.text.tokens[words.text.offsets[row] : words.text.offsets[row + 1]]
    # One allocation for all six arrays, since this runs twice for every pair.
    tokens, content, content_words, content_terms, function, function_terms = np.empty(
        (6, len(sentence)), np.int32
    )
    contents = functions = 0
    ending = NO_ENDING
    for position, word in enumerate(sentence):
        if words.endings[word] != CLOSING:
            ending = words.endings[word]
        if words.kinds[word] == PUNCTUATION:
            continue
        place = contents + functions
        tokens[place] = position
        if words.kinds[word] == CONTENT:
            content[contents], content_words[contents] = place, word
            content_terms[contents] = words.text.term_of[word]
            contents += 1
        else:
            function[functions], function_terms[functions] = place, words.text.term_of[word]
            functions += 1
    return TaggedSentence(
        tokens[: contents + functions],
        content[:contents],
        content_words[:contents],
        content_terms[:contents],
        function[:functions],
        function_terms[:functions],
        ending,
    )
