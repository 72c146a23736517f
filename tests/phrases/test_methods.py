from math import exp, log

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from miner.lexicon.training.model1 import TENSION
from miner.phrases import classifier, pesa, viterbi
from miner.phrases.aligned import phrase_pairs
from miner.phrases.evidence import disjoint, evidence
from miner.phrases.grid import Grid
from miner.phrases.phrase_table import lexical_weight
from miner.phrases.spans import all_spans, token_scores

shapes = st.tuples(st.integers(1, 6), st.integers(1, 6))


@st.composite
def tables(draw):
    """p(t|s) and p(s|t) for one sentence pair."""
    shape, values = draw(shapes), st.sampled_from([0.0, 0.01, 0.2, 0.6, 0.9])
    return draw(arrays(float, shape, elements=values)), draw(arrays(float, shape[::-1], elements=values))


def spans(size):
    return all_spans(size, 1, size)


def matrix(picture):
    return np.array([[cell == "x" for cell in row] for row in picture.split()])


def plain_split(table, given_span, generated_span, outside, floor):
    """Equation 2 or 3, word by word."""
    total = 0.0
    for word in range(table.shape[1]):
        inside = word in range(*generated_span)
        lenders = [table[g, word] for g in range(len(table)) if (g in range(*given_span)) == inside]
        mean = floor + (sum(lenders) / len(lenders) if lenders else 0)
        total += log(mean if inside else 1 - outside + outside * mean)
    return total


# p(s|t), a row for each of three target words.
WORKED = np.array([[0.5, 0.1, 0.2], [0.1, 0.8, 0.1], [0.3, 0.4, 0.6]])


@pytest.mark.parametrize(
    ("target", "source", "outside", "probability"),
    [
        ((1, 2), (1, 2), 1.0, 0.128),  # (0.5 + 0.3) / 2 × 0.8 × (0.2 + 0.6) / 2
        ((1, 3), (1, 2), 1.0, 0.06),  # 0.5 × (0.8 + 0.4) / 2 × 0.2
        ((0, 1), (0, 2), 1.0, 0.0175),  # 0.5 × 0.1 × (0.1 + 0.6) / 2
        ((1, 3), (1, 3), 0.0, 0.21),  # (0.8 + 0.4) / 2 × (0.1 + 0.6) / 2
        ((1, 2), (1, 2), 0.5, 0.392),  # (0.5 + 0.2) × 0.8 × (0.5 + 0.2)
    ],
)
def test_equation_2_on_paper(target, source, outside, probability):
    bases, sums = pesa.split_sums(WORKED, np.array([target]), outside, 0.0)
    assert exp(bases[0] + sums[0, source[1]] - sums[0, source[0]]) == pytest.approx(probability)


@pytest.mark.parametrize(("weight", "expected"), [(0.0, [0, 1]), (0.3, [0, 1]), (0.4, [1, 2]), (1.0, [1, 2])])
def test_equation_4_on_paper(weight, expected):
    # p(s|t) favours the first word 2 to 1 and p(t|s) the second 4 to 1, so they tie at λ = 1/3.
    forward, backward = np.array([[0.1, 0.4]]), np.array([[0.6], [0.3]])
    best = pesa.best_targets(forward, backward, spans(1), spans(2), weight, 0.0, 0.0)
    assert best.tolist() == [expected]


@given(tables(), st.sampled_from([0.0, 0.2, 1.0]), st.sampled_from([0.0, 0.1, 1.0]))
def test_pesa_against_the_plain_equations(both, weight, outside):
    forward, backward = both
    sources, targets = spans(len(forward)), spans(len(backward))

    def score(source, target):
        of_source = plain_split(backward, target, source, outside, 0.01)
        return (1 - weight) * of_source + weight * plain_split(forward, source, target, outside, 0.01)

    best = pesa.best_targets(forward, backward, sources, targets, weight, outside, 0.01)
    for source, target in zip(sources, best, strict=True):
        assert score(source, target) == pytest.approx(max(score(source, other) for other in targets))


def test_viterbi_links_prefer_the_diagonal_and_leave_chance_unlinked():
    ratios = np.array([[9.0, 0.9, 9.0], [0.0, 0.5, 0.0], [9.0, 0.0, 9.0]])
    assert (viterbi.best_links(ratios, 0.5) == matrix("x.. ... ..x")).all()


@pytest.mark.parametrize(
    ("forward", "backward", "joined"),
    [
        ("xx. ... ..x", "x.. ... ..x", "xx. ... ..x"),  # A neighbour with a free word is grown.
        ("xx .x", "x. .x", "x. .x"),  # One between two linked words is not.
        ("x..x .... ....", "x... .... ....", "x..x .... ...."),  # The final step adds a distant one.
        ("x.x ... ...", "x.. .x. ..x", "x.x .x. ..x"),  # (1, 1) grows first, and then both its neighbours.
    ],
)
def test_grow_diag_final_on_paper(forward, backward, joined):
    assert (viterbi.grow_diag_final(matrix(forward), matrix(backward)) == matrix(joined)).all()


@given(arrays(bool, shapes))
def test_consistent_targets_against_the_definition(links):
    sources = spans(len(links))
    for (start, end), found in zip(sources, viterbi.consistent_targets(links, sources), strict=True):
        consistent = [
            [c, d]
            for c, d in spans(links.shape[1])
            if 0 < links[start:end].sum() == links[start:end, c:d].sum() == links[:, c:d].sum()
        ]
        assert found.tolist() == min(consistent, key=lambda span: span[1] - span[0], default=[0, 0])


def test_phrase_pairs_have_linked_edges():
    assert phrase_pairs(matrix("x.. ... ..x .x.")).tolist() == [
        [0, 1, 0, 1], [0, 4, 0, 3], [2, 3, 2, 3], [2, 4, 1, 3], [3, 4, 1, 2],
    ]  # fmt: skip


def grid_of(forward, backward):
    return Grid(forward, backward, np.ones(len(forward)), np.ones(len(backward)))


def test_the_eleven_features_on_paper():
    forward = np.array([[0.6, 0.0, 0.1, 0.0], [0.2, 0.5, 0.7, 0.8]])
    backward = np.array([[0.8, 0.0], [0.0, 0.1], [0.0, 0.3], [0.0, 0.4]])
    candidates = classifier.Candidates.of(grid_of(forward, backward), np.array([[0, 2]]), np.array([[0, 4]]))
    source = [log(0.2 * 0.2) / 2, 0.5, 0.5, 0.5]
    target = [log(0.4 * 0.25 * 0.4 * 0.4) / 4, 0.75, 0.25, 0.5]
    assert classifier.features(candidates, 0, 0) == pytest.approx([*source, *target, 2, 0.5, -2], abs=1e-3)


def plain_features(forward, backward, source, target):
    values = []
    for table in backward[slice(*target), slice(*source)], forward[slice(*source), slice(*target)]:
        covered = (table > 0.5).any(axis=0)
        longest = max(map(len, "".join(".x"[int(word)] for word in covered).split(".")))
        log_probability = np.log(table.mean(axis=0) + classifier.LEAST_PROBABILITY).mean()
        values += [log_probability, covered.mean(), (~covered).mean(), longest / len(covered)]
    length, other = source[1] - source[0], target[1] - target[0]
    return [*values, other / length, length / other, length - other]


@given(tables(), arrays(float, 11, elements=st.floats(-2, 2)))
def test_the_classifier_against_plain_features(both, weights):
    sources, targets = spans(len(both[0])), spans(len(both[1]))
    best = classifier.likeliest_targets(classifier.Candidates.of(grid_of(*both), sources, targets), weights)
    for source, found in zip(sources, best, strict=True):
        scores = {
            (c, d): weights @ plain_features(*both, source, (c, d))
            for c, d in targets
            if max(d - c, source[1] - source[0]) <= 2 * min(d - c, source[1] - source[0]) + 2
        }
        assert scores.get(tuple(found), 0) == pytest.approx(max(scores.values(), default=0), abs=1e-6)


@given(tables())
def test_evidence_against_the_plain_formula(both):
    def plain(table):
        rows, columns = ((np.arange(size) + 0.5) / size for size in table.shape)
        nearness = np.exp(-TENSION * abs(rows[:, None] - columns))
        return np.log(0.1 + 0.9 * np.average(table, axis=0, weights=nearness)).sum()

    forward, backward = both
    boxes = np.array(
        [[*source, *target] for source in spans(len(forward)) for target in spans(len(backward))[:3]]
    )
    expected = [(plain(forward[a:b, c:d]) + plain(backward[c:d, a:b])) / 2 for a, b, c, d in boxes]
    assert evidence(forward, backward, boxes) == pytest.approx(expected)


def test_overlap_on_either_side_drops_a_box():
    boxes = np.array([[2, 4, 2, 4], [3, 6, 5, 8], [0, 2, 1, 3], [4, 6, 0, 2]])
    assert disjoint(boxes).tolist() == [0, 3]


def test_equations_5_to_7_on_paper():
    found, gold = np.array([[0, 2], [0, 4], [0, 0], [3, 4]]), np.array([[0, 2], [1, 2], [1, 3], [2, 4]])
    assert token_scores(found, gold) == pytest.approx((25, 56.25, 62.5, 2 * 56.25 * 62.5 / 118.75))


def test_lexical_weight_on_paper():
    probabilities = np.array([[0.6, 0.9, 0.9], [0.2, 0.5, 0.9]])
    weight = lexical_weight(probabilities, matrix("x.. xx."), np.array([0.1, 0.1, 0.01]))
    assert weight == pytest.approx(0.4 * 0.5 * 0.01)
