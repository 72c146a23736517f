import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.records import Record, Sentence
from miner.text.corpus import MAX_TOKENS, Corpus
from miner.text.normalise import stem
from miner.text.splitting import sentences_of, split_sentences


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


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        ("de", ["Am 17. November kam Dr. Berg.", "Er sagte: „Es regnet.", "Wir bleiben.“", "Gut."]),
        ("fr", ["Il a dit : « Il pleut. »", "Nous restons."]),
        ("en", ["Mr. Lee paid $3.50 in the U.S. on Friday.", "Drivers are waiting."]),
        ("zh", ["你好。", "他说：“好的。”", "“再见！”"]),
        ("hsb", ["Dźensa so dešćuje.", "Jutře budźe rjenje."]),
    ],
)
def test_splitting(language, sentences):
    assert split_sentences(("" if language == "zh" else " ").join(sentences), language) == sentences


@given(st.text('Ab .!\n"«»„“中。', max_size=40), st.sampled_from(["de", "fr", "zh", "xx"]))
def test_splitting_loses_nothing(text, language):
    assert "".join("".join(split_sentences(text, language)).split()) == "".join(text.split())


def test_only_documents_are_split():
    records = [Record("d", "It rains. We stay.", is_document=True), Record("5", "It rains. We stay.")]
    assert [sentence.id for sentence in sentences_of(records, "en")] == ["d:1", "d:2", "5"]
