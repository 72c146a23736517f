import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.errors import MinerError
from miner.records import Sentence
from miner.text.sentences.markers import phrases_of


def split(text, language, markers=None):
    return [phrase.text for phrase in phrases_of([Sentence("1", text)], language, markers)]


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        ("en", "The old ferry|will not leave the port|before the storm ends."),
        ("en-GB", "In June a state-of-the-art ship sank"),
        ("en", "She said|“that was luck”|(in a way)."),
        ("en", "Nobody knew|what it was for."),
        ("de", "Die Fähre bleibt|im Hafen,|weil der Sturm anhält."),
        ("fr", "Le bac|n’a pas quitté le port|parce qu'il pleut."),
        ("es", "El barco|no ha salido|del puerto."),
        ("ro", "Bacul|va rămâne|în port,|deși e soare."),
        ("ro", "Bacul rămâne,|deşi vremea rea trece."),
    ],
)
def test_our_markers(language, phrases):
    assert split(phrases.replace("|", " "), language) == phrases.split("|")


def test_a_users_markers_may_be_several_words_in_any_case():
    assert split("Bleib so dass so viel bleibt", "de", ["SO dass", ""]) == ["Bleib", "so dass so viel bleibt"]


def test_markers_in_text_without_spaces():
    assert split("我们留下因为下雨了", "zh", ["因为"]) == ["我们留下", "因为下雨了"]


def test_a_phrase_keeps_its_sentences_origin():
    sentence = Sentence("d:3", "Tea with milk", "d", datetime.date(2030, 1, 1), "https://example.org/d")
    assert list(phrases_of([sentence], "en"))[1] == sentence._replace(id="d:3.2", text="with milk")


@pytest.mark.parametrize(("markers", "message"), [(None, "not for fi"), (["", " "], "is empty")])
def test_missing_markers_are_reported_before_reading(markers, message):
    with pytest.raises(MinerError, match=message):
        phrases_of([], "fi", markers)


@given(st.lists(st.sampled_from(["of", "to", "cat", " ", " ", "-", "(", "“", ".", "7", "猫"])).map("".join))
def test_no_text_is_lost(text):
    phrases = split(text, "en")
    assert "".join(phrases).replace(" ", "") == text.replace(" ", "")
    assert all(phrases) or not text.strip()
