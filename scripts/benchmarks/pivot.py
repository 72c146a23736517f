"""Measures `miner pivot`. Prints the tables of docs/pivot.md."""

import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import DATA, print_table, read_rows, run_miner, write_rows

GERMAN, FRENCH = (DATA / "pivot" / f"europarl.{language}-en.tsv.gz" for language in ("de", "fr"))


def europarl(folder: Path) -> None:
    def rows() -> Iterator[list[object]]:
        lefts, rights = (Counter(english for _, english in read_rows(path)) for path in (GERMAN, FRENCH))
        yield ["equal English lines, in any order", (lefts & rights).total(), 0]
        for flags in ["--exact"], []:
            run_miner("pivot", GERMAN, FRENCH, "-o", folder / "out.tsv", *flags)
            pairs = read_rows(folder / "out.tsv")[1:]
            joined = sum("+" in pair[1] + pair[2] for pair in pairs)
            yield [" ".join(["miner pivot", *flags]), len(pairs), joined]

    print_table(["matching", "de-fr pairs", "of them joined"], rows())


def damaged(count: int, rate: float, gap: range, chance: random.Random) -> list[range]:
    """The lines of a damaged copy, as ranges of half-sentences: sentence `n` is halves 2n and 2n + 1."""
    lines, sentence = [], 0
    while sentence < count:
        event = chance.choices(["merge", "split", "delete", "keep"], [rate, rate, rate, 1 - 3 * rate])[0]
        start, sentence = 2 * sentence, min(sentence + 1 + (event == "merge"), count)
        if event == "split":
            lines += [range(start, start + 1), range(start + 1, start + 2)]
        elif event != "delete":
            lines.append(range(start, 2 * sentence))
    return [line for line in lines if line.start // 2 not in gap]


def true_pairs(left: list[range], right: list[range]) -> set[tuple[str, str]]:
    """The ids of the shortest runs of lines that hold the same halves."""
    starts = [{line.start: number for number, line in enumerate(lines)} for lines in (left, right)]
    pairs = set()
    for start in starts[0].keys() & starts[1].keys():
        runs = [[starts[0][start]], [starts[1][start]]]
        while (ends := (left[runs[0][-1]].stop, right[runs[1][-1]].stop))[0] != ends[1]:
            behind = ends.index(min(ends))
            if ends[behind] not in starts[behind]:
                break
            runs[behind].append(starts[behind][ends[behind]])
        else:
            source, target = ("+".join(str(number + 1) for number in run) for run in runs)
            pairs.add((source, target))
    return pairs


def halves_of(texts: list[str]) -> list[str]:
    words = [text.split() for text in texts]
    return [" ".join(half) for w in words for half in (w[: len(w) // 2], w[len(w) // 2 :])]


def damage(folder: Path) -> None:
    corpus = [row for row in read_rows(FRENCH) if all(len(side.split()) > 1 for side in row)]
    columns = [halves_of([row[side] for row in corpus]) for side in (0, 1)]

    def rows() -> Iterator[list[object]]:
        for rate in 0.01, 0.03, 0.1:
            chance = random.Random(1)
            copies = [damaged(len(corpus), rate, gap, chance) for gap in (range(0), range(9000, 11_000))]
            paths = folder / "a.tsv", folder / "b.tsv"
            for path, lines in zip(paths, copies, strict=True):
                cells = ([" ".join(column[line.start : line.stop]) for column in columns] for line in lines)
                write_rows(path, cells)
            run_miner("pivot", *paths, "--pivot-columns", "2,2", "-o", folder / "out.tsv")
            found = {(pair[1], pair[2]) for pair in read_rows(folder / "out.tsv")[1:]}
            gold = true_pairs(*copies)
            right = len(found & gold)
            yield [f"{rate:.0%}", len(gold), f"{right / len(found):.4f}", f"{right / len(gold):.4f}"]

    print_table(["rate of each fault", "true pairs", "precision", "recall"], rows())


def scale(folder: Path) -> None:
    """The two Europarl files, repeated to 2 million lines each, with the copy's number in the pivot text."""
    paths = folder / "de-en.tsv", folder / "fr-en.tsv"
    for source, path in zip((GERMAN, FRENCH), paths, strict=True):
        corpus = read_rows(source)[:20_000]
        with path.open("w", encoding="utf-8") as file:
            for copy in range(100):
                file.writelines(
                    f"{text}\t{english.replace('the ', f'{copy}the ')}\n" for text, english in corpus
                )

    def rows() -> Iterator[list[object]]:
        for flags in [], ["--unordered"]:
            run = run_miner("pivot", *paths, "-o", folder / "out.tsv", *flags)
            with (folder / "out.tsv").open("rb") as file:
                yield [" ".join(["miner pivot", *flags]), sum(1 for _ in file) - 1, run.seconds, run.peak_mb]

    print_table(["2,000,000 lines a side", "pairs", "seconds", "peak MB"], rows())


PARTS = europarl, damage, scale
