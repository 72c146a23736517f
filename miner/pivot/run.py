"""A run of `miner pivot`: find the pivot, align, write."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, islice, pairwise, product
from pathlib import Path
from typing import BinaryIO

from miner import progress
from miner.errors import MinerError
from miner.formats.bitext import open_bitext
from miner.formats.languages import UNKNOWN, guess
from miner.formats.options import OutputOptions, ReadOptions
from miner.formats.writers.files import check_output, is_standard_output, whole_file
from miner.formats.writers.output import Output
from miner.pivot.anchors import OPENING_LENGTH
from miner.pivot.options import PivotOptions
from miner.pivot.ordered import align_ordered
from miner.pivot.rows import Row, Rung, loose_key, rows_of
from miner.pivot.unordered import align_unordered
from miner.records import Pair, Sentence
from miner.text.sentences.splitting import joined_sentence

_SAMPLE = 10_000
# Less shared text than this may be a name or a number, and then the languages decide.
_CONVINCING_BYTES = 20
_LADDER_HEADER = b"source_id\ttarget_id\tsource_lines\ttarget_lines\n"


class _Input:
    """One of the two bitexts, with a sample from its start."""

    def __init__(self, paths: Sequence[Path], options: ReadOptions) -> None:
        self.name = " and ".join(map(str, paths))
        self.bitext = open_bitext(paths, options, (None, None))
        self._rest = self.bitext.pairs()
        self.sample = list(islice(self._rest, _SAMPLE))
        self.lines = 0
        if not self.sample or not self.bitext.has_text:
            raise MinerError(f"{self.name} holds no sentence pairs. Check the file.")

    def pairs(self) -> Iterator[Pair]:
        for self.lines, pair in enumerate(chain(self.sample, self._rest), 1):  # noqa: B020
            yield pair

    def language(self, side: int) -> str:
        sentences = (pair.target if side else pair.source for pair in self.sample[:200])
        return self.bitext.languages[side] or guess(sentence.text for sentence in sentences)

    def fingerprints(self, side: int) -> set[bytes]:
        """The sample's keys and their openings on one side. Untranslated lines say nothing of the pivot."""
        both = [(loose_key(pair.source.text), loose_key(pair.target.text)) for pair in self.sample]
        keys = {keys[side] for keys in both if keys[0] != keys[1]}
        return keys | {key[:OPENING_LENGTH] for key in keys}

    def is_sorted_by_score(self) -> bool:
        scores = [pair.score for pair in self.sample]
        return scores[0] > scores[-1] and all(first >= second for first, second in pairwise(scores))


def pivot_files(
    paths: Sequence[Path], options: PivotOptions, reading: ReadOptions, writing: OutputOptions
) -> None:
    """`paths` are two bitexts, or the four line-aligned files of two bitexts."""
    if len(paths) not in (2, 4):
        raise MinerError(
            f"Expected two bitexts or four line-aligned files, but got {len(paths)}. "
            "Example: miner pivot de-en.tsv fr-en.tsv"
        )
    output = Output(writing.output, writing.format, paths)
    _check_ladder(options.ladder, writing.output, paths)
    half = len(paths) // 2
    left, right = _Input(paths[:half], reading), _Input(paths[half:], reading)
    sides = _pivot_sides(left, right, options)
    progress.note(f"The pivot is side {sides[0] + 1} of {left.name} and side {sides[1] + 1} of {right.name}.")
    rows = rows_of(left.pairs(), sides[0], options.exact), rows_of(right.pairs(), sides[1], options.exact)
    unordered = options.unordered or left.is_sorted_by_score() or right.is_sorted_by_score()
    if unordered and not options.unordered:
        progress.note("The pairs are sorted by score, so lines are matched wherever they stand.")
    rungs = align_unordered(*rows) if unordered else align_ordered(*rows, options.look_ahead)

    shapes: Counter[tuple[int, int]] = Counter()
    languages = left.language(1 - sides[0]), right.language(1 - sides[1])
    with ExitStack() as stack:
        if options.ladder:
            rungs = _with_ladder(rungs, stack.enter_context(whole_file(options.ladder)))
        output.write(_pairs_of(rungs, shapes), languages)
    _summarise(shapes, left, right, unordered)


def _check_ladder(ladder: Path | None, output: Path | None, inputs: Sequence[Path]) -> None:
    if ladder is None:
        return
    check_output(ladder, inputs)
    both_printed = is_standard_output(ladder) and is_standard_output(output)
    if both_printed or (output and ladder.resolve() == output.resolve()):
        raise MinerError("--ladder and the output are the same file. Give each its own name.")


def _pivot_sides(left: _Input, right: _Input, options: PivotOptions) -> tuple[int, int]:
    """The two sides that share the most text or, if the samples share next to none, a language."""
    if options.pivot_columns:
        return int(options.pivot_columns[0]) - 1, int(options.pivot_columns[-1]) - 1
    choices = list(product((0, 1), (0, 1)))
    lefts, rights = ([given.fingerprints(side) for side in (0, 1)] for given in (left, right))
    shared = Counter({(i, j): sum(map(len, lefts[i] & rights[j])) for i, j in choices})
    (best, most), (_, second_most) = shared.most_common(2)
    is_clear = most > 2 * second_most
    if is_clear and most >= _CONVINCING_BYTES:
        return best
    alike = [(i, j) for i, j in choices if left.language(i) == right.language(j) != UNKNOWN]
    if len(alike) == 1:
        return alike[0]
    if is_clear:
        return best
    cause = "share text on both sides" if most else "share no sentence in their first lines"
    raise MinerError(
        f"{left.name} and {right.name} {cause}, so the pivot is unclear. "
        "Name its side in each, as in --pivot-columns 2,1."
    )


def _with_ladder(rungs: Iterable[Rung], file: BinaryIO) -> Iterator[Rung]:
    file.write(_LADDER_HEADER)
    for lefts, rights in rungs:
        ids = (" ".join(rows[0].id.split()) for rows in (lefts, rights))
        file.write("{}\t{}\t{}\t{}\n".format(*ids, len(lefts), len(rights)).encode())
        yield lefts, rights


def _pairs_of(rungs: Iterable[Rung], shapes: Counter[tuple[int, int]]) -> Iterator[Pair]:
    """A pair scores as the weakest of its lines, and 1 if they have no scores."""
    for lefts, rights in rungs:
        shapes[len(lefts), len(rights)] += 1
        score = math.inf
        for row in lefts + rights:
            if row.score < score:  # Never true of nan.
                score = row.score
        yield Pair(1.0 if score == math.inf else score, _joined(lefts), _joined(rights))


def _joined(rows: list[Row]) -> Sentence:
    return joined_sentence([Sentence(row.id, row.text) for row in rows])


def _summarise(shapes: Counter[tuple[int, int]], left: _Input, right: _Input, unordered: bool) -> None:
    kinds: Counter[str] = Counter()
    for shape, count in sorted(shapes.items()):
        kinds["-".join("many" if lines > 1 else "1" for lines in shape)] += count
    details = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items())
    progress.note(f"Wrote {shapes.total():,} pairs" + (f": {details}." if details else "."))
    matched_shares = []
    for side, given in enumerate((left, right)):
        matched = sum(shape[side] * count for shape, count in shapes.items())
        matched_shares.append(matched / given.lines)
        dropped = given.bitext.skipped + Counter({"no partner": given.lines - matched})
        if dropped:
            reasons = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items())
            progress.note(f"Left out of {given.name}: {reasons}.")
    if not unordered and max(matched_shares) < 0.5:
        progress.note("Most lines found no partner. If the two files differ in order, add --unordered.")
