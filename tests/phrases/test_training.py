import numpy as np
import pytest

from miner.errors import MinerError
from miner.formats.options import ReadOptions
from miner.lexicon.lookup import translations
from miner.lexicon.table import Lexicon
from miner.lexicon.training import model1
from miner.phrases import grid, training
from miner.phrases.aligned import read_aligned
from miner.phrases.finder import PhraseFinder
from miner.phrases.model import DEFAULT_MODEL, load_model
from miner.phrases.options import PhraseOptions
from miner.scoring.model_file import write_model
from miner.settings import Settings
from miner.text.corpus import Corpus

EMPTY = Lexicon.empty("qaa", "qab")


def corpora(toy, *sides):
    return [
        Corpus.from_texts([toy.say(n, s) for s in side], ["qaa", "qab"][n]) for n, side in enumerate(sides)
    ]


@pytest.fixture(scope="module")
def seed(toy):
    return corpora(toy, toy.sentences, toy.sentences)


@pytest.fixture(scope="module")
def lexicon(seed):
    return model1.train(*seed)


def test_the_grid_against_plain_lookups(seed, lexicon):
    source, target = seed
    expected = 0
    for rule in grid._RULES:
        given, generated = source.terms(rule), target.terms(rule)
        rows, columns = given.of_word[source.tokens_of(3)], generated.of_word[target.tokens_of(3)]
        # The lexicon's own seed is the corpus here, so only the padding tells the two shares apart.
        unigrams = generated.counts[columns] * (1 / 4800 + 1 / 9800) / 2
        expected += translations(lexicon, given, generated).toarray()[np.ix_(rows, columns)] / unigrams / 3
    assert grid.GridMaker(source, target, lexicon).of_row(3).forward == pytest.approx(expected, rel=1e-5)


def translates_well(toy, lexicon, weights, path):
    write_model(path, "phrases", weights)
    finder = PhraseFinder(PhraseOptions(method="classifier"), load_model(path))
    maker = grid.GridMaker(*corpora(toy, [[1, 2, 3, 4, 5]], [[9, 8, 7, 2, 3, 4, 6]]), lexicon)
    return finder.target_of(maker.of_row(0), 1, 4).tolist() == [3, 6]


def test_training_from_a_seed(toy, seed, lexicon, tmp_path):
    assert translates_well(toy, lexicon, training.train(*seed, Settings(), EMPTY), tmp_path / "model.json")


def test_training_from_aligned_text_in_either_order(toy, lexicon, tmp_path):
    links, results = " ".join(f"{n}-{n}" for n in range(8)), []
    for first, second in (0, 1), (1, 0):
        path = tmp_path / "aligned.tsv"
        path.write_text(
            "".join(f"{toy.say(first, s)}\t{toy.say(second, s)}\t{links}\n" for s in toy.sentences[:30])
        )
        results.append(training.train_aligned(path, Settings(), lexicon, ReadOptions()))
    assert results[0] == results[1]
    assert translates_well(toy, lexicon, results[0], tmp_path / "model.json")


def test_training_refuses_too_little(toy, tmp_path):
    with pytest.raises(MinerError, match="Give more text"):
        training.train(*corpora(toy, toy.sentences[:3], toy.sentences[:3]), Settings(), EMPTY)
    with pytest.raises(MinerError, match="--seed or --lexicon"):
        training.train_aligned(tmp_path / "aligned.tsv", Settings(), EMPTY, ReadOptions())


@pytest.mark.parametrize("separator", ["\t", " ||| "])
def test_links_move_from_spaced_words_to_tokens(tmp_path, separator):
    path = tmp_path / "aligned.tsv"
    path.write_text(separator.join(["l'eau froide", "cold water", "0-1 1-0 1?1"]) + "\n\n")
    [line] = read_aligned(path, ReadOptions())
    assert line.links.astype(int).tolist() == [[0, 1], [0, 1], [0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("line", "cause"), [("a\tb", "3 columns"), ("a\tb\t0:0", "not a link"), ("a\tb\t1-1", "count from 0")]
)
def test_broken_aligned_lines(tmp_path, line, cause):
    path = tmp_path / "aligned.tsv"
    path.write_text(f"a\tb\t0-0\n{line}\n")
    with pytest.raises(MinerError, match=f"line 2: .*{cause}"):
        list(read_aligned(path, ReadOptions()))
    assert len(list(read_aligned(path, ReadOptions(skip_bad=True)))) == 1


@pytest.mark.parametrize("change", [{"lambda": 2}, {"lambda": None}, {"classifier": {}}, {"classifier": 1}])
def test_a_damaged_model(tmp_path, change):
    write_model(tmp_path / "model.json", "phrases", DEFAULT_MODEL.as_weights() | change)
    with pytest.raises(MinerError, match="damaged"):
        load_model(tmp_path / "model.json")
