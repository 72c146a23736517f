from collections import Counter

import numpy as np
import pytest
from scipy import sparse

from miner.lexicon.files import storage
from miner.lexicon.order import STEPS, nearness, no_order
from miner.lexicon.pooling import Pooling, best_of_product, sightings_of
from miner.lexicon.table import combine
from miner.lexicon.training import agreement
from miner.lexicon.training.learning import learn_seed
from miner.text.corpus import Corpus
from miner.text.words.normalise import stem, whole
from tests import invented


def corpora(source, target):
    return Corpus.from_texts(source, "xx"), Corpus.from_texts(target, "yy")


def pieces_of(corpus, word):
    return set(corpus.pieces.of_word[[corpus.terms(whole).numbers[word]]].indices)


def test_forms_of_a_word_share_pieces_and_other_words_do_not():
    corpus = Corpus.from_texts(["regierung landesregierungen zeitpunkt 1999 , 两年 年"], "de")
    assert pieces_of(corpus, "regierung") & pieces_of(corpus, "landesregierungen")
    assert pieces_of(corpus, "两年") & pieces_of(corpus, "年")
    assert not pieces_of(corpus, "regierung") & pieces_of(corpus, "zeitpunkt")
    assert not pieces_of(corpus, "1999")
    assert (corpus.pieces.of_keys(corpus.terms(whole).names) != corpus.pieces.of_word).nnz == 0


def test_pieces_are_shorter_in_a_larger_alphabet():
    def pieces(alphabet):
        corpus = Corpus.from_texts([" ".join([alphabet[:8], *alphabet[8:]])], "xx")
        return len(pieces_of(corpus, alphabet[:8]))

    assert pieces("".join(map(chr, range(0xA000, 0xA100)))) > pieces("abcdefghijkl")


@pytest.mark.parametrize(
    ("known", "form"),
    [
        ("مدرسة", "وبالمدرسة"),
        ("isikole", "nasesikoleni"),
        ("학교", "학교에서는"),
        ("okul", "okullarımızdan"),
        ("schule", "musikhochschulen"),
    ],
)
def test_an_affix_or_a_compound_does_not_hide_a_word(known, form):
    lexicon = learn_seed(*corpora([known, "zzyzx"] * 3, ["school", "river"] * 3))
    own, other = corpora(
        [form, "abcdefghijklmnopqrstuvwxyz ابتثجحخدذرزسشصضطظعغفقكلمنهوي 가나다라마바사자차카타파하"],
        ["river school"],
    )
    pooling = Pooling(own, other, sparse.csr_array((len(own.terms(whole)), 2)))
    table = pooling.pooled([sightings_of(lexicon, own, other)[0]], np.arange(1)).table.toarray()[0]
    assert table[other.terms(stem).numbers["schoo"]] > 0.3 and table[other.terms(stem).numbers["river"]] == 0


def test_the_best_of_a_product_are_those_of_the_whole_product():
    left, right = (
        sparse.random_array(shape, density=0.3, rng=0, format="csr") for shape in ((20, 15), (15, 40))
    )
    whole_product = (left @ right).toarray()
    expected = whole_product * (whole_product >= np.sort(whole_product)[:, [-14]]) * (whole_product > 0.008)
    assert best_of_product(left, right).toarray() == pytest.approx(expected, abs=1e-5)


def test_links_equal_a_plain_version_of_the_method():
    texts = (
        ["haus baumhaus rot", "baum rot", "rot haus 7 blau"],
        ["red house", "red tree big", "7 blue house"],
    )
    sides, sureness, near = corpora(*texts), np.array([1, 0.5, 1]), nearness(no_order())
    words = [[text.split() for text in side] for side in texts]
    cells = [(p, i, j) for p in range(3) for i in range(len(words[0][p])) for j in range(len(words[1][p]))]

    def word(side, cell):
        return words[side][cell[0]][cell[1 + side]]

    def probabilities(side, weights):
        counts, totals = Counter(), Counter()
        pieces = {cell: pieces_of(sides[side], word(side, cell)) or {word(side, cell)} for cell in cells}
        for cell in cells:
            for piece in pieces[cell]:
                counts[piece, word(1 - side, cell)] += weights[cell] * sureness[cell[0]]
                totals[piece] += weights[cell] * sureness[cell[0]]
        return {
            c: np.mean([counts[k, word(1 - side, c)] / (totals[k] + 0.05) for k in pieces[c]]) for c in cells
        }

    def agreed(directions, before):
        prior = {}
        for p, i, j in cells:
            company = sum(
                agreement.COMPANY[abs(i - k), abs(j - m)] * weight**2
                for (q, k, m), weight in before.items()
                if q == p and max(abs(i - k), abs(j - m)) <= 2 and weight > 0.1
            )
            steps = (int((at + 0.5) * STEPS / len(side[p])) for at, side in zip((i, j), words, strict=True))
            prior[p, i, j] = (1 + company) * near[*steps]

        def posterior(side, cell):
            others = " ".join(texts[1 - side]).split()
            null = agreement.NULL_ODDS * others.count(word(1 - side, cell)) / len(others)
            rivals = [c for c in cells if (c[0], c[2 - side]) == (cell[0], cell[2 - side])]
            return (
                prior[cell]
                * directions[side][cell]
                / sum(prior[c] * (directions[side][c] + null) for c in rivals)
            )

        return {cell: np.sqrt(posterior(0, cell) * posterior(1, cell)) for cell in cells}

    weights = agreed([dict.fromkeys(cells, 1)] * 2, {})
    for iteration in range(agreement.ITERATIONS):
        weights = agreed([probabilities(side, weights) for side in (0, 1)], weights if iteration else {})

    sizes = [len(side.terms(whole)) for side in sides]
    nothing = [
        agreement.Prior(np.arange(n), sparse.csr_array((n, m)), np.zeros(n)) for n, m in (sizes, sizes[::-1])
    ]
    found = agreement.link_words(*sides, np.arange(3), sureness, nothing, near, workers=1)
    kept = [cell for cell in cells if weights[cell] >= agreement.LEAST_WEIGHT]
    assert found.weights == pytest.approx([weights[cell] * sureness[cell[0]] for cell in kept], abs=1e-3)
    assert [sides[1].terms(whole).names[term] for term in found.target] == [word(1, cell) for cell in kept]


@pytest.fixture(scope="module")
def reversed_seed():
    source, target = zip(*invented.translations(300, seed=1), strict=True)
    return corpora((" ".join(invented.in_another_script(text).split()[::-1]) for text in source), target)


def test_word_order_is_learnt(reversed_seed):
    first_guess, learnt = nearness(no_order()), nearness(learn_seed(*reversed_seed).order)
    assert first_guess[2, 2] > first_guess[2, -3] and 3 * learnt[2, 2] < learnt[2, -3]


def test_letters_and_order_are_saved_flipped_and_combined_with_the_lexicon(reversed_seed):
    lexicon = learn_seed(*reversed_seed, workers=1)
    assert lexicon.fingerprint() == learn_seed(*reversed_seed, workers=3).fingerprint()
    again = storage.from_bytes(storage.to_bytes(lexicon), "seed.lex")
    assert ("п", "b") in again.letters.commonest(18) and ("b", "п") in again.flipped().letters.commonest(18)
    assert again.letters.content() == lexicon.letters.content() and np.array_equal(again.order, lexicon.order)
    both = combine([lexicon, again])
    assert both.letters.sentences == 600 and np.array_equal(both.order, 2 * lexicon.order)
