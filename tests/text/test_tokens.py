import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.text.words.normalise import key_of, stem
from miner.text.words.spelling import Sounds, common_letters, sounds
from miner.text.words.tokens import chunks, index_text, token_spans, tokenise


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("L’été, c'est 12,5 %.", ["L", "'", "été", ",", "c", "'", "est", "12,5", "%", "."]),
        ("„Ja“ – im Jahr 2010 300 Mal", ['"', "Ja", '"', "-", "im", "Jahr", "2010", "300", "Mal"]),
        ("12 000 000 euros", ["12000000", "euros"]),
        ("Silben\u00adtrennung", ["Silbentrennung"]),
        ("我們喜歡北京。", ["我们", "喜欢", "北京", "."]),
        ("यह किताब है।", ["यह", "किताब", "है", "."]),
        ("عام ٢٠٢٤", ["عام", "2024"]),
        ("ผมชอบอ่านหนังสือ", ["ผม", "ชอบ", "อ่าน", "หนังสือ"]),
        ("大統領はスコットランドへ", ["大統領", "は", "スコットランド", "へ"]),
        ("ខ្ញុំស្រឡាញ់ភាសា។", ["ខ្ញុំ", "ស្រឡាញ់", "ភាសា", "."]),
        ("ຂ້ອຍມັກອ່ານ", ["ຂ້ອຍ", "ມັກ", "ອ່ານ"]),
        ("ကျောင်းကိုသွား။", ["ကျောင်း", "ကို", "သွား", "."]),
        ("བོད་པའི་ཁང་པ་ཆེན་པོ་རེད", ["བོད་པ", "འི", "ཁང་པ", "ཆེན་པོ", "རེད"]),
        ("كَتَبَ ٱلْوَلَدُ رســالة", ["كتب", "الولد", "رسالة"]),
        ("שָׁלוֹם \ufb2aלום", ["שלום", "שלום"]),
    ],
)
def test_tokens(text, tokens):
    assert tokenise(text) == tokens


def test_spans_point_into_the_users_text():
    text = "Über 12 000 個人"
    assert [text[start:end] for _, start, end in token_spans(text)] == ["Über", "12 000", "個人"]


@given(st.text(max_size=30) | st.text("aéЖ1 0.,!’中國のアーกาབཔ་འَིب", max_size=20))
def test_chunks_tokenise_like_the_whole(text):
    whole = [word for word, _, _ in token_spans(text)]
    assert [word for chunk in chunks(text) for word in tokenise(chunk)] == whole
    assert all(key_of(word) for word in whole)


def test_stems_are_folded_and_romanised():
    words = ["Straßenbahn", "Москва", "1.250", "Ελλάδα", "中國"]
    assert [stem(key_of(word)) for word in words] == ["stras", "moskv", "1250", "ellad", "中国"]
    assert index_text("Été, 1.250 !") == "ete 1250"


def test_a_name_sounds_alike_in_two_scripts():
    assert sounds(["clinton", "клинтон", "philipp", "филип"]) == ["klinton", "klinton", "filip", "filip"]


@given(st.text("abcd", min_size=1, max_size=16), st.text("abcd", min_size=1, max_size=16))
def test_common_letters_equal_the_textbook_table(one, other):
    table = [[0] * (len(other) + 1) for _ in range(len(one) + 1)]
    for i, a in enumerate(one):
        for j, b in enumerate(other):
            table[i + 1][j + 1] = table[i][j] + 1 if a == b else max(table[i][j + 1], table[i + 1][j])
    spellings = Sounds.of([one, other])
    places = [sum(1 << k for k, letter in enumerate(one) if ord(letter) & 31 == code) for code in range(32)]
    assert common_letters(np.array(places), len(one), spellings.letters[1], len(other)) == table[-1][-1]
