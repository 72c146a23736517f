"""Accuracy in many languages with little or nothing given. Prints the tables of docs/languages.md."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from stopwordsiso import stopwords

from miner.kernels import ordered_map
from miner.lexicon.training.learning import learn_seed
from miner.text.corpus import Corpus

from benchmarks.harness import DATA, print_table, read_rows, run_miner, write_rows
from benchmarks.tasks.languages import has_unrelated_news, language_tasks
from benchmarks.tasks.loose_gold import by_span
from benchmarks.tasks.mining import MiningTask

FLORES = DATA / "languages" / "flores"
# Those of its languages that the shipped weights have met in other texts.
FITTED = "am ar bn fa fi ha hi is ja kk km my sw ta tr ur yo zh zu"
SEED_LINES, DICTIONARY_WORDS, FEW_LINES = 100, 50, 500

RELATIVES = {"nld": "de", "glg": "es", "bel": "ru"}

Row = list[object]


def languages(folder: Path) -> None:
    if not has_unrelated_news():
        print("\nThe unrelated English news is missing, so these figures will be too high.")
    fitted = FITTED.split()
    figures: dict[bool, list[list[float]]] = {True: [], False: []}

    def measure(bitext: Path) -> tuple[str, list[float]]:
        own, output = [], folder / bitext.name / "pairs.tsv"
        for task in language_tasks(bitext, output.parent):
            run_miner("mine", task.source, task.target, "-o", output, "--workers", 1)
            quality = by_span(output, task.gold)
            scores = [float(row[0]) for row in read_rows(output)[1:]]
            own += [quality.f1, quality.precision, 100 * mean(scores or [0])]
        return bitext.name.partition("-")[0], own

    def rows() -> Iterator[Row]:
        for language, own in ordered_map(measure, sorted(FLORES.glob("*.tsv.gz")), None):
            figures[language in fitted].append(own)
            yield [language, "yes" if language in fitted else "no", *own]
        for name, group in (
            ("yes", figures[True]),
            ("no", figures[False]),
            ("", [*figures[True], *figures[False]]),
        ):
            yield [f"mean of {len(group)}", name, *map(mean, zip(*group, strict=True))]

    quality = "precision", "expected"
    print_table(["language", "in the fit", "lines, F1", *quality, "articles, F1", *quality], rows())
    table = np.array([*figures[True], *figures[False]])
    lines, articles = np.abs(table[:, [2, 5]] - table[:, [1, 4]]).mean(axis=0)
    print(f"\nExpected precision is off by {lines:.1f} on lines and {articles:.1f} on articles, on average.")


def _dictionary(rows: list[list[str]]) -> list[tuple[str, str]]:
    """The commonest English content words, each with the translation that these lines make likeliest."""
    lexicon = learn_seed(*(Corpus.from_texts((row[side] for row in rows), "xx") for side in (0, 1)))
    words, function_words = lexicon.target_words, stopwords("en")
    by_count = np.argsort(-lexicon.target_counts, kind="stable")
    commonest = [word for word in by_count if words[word].isalpha() and words[word] not in function_words]
    best = lexicon.backward.argmax(axis=1)
    return [(lexicon.source_words[best[word]], words[word]) for word in commonest[:DICTIONARY_WORDS]]


def start(folder: Path) -> None:
    def tasks() -> Iterator[tuple[MiningTask, list[list[str]]]]:
        chinese = MiningTask.named("bucc-zh-en")
        yield chinese, read_rows(chinese.seed)[:3000]
        for language in "bo", "ko", "my", "quy":
            lines = read_rows(FLORES / f"{language}-en.tsv.gz")
            few = write_rows(folder / f"{language}-en.tsv", lines[:FEW_LINES])
            yield language_tasks(few, folder / language)[0], lines[FEW_LINES:]

    def measure(task: MiningTask, others: list[list[str]]) -> Row:
        seed = others[:: len(others) // SEED_LINES][:SEED_LINES]
        given = (
            [],
            ["--lexicon", write_rows(folder / f"{task.name}.words.tsv", _dictionary(others))],
            ["--seed", write_rows(folder / f"{task.name}.seed.tsv", (row[:2] for row in seed))],
        )
        row, own = [task.name], folder / task.name
        own.mkdir(exist_ok=True)
        for flags in given:
            found = task.mine(own, *flags, "--workers", 1)
            row.append(f"{found.f1:.1f}{' *' if found.said('(did not catch)') else ''}")
        return row

    header = ["F1; * warned", "nothing", f"{DICTIONARY_WORDS} words", f"{SEED_LINES} lines"]
    print_table(header, ordered_map(lambda each: measure(*each), tasks(), None))


def relatives(folder: Path) -> None:
    def measure(language: str, relative: str) -> Row:
        task = language_tasks(DATA / "short" / "tatoeba" / f"{language}-en.tsv.gz", folder / language)[0]
        row, output = [language, relative], folder / language / "pairs.tsv"
        for flags in [], ["--seed", DATA / "seed" / f"{relative}-en.tsv.gz"]:
            run_miner("mine", task.source, task.target, "-o", output, "--workers", 1, *flags)
            quality = by_span(output, task.gold)
            row += [quality.f1, quality.precision]
        return row

    header = ["language", "seed", "F1, nothing given", "precision", "F1, with the seed", "precision"]
    print_table(header, ordered_map(lambda each: measure(*each), RELATIVES.items(), None))


PARTS = languages, start, relatives
