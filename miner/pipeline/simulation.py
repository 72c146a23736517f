"""Mining tasks made out of parallel text, on which the default scorer is fitted."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from miner import progress
from miner.arrays import Bools, Ints, Pairs
from miner.formats.options import ReadOptions
from miner.kernels import batches
from miner.lexicon import model1
from miner.lexicon.learning import learn_seed
from miner.lexicon.table import Lexicon, combine, scale_rows
from miner.pipeline.run import Mining, mining_in_memory
from miner.pipeline.sides import Loaded
from miner.scoring.default.fitting import Example, fit
from miner.scoring.default.model import Model
from miner.scoring.default.scorer import DefaultScorer
from miner.scoring.model_file import write_model
from miner.settings import Settings
from miner.text.corpus import Corpus
from miner.text.normalise import stem


class Recipe(NamedTuple):
    """Seed lines to mine and to train the lexicon on; the share of articles that both sides cover; and
    the share of those articles' lines that go to both sides. The target also gets `unrelated` lines of
    other text, if there is any. A share of all lines is `dated` with a year, as in an encyclopedia."""

    lines: int
    lexicon_lines: int
    related: float
    share: float
    unrelated: int = 0
    dated: float = 0.0


# A classifier that has only met good lexicons is far too shy with a poor one; likewise for the share.
RECIPES = (
    Recipe(16_000, 40_000, 0.2, 0.15),
    Recipe(10_000, 20_000, 0.5, 0.15),
    Recipe(12_000, 3000, 0.2, 0.25),
    Recipe(10_000, 0, 0.3, 0.2),
    Recipe(8000, 10_000, 0.3, 0.003),
    Recipe(4000, 0, 0.3, 0.003),
    Recipe(2000, 400, 0.7, 0.3),
    Recipe(1500, 0, 1.0, 0.3),
    Recipe(300, 10_000, 1.0, 0.9),
    Recipe(200, 0, 1.0, 0.9),
    Recipe(300, 400, 1.0, 0.2),
    Recipe(20, 3000, 1.0, 0.7),
    # Small corpora offer few rivals, so that a chance match looks like a clear winner.
    *(
        Recipe(lines, known, 0.5, share)
        for lines in (200, 700)
        for known in (0, 400)
        for share in (0, 0.05, 0.5)
    ),
)
_ARTICLE_LINES = 30
# Phrase books in a seed would swamp it with short lines, so lines under this many tokens are thinned out.
_USUAL_LENGTH = 20
_PARAPHRASE_COSINE = 0.65


class Simulated(NamedTuple):
    source: Corpus
    target: Corpus
    lexicon: Lexicon
    truth: Pairs


def simulate(
    source: Corpus,
    target: Corpus,
    given: Lexicon,
    random: np.random.Generator,
    workers: int | None,
    recipes: Sequence[Recipe] = RECIPES,
    unrelated: Sequence[str] = (),
) -> Iterator[Simulated]:
    """A task for each recipe. Its lines are consecutive, so near misses from the same article abound."""
    lengths = np.maximum(source.lengths, target.lengths)
    usual = min(_USUAL_LENGTH, float(np.percentile(lengths, 75)))
    running_text = np.flatnonzero(random.random(len(source)) < (lengths / usual) ** 3)
    for recipe in recipes:
        size = min(recipe.lines, len(running_text) * 2 // 3)
        start = int(random.integers(len(running_text) - size + 1))
        lines = running_text[start : start + size]
        others = np.roll(np.delete(np.arange(len(source)), lines), random.integers(len(source)))
        lexicon = Lexicon.empty(source.language, target.language)
        if recipe.lexicon_lines:
            taught = others[: recipe.lexicon_lines]
            lexicon = learn_seed(source, target, taught, workers)
            lexicon = combine([lexicon, given]) if given else lexicon
        lines = lines[~(paraphrases(source, lines) | paraphrases(target, lines))]
        articles = np.arange(len(lines)) // _ARTICLE_LINES
        related, on_left = (random.random((2, size)) < [[recipe.related], [0.5]])[:, articles]
        both = related & (random.random(len(lines)) < recipe.share)
        left = np.where(related, random.random(len(lines)) < 0.5, on_left)
        sides = lines[both | left], lines[both | ~left]
        truth = Pairs.of(*(np.searchsorted(rows, lines[both]) for rows in sides))
        filler = [unrelated[line] for line in random.permutation(len(unrelated))[: recipe.unrelated]]
        years = _years(len(source) + len(filler), recipe.dated, random)
        texts = (
            [years[row] + source.sentence(row).text for row in sides[0].tolist()],
            [years[row] + target.sentence(row).text for row in sides[1].tolist()]
            + list(map(str.__add__, years[len(source) :], filler)),
        )
        left_corpus, right_corpus = map(Corpus.from_texts, texts, (source.language, target.language))
        yield Simulated(left_corpus, right_corpus, lexicon, truth)


def fit_to_tasks(tasks: Sequence[Simulated], workers: int | None) -> tuple[Model, int]:
    """The model, and the true pairs behind it.

    Feedback needs a model, and the model must know what feedback does to a lexicon. So a first one is
    fitted without feedback, and drives the runs from which the second also learns.
    """
    with progress.bar("Mining simulated tasks", 2 * len(tasks)) as advance, TemporaryDirectory() as folder:
        examples = []
        for task in tasks:
            examples.append(without_feedback(task, Settings(workers=workers, no_context=True)))
            advance(1)
        first = Path(folder, "model.json")
        write_model(first, "default", fit(examples).to_data())
        for task in tasks:
            examples.append(with_feedback(task, Settings(workers=workers, model=first, no_context=True)))
            advance(1)
    return fit(examples), sum(task.truth.size for task in tasks)


def paraphrases(corpus: Corpus, rows: Ints) -> Bools:
    """Lines that say nearly what an earlier one says. They would make true pairs that count as false."""
    terms = corpus.terms(stem)
    vectors = model1.term_counts(terms, rows)
    rarity = np.log(len(corpus) / np.maximum(terms.sentence_counts, 1))
    vectors.data = np.where(rarity > 3, rarity, 0)[vectors.indices]
    vectors.eliminate_zeros()
    vectors = scale_rows(vectors, 1 / np.sqrt(np.maximum(vectors.power(2).sum(axis=1), 1e-9)))
    repeated = np.zeros(len(rows), np.bool_)
    for batch in batches(len(rows), 1000):
        cosines = (vectors[batch] @ vectors[: batch.stop].T).tocoo()
        later = cosines.row + batch.start
        repeated[later[(cosines.data > _PARAPHRASE_COSINE) & (cosines.col < later)]] = True
    return repeated


def _years(lines: int, share: float, random: np.random.Generator) -> list[str]:
    """Openings for lines. Most are recent years, so that many lines share one by chance."""
    years = 2020 - np.exp(random.uniform(1, 7, lines)).astype(np.int64)
    return [
        f"{year}, " * is_dated
        for year, is_dated in zip(years.tolist(), (random.random(lines) < share).tolist(), strict=True)
    ]


def _mining(task: Simulated, settings: Settings) -> AbstractContextManager[Mining]:
    sides = Loaded("source", task.source), Loaded("target", task.target)
    return mining_in_memory(*sides, settings, ReadOptions(), task.lexicon)


def without_feedback(task: Simulated, settings: Settings) -> Example:
    with _mining(task, settings) as mining:
        find, scorer = mining.finder.find, mining.standing.scorer
        found = find(scorer, mining.source.rows), find(scorer, mining.target.rows, backward=True)
        return _example(mining, Pairs.join(found), task.truth)


def with_feedback(task: Simulated, settings: Settings) -> Example:
    with _mining(task, settings) as mining, progress.silence():
        mining.run()
        return _example(mining, mining.standing.candidates, task.truth)


def _example(mining: Mining, candidates: Pairs, truth: Pairs) -> Example:
    scorer, originals = mining.standing.scorer, mining.standing.originals
    assert isinstance(scorer, DefaultScorer)
    measures = scorer.measure(originals(candidates).distinct())
    return Example(measures, np.isin(measures.pairs.codes(), originals(truth).codes()))
