"""Fits PESA's λ and the phrase classifier to phrase pairs that the lexicon has not seen."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from miner import progress
from miner.arrays import Bools, Floats, Ints, Pairs
from miner.errors import MinerError
from miner.formats.options import ReadOptions
from miner.lexicon.orientation import Sides, is_reversed
from miner.lexicon.table import Lexicon
from miner.lexicon.training.model1 import Aligner
from miner.phrases import classifier
from miner.phrases.aligned import LONGEST_PHRASE, Aligned, phrase_pairs, read_aligned
from miner.phrases.finder import PhraseFinder
from miner.phrases.grid import Grid, GridMaker
from miner.phrases.model import DEFAULT_MODEL, PhraseModel
from miner.phrases.options import PhraseOptions
from miner.phrases.spans import all_spans, overlaps, token_scores
from miner.phrases.viterbi import grow_diag_final
from miner.scoring.folds import held_out_folds
from miner.settings import Settings
from miner.text.corpus import Corpus

LAMBDAS = tuple(step / 10 for step in range(11))

_MOST_SENTENCES = 1000
_PHRASES_PER_SENTENCE = 5
_NEGATIVES_PER_PHRASE = 5
_FEWEST_PHRASES = 20
_SURE_POSTERIOR = 0.5


class HiddenPhrase(NamedTuple):
    """Two unrelated sentences, and the box of a phrase pair that they hold."""

    grid: Grid
    box: Ints


def train(source: Corpus, target: Corpus, settings: Settings, lexicon: Lexicon) -> dict[str, Any]:
    """From a seed: a part of it is word-aligned for its phrases, and the rest gives the lexicon."""
    fold = next(held_out_folds(source, target, lexicon, None, _MOST_SENTENCES, settings.workers))
    everything = np.append(fold.rows, np.setdiff1d(np.arange(len(source)), fold.rows))
    aligner = Aligner(source, target, Pairs.of(everything, everything), workers=settings.workers)
    return _fit(GridMaker(fold.source, fold.target, fold.lexicon), _leading_links(aligner, len(fold.rows)))


def train_aligned(path: Path, settings: Settings, lexicon: Lexicon, options: ReadOptions) -> dict[str, Any]:
    """From word-aligned text, whose columns may stand in either order."""
    if not lexicon:
        raise MinerError("The classifier's features need a lexicon. Add --seed or --lexicon to --aligned.")
    lines = _sample(read_aligned(path, options))
    sides = Sides.of_texts((line.source for line in lines), (line.target for line in lines))
    if is_reversed(sides, Sides.of_lexicon(lexicon)):
        progress.note(f"{path}: its sides are the other way round, by the lexicon's words; flipped.")
        lines = [line.flipped() for line in lines]
    return fit_aligned(lines, lexicon)


def fit_aligned(lines: Sequence[Aligned], lexicon: Lexicon) -> dict[str, Any]:
    source = Corpus.from_texts((line.source for line in lines), lexicon.source_language)
    target = Corpus.from_texts((line.target for line in lines), lexicon.target_language)
    return _fit(GridMaker(source, target, lexicon), [line.links for line in lines])


def f1_of(finder: PhraseFinder, examples: Sequence[HiddenPhrase]) -> float:
    found = np.array([finder.target_of(grid, *box[:2]) for grid, box in examples])
    return token_scores(found, np.array([box[2:] for _, box in examples]))[-1]


def _sample(lines: Iterable[Aligned]) -> list[Aligned]:
    """Evenly spaced lines of a file of any length: the step doubles whenever there are too many."""
    kept: list[Aligned] = []
    step = 1
    for number, line in enumerate(lines):
        if number % step == 0:
            kept.append(line)
        if len(kept) > 2 * _MOST_SENTENCES:
            kept, step = kept[::2], 2 * step
    return kept


def _leading_links(aligner: Aligner, count: int) -> list[Bools]:
    """The grow-diag-final links of the aligner's first pairs."""
    pairs = aligner.pairs.take(slice(count))
    shapes = zip(aligner.source.lengths[pairs.source], aligner.target.lengths[pairs.target], strict=True)
    both_ways = [np.zeros((2, *shape), np.bool_) for shape in shapes]
    for links in aligner.links():
        edges = np.searchsorted(links.pair, np.arange(count + 1))
        for pair, matrices in enumerate(both_ways):
            own = slice(edges[pair], edges[pair + 1])
            for matrix, posteriors in zip(matrices, (links.forward, links.backward), strict=True):
                matrix[links.source[own], links.target[own]] = posteriors[own] > _SURE_POSTERIOR
        if edges[-1] < len(links.pair):
            break
    return [grow_diag_final(*matrices) for matrices in both_ways]


def _fit(maker: GridMaker, links: Sequence[Bools]) -> dict[str, Any]:
    chance = np.random.default_rng(0)
    examples = list(_examples(maker, links, chance))
    if len(examples) < _FEWEST_PHRASES:
        raise MinerError(
            f"Only {len(examples)} phrase pairs could be drawn from the text, and training needs "
            f"{_FEWEST_PHRASES}. Give more text, or use the built-in model."
        )
    models = [DEFAULT_MODEL._replace(target_weight=weight) for weight in LAMBDAS]
    weight = max(
        models, key=lambda model: f1_of(PhraseFinder(PhraseOptions(), model), examples)
    ).target_weight
    progress.note(f"Fitted the classifier and λ = {weight} to {len(examples):,} phrase pairs.")
    return PhraseModel(weight, _classifier_weights(examples, chance)).as_weights()


def _examples(
    maker: GridMaker, links: Sequence[Bools], chance: np.random.Generator
) -> Iterator[HiddenPhrase]:
    """The source phrase stays in its sentence, and its translation is put into an unrelated one."""
    for row, row_links in enumerate(links):
        host = maker.target.tokens_of((row - len(links) // 2) % len(links))
        for a, b, c, d in chance.permutation(phrase_pairs(row_links))[:_PHRASES_PER_SENTENCE]:
            place = chance.integers(len(host) + 1)
            target = np.insert(host, place, maker.target.tokens_of(row)[c:d])
            grid = maker.of_words(maker.source.tokens_of(row), target)
            yield HiddenPhrase(grid, np.array([a, b, place, place + d - c]))


def _classifier_weights(examples: Sequence[HiddenPhrase], chance: np.random.Generator) -> Floats:
    """Negatives are near misses, which are what the classifier must tell from the phrase in use."""
    from sklearn.linear_model import LogisticRegression

    features, labels = [], []
    for grid, box in examples:
        spans = all_spans(len(grid.backward), 1, 2 * LONGEST_PHRASE)
        spans = spans[(overlaps(spans, box[2:]) > 0) & (spans != box[2:]).any(axis=1)]
        spans = spans[classifier.lengths_fit(box[1] - box[0], spans[:, 1] - spans[:, 0])]
        targets = np.vstack([box[2:], chance.permutation(spans)[:_NEGATIVES_PER_PHRASE]])
        candidates = classifier.Candidates.of(grid, box[None, :2], targets)
        features += [classifier.features(candidates, 0, number) for number in range(len(targets))]
        labels += [True] + [False] * (len(targets) - 1)
    if all(labels):
        raise MinerError("The sentences are too short to train on. Give whole sentences.")
    weights: Floats = LogisticRegression(solver="newton-cholesky").fit(features, labels).coef_[0]
    return weights
