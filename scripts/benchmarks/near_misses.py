"""What the scorer makes of pairs that are nearly right. Prints the tables of docs/scores.md."""

import random
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score

import miner
from miner.kernels import ordered_map

from benchmarks.harness import DATA, print_table, read_rows, run_miner, write_rows
from benchmarks.tasks.mining import MiningTask

TASKS = "news-de-en", "news-fr-en", "news-ru-en", "bucc-zh-en"
KINDS = "true", "another number", "half", "another name", "lost negation"
LANGUAGES, RUNS = ("fi", "sw", "tr", "vi", "el", "zh"), 100

Row = list[object]


def gold_texts(task: MiningTask) -> list[tuple[str, str]]:
    source, target = ({row[0]: row[1] for row in read_rows(path)} for path in (task.source, task.target))
    return [(source[left], target[right]) for left, right in read_rows(task.gold)]


def altered(pairs: list[tuple[str, str]]) -> Iterator[tuple[int, str, str, str]]:
    """Each pair, and all its near misses, after its number. The fit alters text by other rules."""
    chance, words = random.Random(0), {word for _, text in pairs for word in re.findall(r"\w+", text)}
    names = sorted(
        word for word in words if re.fullmatch("[A-Z][a-z]{3,}", word) and word.lower() not in words
    )
    for line, (source, target) in enumerate(pairs):
        yield line, "true", source, target
        if digits := [number for number in re.findall(r"\d+", target) if number in source]:
            other = str(int(digits[0]) + chance.randint(1, 9))
            yield line, "another number", source, re.sub(rf"(?<!\d){digits[0]}(?!\d)", other, target, count=1)
        if len(split := target.split()) >= 10:
            yield line, "half", source, " ".join(split[: len(split) // 2]).rstrip(",") + "."
        if own := [word for word in re.findall(r"(?<= )\w+", target) if word in names]:
            yield line, "another name", source, target.replace(chance.choice(own), chance.choice(names), 1)
        if " not " in target:
            yield line, "lost negation", source, target.replace(" not ", " ", 1)


def scores_of(rows: list[tuple[str, str]], path: Path, *flags: object) -> list[float]:
    output = path.with_suffix(".scored.tsv")
    run_miner("score", write_rows(path, rows), "-o", output, "--workers", 1, *flags)
    return [float(row[0]) for row in read_rows(output)[1:]]


def near_misses(folder: Path, *options: object) -> None:
    def measure(task: MiningTask, seeded: bool, layout: str) -> Row:
        lines = list(altered(gold_texts(task)))
        if layout == "one a pair":
            chance, by_pair = random.Random(1), dict[int, list[tuple[int, str, str, str]]]()
            for line in lines:
                by_pair.setdefault(line[0], []).append(line)
            lines = [chance.choice(versions) for versions in by_pair.values()]
        flags = *task.languages, *(task.lexicons(folder) if seeded else []), *options
        scores = scores_of(
            [line[2:] for line in lines], folder / f"{task.name}-{seeded}-{layout}.tsv", *flags
        )
        kept, kinds = np.array(scores) >= 0.5, np.array([line[1] for line in lines])
        shares = [100 * float(kept[kinds == kind].mean()) for kind in KINDS]
        return [task.name, "seed" if seeded else "nothing", layout, *shares]

    tasks = [MiningTask.named(name) for name in TASKS]
    for task in tasks:
        task.lexicons(folder)
    runs = [(task, True, layout) for layout in ("one a pair", "all") for task in tasks]
    runs += [(task, False, "one a pair") for task in tasks]
    print_table(["% kept", "given", "versions", *KINDS], ordered_map(lambda run: measure(*run), runs, None))


def filtering(folder: Path) -> None:
    def measure(path: Path) -> Row:
        rows = [row for row in read_rows(path)[1:] if row[3] in "VFA"]
        scores = scores_of([(row[0], row[1]) for row in rows], folder / path.stem)
        valid = [row[3] != "A" for row in rows]
        areas = (roc_auc_score(valid, each) for each in (scores, [float(row[2]) for row in rows]))
        return [path.name.partition(".")[0], len(rows), *(f"{area:.3f}" for area in areas)]

    rows = ordered_map(measure, sorted((DATA / "filtering").glob("*.tsv.gz")), None)
    print_table(["area under the ROC curve", "pairs", "miner", "Bicleaner"], rows)


def tiny(folder: Path) -> None:
    """Runs on 2 to 10 lines a side, with nothing given."""

    def found(language: str, sources: list[list[str]], targets: list[list[str]]) -> int:
        source = write_rows(folder / "source.txt", (row[:1] for row in sources))
        target = write_rows(folder / "target.txt", (row[1:2] for row in targets))
        return len(list(miner.mine(source, target, src_lang=language, tgt_lang="en", workers=1)))

    def rows() -> Iterator[Row]:
        texts = {code: read_rows(DATA / "languages" / "flores" / f"{code}-en.tsv.gz") for code in LANGUAGES}
        texts |= {name[5:7]: list(map(list, gold_texts(MiningTask.named(name)))) for name in TASKS[:3]}
        for language, lines in texts.items():
            chance, false, true, total = random.Random(0), 0, 0, 0
            for run in range(RUNS):
                size = 2 + run % 9
                sample = chance.sample(lines, 2 * size)
                false += found(language, sample[:size], sample[size:]) > 0
                if run % 4 == 0:
                    true += found(language, sample[:size], chance.sample(sample[:size], size))
                    total += size
            yield [language, 100 * false / RUNS, 100 * true / total]

    print_table(["", "unrelated lines: runs with a pair, %", "translations: pairs a line, %"], rows())


PARTS = near_misses, filtering, tiny
