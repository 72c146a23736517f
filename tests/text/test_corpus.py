import datetime

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from miner.records import Sentence
from miner.text.basics import MAX_TOKENS
from miner.text.corpus import Corpus
from miner.text.encoding import Encoder
from miner.text.words.normalise import stem
from miner.text.words.tokens import token_spans


def test_truecasing_follows_the_inside_of_sentences():
    corpus = Corpus.from_texts(['"The dog saw Paris."', "Paris has the dog.", "Rome waits."], "en")
    assert [corpus.words_of(row)[:2] for row in range(3)] == [
        ['"', "the"],
        ["Paris", "has"],
        ["Rome", "waits"],
    ]


def test_sentences_come_back_as_given():
    sentences = [
        Sentence("a:1", "Ein\u2028Satz.", "a", datetime.date(2024, 3, 1), "u"),
        Sentence("7", "Zwei"),
    ]
    corpus = Corpus(zip([90, 4], sentences, strict=True), "de")
    assert list(corpus.sentences()) == sentences
    assert corpus.rows_of(np.array([4, 5, 90])).tolist() == [1, -1, 0]
    assert corpus.find(["7", "Ein\u2028Satz.", "none"]).tolist() == [1, 0, -1]


def test_term_frequencies():
    terms = Corpus.from_texts(["houses house", "a house"], "en").terms(stem)
    house = terms.numbers["house"]
    assert (terms.counts[house], terms.sentence_counts[house]) == (3, 2)


def test_an_overlong_sentence_does_not_shift_the_next():
    corpus = Corpus.from_texts(["a " * 2 * MAX_TOKENS, "b c"], "en")
    assert corpus.lengths.tolist() == [MAX_TOKENS, 2]
    assert corpus.words_of(1) == ["b", "c"]


PIECES = [
    "Haus",
    "дом",
    "ſ",
    "12",
    "000",
    "7",
    "猫",
    "の",
    "แมว",
    *".,)-„’\u0301\0\t\n\x1c\xa0\u202f\u3000",
    " ",
    " ",
]
TEXTS = st.lists(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), min_size=1, max_size=4)


@settings(max_examples=300)
@given(st.lists(TEXTS, min_size=1, max_size=4))
@example([["12 000\xa0000, 2019 100", "7", "000 Haus. Haus.\0 )"]])
def test_the_encoder_gives_the_tokens_of_the_plain_tokeniser(batches):
    encoder = Encoder()
    for texts in batches:
        tokens, lengths = encoder.encode(texts)
        expected = [[word for word, _, _ in token_spans(text)] for text in texts]
        assert lengths.tolist() == list(map(len, expected))
        assert [list(encoder.words)[token] for token in tokens] == [
            word for each in expected for word in each
        ]
