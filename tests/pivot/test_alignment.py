from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.pivot.anchors import heaviest_chain, marks_of, partners
from miner.pivot.ordered import align_ordered
from miner.pivot.rows import Row, exact_key, loose_key
from miner.pivot.unordered import align_unordered


def rows(texts, key=loose_key):
    return iter([Row(key(text), str(number), text, 1.0) for number, text in enumerate(texts)])


def numbers(rungs):
    return [tuple([int(row.id) for row in side] for side in rung) for rung in rungs]


def ladder(left, right, key=loose_key, look_ahead=500):
    return numbers(align_ordered(rows(left, key), rows(right, key), look_ahead))


def lines(name, count):
    return [f"The {name} committee heard item {number} of the agenda today." for number in range(count)]


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        (["a", "b"], ["a", "b"], [([0], [0]), ([1], [1])]),
        (["a", "b", "c", "d"], ["a b c", "d"], [([0, 1, 2], [0]), ([3], [1])]),
        (["a b", "c"], ["a", "b", "c"], [([0], [0, 1]), ([1], [2])]),
        (["a b", "c"], ["a", "b c"], [([0, 1], [0, 1])]),
        (["a", "x", "b"], ["a", "b"], [([0], [0]), ([2], [1])]),
        (["a", "x", "b"], ["a", "y", "b"], [([0], [0]), ([2], [2])]),
        (["a b", "d"], ["a", "c", "d"], [([1], [2])]),
        (["x", "a", "b", "c"], ["y", "a b", "c"], [([1, 2], [1]), ([3], [2])]),
        (["x", "a", "b"], ["a b"], [([1, 2], [0])]),
        (["x", "a", "b", "y"], ["z", "a b"], [([1, 2], [1])]),
        (["a", "...", "b"], ["a", "b"], [([0], [0]), ([2], [1])]),
        (["a", "-", "b"], ["a - b"], [([0, 1, 2], [0])]),
        (["a"], ["b"], []),
        ([], ["a"], []),
    ],
)
def test_the_cases_of_the_paper(left, right, expected):
    assert ladder(left, right) == expected


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("It' s  done.", "it's DONE", True),
        ("„Straße“ – gut…", '"STRASSE" - gut', True),
        ("Да,\u00a0конечно", "да конечно!", True),
        ("it´s", "it`s", True),
        ("$5", "5", False),
        ("1.5 million", "15 million", False),
        ("at -5", "at 5", False),
        ("5%", "5", False),
        ("won 2-1", "won 21", False),
        ("1,5 % of 12,000 in 2010 – 11", "1.5% of 12000 in 2010-11", True),
        ("COVID-19", "covid 19", True),
        ("किताब", "कताब", False),
    ],
)
def test_loose_keys(one, other, same):
    assert (loose_key(one) == loose_key(other)) == same


def test_exact_keys_join_with_one_space():
    assert ladder(["A b.", "C.", "d"], ["A b. C.", "D"], exact_key) == [([0, 1], [0])]


@pytest.mark.parametrize("look_ahead", [1, 500])
@pytest.mark.parametrize(("left_gap", "right_gap"), [(30, 0), (0, 7000), (5000, 3000)])
def test_recovery_after_a_gap(left_gap, right_gap, look_ahead):
    start, end = lines("first", 40), lines("last", 3000)
    left, right = start + lines("left", left_gap) + end, start + lines("right", right_gap) + end
    expected = [([n], [n]) for n in range(40)] + [([n + left_gap], [n + right_gap]) for n in range(40, 3040)]
    assert ladder(left, right, look_ahead=look_ahead) == expected


@pytest.mark.parametrize("stock", [["Thank you."], ["The debate is closed.", "The vote will be at noon."]])
def test_no_jump_on_a_stock_phrase(stock):
    shared = lines("shared", 300)
    left, right = [*stock, *lines("left", 900), *shared], [*shared[:5], *stock, *shared[5:]]
    assert [left[i] for (i,), _ in ladder(left, right)] == shared


def test_a_repeated_line_pairs_with_the_one_in_its_place():
    shared = ["Thank you.", *lines("shared", 50)]
    left = ["Good morning.", "Thank you.", "Order, please.", *shared]
    assert ladder(left, shared)[0] == ([3], [0])


def test_a_thin_sample_of_the_other_side():
    whole = lines("shared", 6000)
    assert ladder(whole[::100], whole) == [([n], [100 * n]) for n in range(60)]


def test_paragraphs_against_sentences_across_a_gap():
    sentences = [f"{number} items were on the agenda of the committee." for number in range(4000)]
    paragraphs = [" ".join(sentences[start : start + 2]) for start in range(0, 4000, 2)]
    assert len(ladder(paragraphs, sentences[:100] + sentences[2100:])) == 1000


texts = st.lists(st.text("ab .", max_size=4), max_size=40)


@given(texts, texts)
def test_every_rung_is_valid_and_in_order(left, right):
    rungs = ladder(left, right)
    for lefts, rights in rungs:
        assert loose_key("".join(left[i] for i in lefts)) == loose_key("".join(right[j] for j in rights))
    for side in 0, 1:
        assert all(a < b for a, b in pairwise(number for rung in rungs for number in rung[side]))


def test_partners_and_their_weights():
    long, opening = "x" * 70, "y" * 32
    left = marks_of(list(rows(["hello", "twice", "twice", long, long, opening + "a", "?"])))
    right = marks_of(list(rows(["twice", opening + "b", long, "hello", "!"])))
    found, weights = partners(left, right)
    assert found.tolist() == [3, -1, -1, 2, -1, 1, -1]
    assert weights.tolist() == [5, 0, 0, 60, 0, 16, 0]


@given(st.lists(st.tuples(st.integers(-1, 5), st.integers(1, 9)), max_size=8))
def test_the_chain_is_the_heaviest_of_all(entries):
    found, weights = np.array(entries, np.int64).reshape(-1, 2).T.copy()
    usable = np.flatnonzero(found >= 0)
    subsets = (list(subset) for size in range(9) for subset in combinations(usable, size))
    best = max(weights[subset].sum() for subset in subsets if (np.diff(found[subset]) > 0).all())
    lefts, rights, totals = heaviest_chain(found, weights, 6).T
    assert weights[lefts].sum() == best
    assert (np.diff(lefts) > 0).all() and (np.diff(rights) > 0).all()
    assert totals.tolist() == np.cumsum(weights[lefts][::-1])[::-1].tolist()


def test_unordered_uses_each_line_once():
    left, right = rows(["c", "a", "a", "a", "x", "?"]), rows(["A.", "b", "c", "a", "!"])
    assert numbers(align_unordered(left, right)) == [([0], [2]), ([1], [0]), ([2], [3])]
