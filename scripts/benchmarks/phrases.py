"""Measures `miner phrases`. Prints the tables of docs/phrases.md."""

import random
import time
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import logit

from miner.lexicon.files import storage
from miner.lexicon.table import Lexicon
from miner.lexicon.training import model1
from miner.phrases.finder import FRAGMENT_PENALTY, PhraseFinder
from miner.phrases.grid import Grid, GridMaker
from miner.phrases.model import DEFAULT_MODEL, PhraseModel
from miner.phrases.options import PhraseOptions
from miner.phrases.spans import overlaps, token_scores
from miner.phrases.training import LAMBDAS, HiddenPhrase, f1_of, fit_aligned
from miner.text.corpus import Corpus

from benchmarks.harness import DATA, print_table, read_rows
from benchmarks.tasks.phrases import ALIGNED, Item, aligned, lookup_items, spliced_items, unrelated_pairs

SHARES = {"full": 1, "1/3": 3, "1/9": 9}
UNRELATED = 1000


@cache
def lexicon_of(folder: Path, language: str, step: int) -> Lexicon:
    """Learnt from every `step`-th line of the seed."""
    path = folder / f"{language}.{step}.lex"
    if not path.exists():
        rows = read_rows(DATA / "seed" / f"{language}-en.tsv.gz")[::step]
        storage.save(model1.train(*corpora_of(rows, language)), path)
    return storage.load(path)


def corpora_of(pairs: Sequence[Sequence[str]], language: str) -> tuple[Corpus, Corpus]:
    source, target, *_ = zip(*pairs, strict=True)
    return Corpus.from_texts(source, language), Corpus.from_texts(target, "en")


def grids_of(folder: Path, pairs: Sequence[Sequence[str]], language: str, step: int = 1) -> list[Grid]:
    maker = GridMaker(*corpora_of(pairs, language), lexicon_of(folder, language, step))
    return [maker.of_row(row) for row in range(len(pairs))]


def finder_of(model: PhraseModel = DEFAULT_MODEL, **options: object) -> PhraseFinder:
    return PhraseFinder(PhraseOptions.pick(options), model)


def lookup(folder: Path) -> None:
    """The paper's Table 2."""

    def rows() -> Iterator[list[object]]:
        for language in ALIGNED:
            items = lookup_items(language, held_out=False)
            boxes = np.array([item.box for item in items])
            for share, step in SHARES.items():
                weights = fit_aligned(aligned(language, held_out=True), lexicon_of(folder, language, step))
                finders = {
                    "viterbi": finder_of(method="viterbi"),
                    "classifier, built in": finder_of(method="classifier"),
                    "classifier, `--aligned`": finder_of(
                        PhraseModel.of_weights(weights), method="classifier"
                    ),
                    "pesa, `--outside 1`": finder_of(outside=1),
                    "pesa, `--outside 0`": finder_of(outside=0),
                    "pesa": finder_of(),
                }
                grids = grids_of(folder, items, language, step)
                for name, finder in finders.items():
                    found = [finder.target_of(grid, *box[:2]) for grid, box in zip(grids, boxes, strict=True)]
                    yield [language, len(items), share, name, *token_scores(np.array(found), boxes[:, 2:])]

    print_table(["language", "items", "seed", "method", "exact", "P", "R", "F1"], rows())


def fragment_scores(finder: PhraseFinder, items: list[Item], grids: list[Grid]) -> tuple[float, float]:
    """Precision and recall over the tokens of both sides. A token counts if both spans meet the gold."""
    matched = found = 0
    gold = np.array([item.box for item in items]).reshape(-1, 2, 2)
    for grid, spans in zip(grids, gold, strict=True):
        boxes = finder.fragments(grid).boxes.reshape(-1, 2, 2)
        shared = overlaps(boxes, spans)
        matched += shared[shared.all(axis=1)].sum()
        found += np.diff(boxes).sum()
    return 100 * matched / max(found, 1), 100 * matched / np.diff(gold).sum()


def discovery(folder: Path) -> None:
    def rows() -> Iterator[list[object]]:
        for language in ALIGNED:
            items = spliced_items(language, held_out=False)
            unrelated = unrelated_pairs(language, UNRELATED, random.Random(4))
            for share, method in (
                ("full", "viterbi"),
                ("full", "classifier"),
                ("full", "pesa"),
                ("1/9", "pesa"),
            ):
                finder = finder_of(method=method)
                scores = fragment_scores(finder, items, grids_of(folder, items, language, SHARES[share]))
                grids = grids_of(folder, unrelated, language, SHARES[share])
                start = time.process_time()
                alarms = sum(len(finder.fragments(grid).boxes) > 0 for grid in grids)
                rate = int(round(len(grids) / (time.process_time() - start), -1))
                yield [language, len(items), share, method, *scores, 100 * alarms / len(grids), rate]

    header = ["language", "items", "seed", "method", "P", "R", "% of unrelated pairs", "pairs/CPU s"]
    print_table(header, rows())


def fit(folder: Path) -> None:
    """The held-out figures from which the built-in λ, --outside and fragment penalty were chosen."""
    examples = []
    for language in ALIGNED:
        items = lookup_items(language, held_out=True)
        examples += map(
            HiddenPhrase, grids_of(folder, items, language), np.array([item.box for item in items])
        )
    outsides = 0, 0.1, 0.5, 1

    def f1_rows() -> Iterator[list[object]]:
        for weight in LAMBDAS:
            model = DEFAULT_MODEL._replace(target_weight=weight)
            yield [weight, *(f"{f1_of(finder_of(model, outside=x), examples):.2f}" for x in outsides)]

    def penalty_rows() -> Iterator[list[object]]:
        finder = finder_of(threshold=0)
        for language in ALIGNED:
            grids = grids_of(folder, unrelated_pairs(language, UNRELATED, random.Random(5)), language)
            best = [finder.fragments(grid).scores.max(initial=0) for grid in grids]
            yield [language, logit(np.quantile(best, 0.98)) + FRAGMENT_PENALTY]

    print_table(["λ", *(f"F1, outside {outside}" for outside in outsides)], f1_rows())
    print_table(["language", "penalty that passes 2% of unrelated pairs"], penalty_rows())


PARTS = lookup, discovery, fit
