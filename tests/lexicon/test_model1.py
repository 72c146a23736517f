from collections import Counter, defaultdict
from math import exp

import pytest

from miner.arrays import Pairs
from miner.lexicon.lookup import project, translations
from miner.lexicon.table import combine
from miner.lexicon.training import model1
from miner.lexicon.training.expectation import LEAST_POSTERIOR, NULL_ODDS
from miner.text.corpus import Corpus
from miner.text.words.normalise import stem
from tests import invented

GERMAN = ["das haus", "das buch", "ein buch", "ein haus ist ein haus"]
ENGLISH = ["the house", "the book", "a book", "a house is a home"]


def plain_posteriors(given, generated, iterations, tension):
    given, generated = ([line.split() for line in lines] for lines in (given, generated))
    unigrams = Counter(word for line in generated for word in line)
    table = defaultdict(lambda: 1 / len(unigrams))
    for _ in range(iterations + 1):
        posteriors, counts, totals = {}, Counter(), Counter()
        for pair, (left, right) in enumerate(zip(given, generated, strict=True)):
            for j, word in enumerate(right):
                near = [
                    exp(-tension * abs((i + 0.5) / len(left) - (j + 0.5) / len(right)))
                    for i in range(len(left))
                ]
                weights = [prior * table[other, word] for prior, other in zip(near, left, strict=True)]
                total = sum(weights) + NULL_ODDS * sum(near) * unigrams[word] / unigrams.total()
                for i, other in enumerate(left):
                    posteriors[pair, i, j] = weights[i] / total
                    counts[other, word] += weights[i] / total
                    totals[other] += weights[i] / total
        table = {words: count / totals[words[0]] for words, count in counts.items()}
    return {place: value for place, value in posteriors.items() if value >= LEAST_POSTERIOR}


def corpora(source=GERMAN, target=ENGLISH):
    return Corpus.from_texts(source, "de"), Corpus.from_texts(target, "en")


@pytest.mark.parametrize("tension", [0, 4])
def test_both_directions_equal_the_plain_formula(tension):
    (links,) = model1.Aligner(*corpora(), Pairs.of(range(4), range(4)), iterations=3, tension=tension).links()
    rows = list(zip(*(column.tolist() for column in links), strict=True))
    forward = {(pair, i, j): value for pair, i, j, value, _ in rows if value}
    backward = {(pair, j, i): value for pair, i, j, _, value in rows if value}
    assert forward == pytest.approx(plain_posteriors(GERMAN, ENGLISH, 3, tension), abs=1e-3)
    assert backward == pytest.approx(plain_posteriors(ENGLISH, GERMAN, 3, tension), abs=1e-3)


def test_workers_do_not_change_the_lexicon():
    seed = corpora(*zip(*invented.translations(300, seed=1), strict=True))
    assert model1.train(*seed, workers=1).fingerprint() == model1.train(*seed, workers=3).fingerprint()


def test_lexicons_combine_by_evidence_or_by_weight():
    often, once = (
        model1.train(*corpora(["bank"] * 3, ["bench"] * 3)),
        model1.train(*corpora(["bank"], ["bank"])),
    )
    assert combine([often, once]).forward.toarray()[0] == pytest.approx([0.75, 0.25])
    assert combine([often, once], [0.3, 0.7]).forward.toarray()[0] == pytest.approx([0.3, 0.7])


def test_words_with_one_stem_are_averaged_by_their_counts():
    lexicon = model1.train(*corpora(["kinder"] * 3 + ["kindern"], ["kids"] * 3 + ["children"]))
    source, target = (corpus.terms(stem) for corpus in corpora(["kindes"], ["kids children"]))
    table, evidence = project(lexicon, source, target)
    assert table.toarray()[0] == pytest.approx([0.75, 0.25])
    assert evidence.tolist() == [4]


def test_an_unknown_word_translates_to_its_like_in_another_script():
    lexicon = model1.train(*corpora(["дом"] * 3, ["house"] * 3))
    source, target = (corpus.terms(stem) for corpus in corpora(["дом Клинтон"], ["house Clinton dom"]))
    assert translations(lexicon, source, target).toarray().tolist() == [[0.75, 0, 0.25], [0, 1, 0]]
