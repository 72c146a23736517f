"""Rebuild the shipped weights that tell near misses, from altered lines of the seeds and languages/.

FLORES is left out, since the benchmarks score on it. Run fit_default_scorer.py afterwards.

Usage: python scripts/fit_near_misses.py
"""

from concurrent.futures import ProcessPoolExecutor
from itertools import chain

import numpy as np
from benchmarking import fitting_bitexts, read_rows
from threadpoolctl import threadpool_limits

from miner import progress
from miner.arrays import ABSENT, Floats, Ints, Pairs
from miner.formats.options import ReadOptions
from miner.lexicon.learning import learn_seed
from miner.lexicon.table import Lexicon
from miner.pipeline.alterations import Alterer, NearMiss
from miner.pipeline.run import mining_in_memory
from miner.pipeline.sides import Loaded
from miner.scoring.default.fitting import fit_checker
from miner.scoring.default.model import surest
from miner.scoring.default.near_misses import KINDS, SHIPPED, check_features
from miner.scoring.model_file import write_model
from miner.settings import Settings
from miner.text.corpus import Corpus

# Lines of a bitext that are scored. The rest are its seed.
SCORED = 6000
FILE_SIZES = 900, 600, 300, 100, 30, 30, 12, 12
# The checker is asked only about pairs that look right.
RELATED = 0.2


def file_of(
    alterer: Alterer, rows: list[list[str]], lines: Ints, random: np.random.Generator
) -> list[NearMiss]:
    """Mostly a mix. A file of one kind of near miss has other typical pairs, so some are like that."""
    kinds = random.permutation(len(KINDS))[: 1 if random.random() < 0.2 else None]
    share = random.choice([0.3, 0.5, 0.5, 0.9] if len(kinds) == 1 else [0.3, 0.5, 0.7])
    pairs = []
    for line in lines.tolist():
        misses = (alterer.near_miss(line, kind) for kind in random.permutation(kinds)[:2])
        miss = next(filter(None, misses), None) if random.random() < share else None
        pairs.append(miss or NearMiss((rows[line][0], rows[line][1]), ABSENT, 0))
    return pairs


def example_of(pairs: list[NearMiss], languages: list[str], lexicon: Lexicon) -> tuple[Floats, Ints]:
    """Features and kinds: of the true pairs both ways round, and of the others with the altered side last."""
    sides = (
        Loaded(
            "", Corpus.from_texts((pair.texts[side] for pair in pairs), language), scores=np.ones(len(pairs))
        )
        for side, language in enumerate(languages)
    )
    settings = Settings(workers=1, no_context=True, rounds=1 if lexicon else 2)
    with mining_in_memory(*sides, settings, ReadOptions(), lexicon) as mining, progress.silence():
        given = mining.standing.originals(Pairs.of(range(len(pairs)), range(len(pairs))))
        mining.rounds.add(given)
        mining.run()
        scorer = mining.standing.scorer
        measures = scorer.measure(mining.standing.originals(mining.standing.candidates).distinct())
        by_sentence, places = scorer.features_of(measures.pairs), measures.pairs.find(given)
        related = scorer.model.judge(measures).related[places] > RELATED
    sure = surest(by_sentence, measures.quick_rivals[:, :, 0].min(axis=1))
    kinds, altered = np.array([(pair.kind, pair.side) for pair in pairs]).T
    features, labels = [], []
    for side, order in (1, 1), (0, -1):
        kept = related & ((altered == side) | (kinds == ABSENT))
        features.append(check_features(by_sentence[places[kept], ::order], sure[:, ::order]))
        labels.append(kinds[kept])
    return np.concatenate(features), np.concatenate(labels)


def examples_from(number: int) -> list[tuple[Floats, Ints]]:
    path, random = fitting_bitexts()[number], np.random.default_rng(number)
    rows, languages = read_rows(path), path.name.split(".")[0].split("-")
    source, target = (Corpus.from_texts((row[side] for row in rows), languages[side]) for side in (0, 1))
    scored, alterer, examples = min(SCORED, len(rows) // 2), Alterer(source, target, random), []
    with threadpool_limits(1):
        seed = learn_seed(source, target, np.arange(scored, len(rows)), workers=1)
        for size in FILE_SIZES * (3 if scored == SCORED else 1):
            start = random.integers(max(scored - size, 1))
            pairs = file_of(alterer, rows, np.arange(start, min(start + size, scored)), random)
            lexicon = seed if random.random() < 0.55 else Lexicon.empty(*languages)
            examples.append(example_of(pairs, languages, lexicon))
    return examples


def collect() -> tuple[Floats, Ints]:
    with ProcessPoolExecutor() as pool:
        examples = chain.from_iterable(pool.map(examples_from, reversed(range(len(fitting_bitexts())))))
        features, kinds = map(np.concatenate, zip(*examples, strict=True))
    return features, kinds


def main() -> None:
    features, kinds = collect()
    write_model(SHIPPED, "near misses", fit_checker(features, kinds).to_data())
    print(
        f"Fitted to {(kinds != ABSENT).sum():,} near misses and {(kinds == ABSENT).sum() // 2:,} true pairs."
    )


if __name__ == "__main__":
    main()
