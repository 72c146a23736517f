import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.text.corpus import Corpus
from miner.text.numbers.amounts import DIFFERENT, EQUAL, ROUGHLY, agreement, amounts_in
from miner.text.numbers.signs import marks_in, with_lasting_marks


def found_in(text, language):
    return amounts_in(Corpus.from_texts([text], language))


def values(text, language="en"):
    found = found_in(text, language)
    return list(dict.fromkeys(found.amounts.value[found.rows].tolist()))


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("en", "1,234.5 or 1.234,5 or 1 234,5", [1234.5]),
        ("en", "0.125 and 0,125", [0.125]),
        ("hi", "१,२०,००० और 1.2 लाख", [120_000]),
        ("de", "12'000 Franken", [12_000]),
        ("ar", "٤٨ مليون", [48e6]),
        ("de", "4,8 Mrd. Euro", [4.8e9]),
        ("ru", "к 5 миллионам", [5e6]),
        ("es", "2 mil millones", [2e9]),
        ("sw", "watu milioni 12", [12e6]),
        ("zh", "约1亿5千万移民", [1.5e8]),
        ("zh", "有二十三个", [23]),
        ("ko", "3만5000명이", [35_000]),
        ("en", "twenty-one of two hundred in March", [21, 200, 3]),
        ("en", "$5 million 2019", [5e6, 2019]),
        ("en", "-5, −6, minus 7 and -$8", [-5, -6, -7, -8]),
        ("en", "COVID-19 won 2-1, from 5 -10 or 3%-4%", [19, 2, 1, 5, 10, 3, 4]),
        ("en", "no digits here", []),
    ],
)
def test_values(language, text, expected):
    assert values(text, language) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("language", "text", "english", "expected"),
    [
        ("de", "12.000 Autos", "12,000 cars", EQUAL),
        ("de", "12.000 Autos", "120,000 cars", DIFFERENT),
        ("de", "15.000 Euro", "15,000,000 euros", DIFFERENT),
        ("de", "1,5", "15", DIFFERENT),
        ("de", "48 Millionen", "48 billion", DIFFERENT),
        ("zh", "4800万", "48 million", EQUAL),
        ("de", "sieben", "7", EQUAL),
        ("de", "bei -5 Grad", "+5 degrees", DIFFERENT),
        ("de", "40 Millionen €", "$40 million", DIFFERENT),
        ("de", "40 Millionen Euro", "€40m", EQUAL),
        ("de", "40 Millionen €", "$45 million", ROUGHLY),
        ("de", "5 %", "$5", DIFFERENT),
        ("de", "1200 Studenten", "1207 students", DIFFERENT),
        ("de", "rund 1200 Studenten", "1207 students", ROUGHLY),
        ("de", "mehr als 300", "more than 307", DIFFERENT),
        ("de", "1.234.567", "1.2 million", ROUGHLY),
        ("de", "80 Kilometer", "50 miles", ROUGHLY),
        ("de", "20 Uhr", "8 pm", ROUGHLY),
        ("de", "14.30 Uhr", "14.45", DIFFERENT),
        ("de", "12.03.2024", "03.12.2024", ROUGHLY),
        ("de", "die 90er", "the 1990s", ROUGHLY),
        ("de", "2013", "2014", DIFFERENT),
        ("th", "ปี 2556", "2013", ROUGHLY),
        ("xx", "12 qqq", "12,000", ROUGHLY),
        ("xx", "48 qqq", "48 million", EQUAL),
    ],
)
def test_agreement(language, text, english, expected):
    left, right = found_in(text, language), found_in(english, "en")
    assert agreement(left.amounts, left.rows[0], right.amounts, right.rows[0]) == expected
    assert agreement(right.amounts, right.rows[0], left.amounts, left.rows[0]) == expected


@given(st.integers(0, 10**11), st.integers(0, 99), st.sampled_from([",.", ".,", "\u00a0,"]))
def test_separators_change_no_value(whole, cents, marks):
    text = f"{whole:,}".replace(",", marks[0]) + f"{marks[1]}{cents:02}"
    assert values(text) == pytest.approx([whole + cents / 100])


PIECES = [*"0019.,:-+%$ 万亿十٣²", "million", "about", "two", "mile", "pm", " ", "9" * 400]


@given(
    st.lists(st.lists(st.sampled_from(PIECES)).map("".join), max_size=4),
    st.sampled_from(["en", "zh", "sw", "?"]),
)
def test_a_sentence_reads_the_same_among_others(texts, language):
    def read(texts):
        found = amounts_in(Corpus.from_texts(texts, language))
        return found.amounts.value[found.rows]

    np.testing.assert_array_equal(read(texts), np.concatenate([[], *(read([text]) for text in texts)]))


def test_marks():
    assert marks_in("A well-known −5 % of $3, in 2010-11") == "-%$"


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        ("-5, −$3 and +2", "~5, ~$3 and +2"),
        ("气温-5", "气温~5"),
        ("COVID-19, 10%-15%", "COVID-19, 10%-15%"),
        ("2-0, 5 -10, 9:30 and 1/2/3", "2|0, 5|10, 9|30 and 1|2|3"),
        ("1,000,000.5 and 0.125", "1000000|5 and 0|125"),
        ("5％", "5%"),
    ],
)
def test_marks_that_change_a_number_last(text, marked):
    assert with_lasting_marks(text) == marked


@pytest.mark.parametrize("text", ["万" * 9, "5" + " trillion" * 40, "9" * 400])
def test_a_huge_number_is_still_a_float(text):
    assert found_in(text, "ja").amounts.value.dtype == np.float64
