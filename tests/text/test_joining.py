import numpy as np
import pytest

from miner.arrays import ABSENT
from miner.records import Sentence
from miner.text.basics import MAX_TOKENS
from miner.text.corpus import Corpus
from miner.text.joining import JoinedCorpus, marks_sentence_ends
from miner.text.sentences.splitting import joined_sentence
from miner.text.words.normalise import stem


@pytest.mark.parametrize(
    ("texts", "joined"),
    [
        (["It rains.", "It pours."], "It rains. It pours."),
        (["下雨了。", "很大。"], "下雨了。很大。"),
        (["他说：“下雨了。”", "很大。"], "他说：“下雨了。”很大。"),
        (["“It rains.”", "It pours."], "“It rains.” It pours."),
    ],
)
def test_a_space_joins_sentences_where_the_script_has_spaces(texts, joined):
    assert joined_sentence([Sentence(f"d:{n}", text, "d") for n, text in enumerate(texts)]) == Sentence(
        "d:0+d:1", joined, "d"
    )


def test_a_joined_corpus_has_its_own_rows_and_the_whole_vocabulary():
    corpus = Corpus.from_texts(["one two", "three", "four five", "six " * (MAX_TOKENS - 1)], "en")
    joined = JoinedCorpus(corpus, np.array([[0, 2], [1, ABSENT], [3, 0]]))
    assert [joined.words_of(row) for row in (0, 1)] == [["one", "two", "four", "five"], ["three"]]
    assert joined.lengths.tolist() == [4, 1, MAX_TOKENS]
    assert joined.sentence(0).id == "1+3"
    terms = joined.terms(stem)
    assert [terms.names[term] for term in terms.in_rows(np.array([0]))[0]] == ["one", "two", "four", "five"]
    assert corpus.terms(stem).in_rows(np.array([0]))[1].tolist() == [0, 2]


def test_thai_does_not_mark_its_sentence_ends():
    assert not marks_sentence_ends(Corpus.from_texts(["วันนี้ฝนตกหนักที่ Bangkok"], "th"))
    assert marks_sentence_ends(Corpus.from_texts(["The word for rain is ฝน."], "en"))
