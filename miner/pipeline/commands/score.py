"""Scores pairs that are already paired, to filter an existing corpus."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from miner import progress
from miner.arrays import Bools, Floats, Ints
from miner.encoder import labse
from miner.errors import MinerError
from miner.formats.fields.column_options import ColumnOptions
from miner.formats.options import OutputOptions, ReadOptions
from miner.formats.writers.exclusion import Exclusion
from miner.formats.writers.kept_rows import KeptRows
from miner.formats.writers.output import Output
from miner.lexicon.orientation import swapped_sides
from miner.pipeline.commands.options import FilterOptions
from miner.pipeline.given_pairs import Reasons, Verdicts, judge_pairs
from miner.pipeline.selection import count_for_precision
from miner.pipeline.sides import load_pairs
from miner.progress import counted, listed
from miner.records import Pair
from miner.scoring.registry import note_ignored, scorer_class
from miner.settings import ScoringSettings, Settings
from miner.text.corpus import Corpus

EXCLUDED, REPEAT, TOO_LOW, NO_PAIR = "excluded", "repeat", "below the threshold", "not a pair"


def score_files(
    paths: Sequence[Path],
    given: ScoringSettings,
    reading: ReadOptions,
    writing: OutputOptions | None,
    keep_columns: bool = False,
    *,
    columns: ColumnOptions | None = None,
    filtering: FilterOptions | None = None,
    exclusion: Exclusion | None = None,
) -> Iterator[Pair]:
    """Write and give the pairs in their own order: all of them, unless an option drops some."""
    # The file's own good pairs always teach, however rich the lexicon.
    rounds = scorer_class(given.scorer).rounds if given.rounds is None else given.rounds
    settings = Settings.pick(dict(given) | {"rounds": rounds, "no_context": True})
    filtering = filtering or FilterOptions()
    inputs = [*paths, *settings.files(), *(exclusion.files if exclusion else ())]
    output = Output.checked(writing, inputs, side_outputs=[filtering.rejected])
    if output:  # Excluded pairs are dropped below, since they go among the rejected ones.
        output.exclusion = None
    rejected = Output(filtering.rejected, None, inputs) if filtering.rejected else None
    note_ignored(settings)
    kept = _kept_rows(output, rejected, keep_columns)
    source, target = load_pairs(paths, settings, reading, kept, columns)
    corpora, languages = (source.corpus, target.corpus), (source.corpus.language, target.corpus.language)
    verdicts = judge_pairs(source, target, settings, reading)
    pairs = partial(_pairs, corpora, verdicts.scores)

    dropped = Reasons(len(verdicts.scores))
    if exclusion:
        dropped.give(EXCLUDED, exclusion.in_pairs(pairs(np.arange(len(verdicts.scores)))))
    _drop(dropped, verdicts, settings, filtering.drop_repeats)
    good, bad = np.flatnonzero(~dropped.given), np.flatnonzero(dropped.given)
    written = len(good)
    if kept:
        scores, reasons = _by_row(kept, verdicts.scores, dropped, settings, exclusion)
        written = len(kept.rows) - len(reasons)
        if output:
            output.write_kept(kept, [each for each in enumerate(scores) if each[0] not in reasons])
        if rejected:
            rejected.write_kept(kept, [(row, scores[row]) for row in sorted(reasons)], reasons)
    else:
        if output:
            output.write(pairs(good), languages)
        if rejected:
            rejected.write(pairs(bad), languages, ["reason"], ([dropped.of(row)] for row in bad.tolist()))

    counts = listed("did not score" if kept else "skipped", source.skipped)
    counts += listed("gave 0 for junk", verdicts.junk.counts(~dropped.given))
    counts += listed("dropped", dropped.counts(dropped.given))
    progress.note(
        f"Scored {counted(len(verdicts.scores), 'pair')} with {settings.scorer}{counts}; wrote {written:,}."
    )
    if repeats := len(good) - len(np.unique(verdicts.text[good])):
        progress.note(f"Among those: {counted(repeats, 'repeat')}. --drop-repeats keeps one of each pair.")
    if rejected and not _has_cut(settings):
        progress.note("Without --threshold or --precision, no pair is rejected for its score or as junk.")
    if output and output.format == "tmx" and not kept and ".tmx" in paths[0].suffixes:
        progress.note(
            "These are new units of plain text. --keep-columns keeps the input's tags and properties."
        )
    for warning in swapped_sides(*corpora):
        progress.note(warning)
    if settings.scorer == "default" and settings.has_nothing_given:
        for line in labse.mention(languages):
            progress.note(line)
    return pairs(good)


def _kept_rows(output: Output | None, rejected: Output | None, keep_columns: bool) -> KeptRows | None:
    if rejected and rejected.format in ("bucc", "moses"):
        raise MinerError(
            f"{rejected.path}: the {rejected.format} format has no room for reasons. Name a .tsv file."
        )
    wanted = [each.kept_rows() for each in (output, rejected) if each and keep_columns]
    # The units of a TMX file can also be written as rows, but not the other way round.
    return max(wanted, key=lambda kept: kept.memory is not None, default=None)


def _has_cut(settings: Settings) -> bool:
    return bool(settings.precision) or (settings.threshold or 0) > 0


def _drop(dropped: Reasons, verdicts: Verdicts, settings: Settings, drop_repeats: bool) -> None:
    def drop_for_score(rows: Bools) -> None:
        for name, among in (verdicts.junk.by_name() | verdicts.near_misses.by_name()).items():
            dropped.give(name, rows & among)
        dropped.give(TOO_LOW, rows)

    def best_first() -> Ints:
        rows = np.flatnonzero(~dropped.given)
        return rows[np.argsort(-verdicts.scores[rows], kind="stable")]

    if settings.threshold is not None:
        drop_for_score(verdicts.scores < np.float32(settings.threshold))
    if drop_repeats:
        rows = best_first()
        dropped.give(REPEAT, np.delete(rows, np.unique(verdicts.text[rows], return_index=True)[1]))
    # Last, so that the precision is that of what is written.
    if settings.precision:
        rows = best_first()
        rest = rows[count_for_precision(verdicts.scores[rows], settings.precision) :]
        drop_for_score(np.isin(np.arange(len(verdicts.scores)), rest))


def _by_row(
    kept: KeptRows, scores: Floats, dropped: Reasons, settings: Settings, exclusion: Exclusion | None
) -> tuple[list[float], dict[int, str]]:
    """The score of each of the input's own rows, and the reasons of those that are dropped."""
    by_row = np.zeros(len(kept.rows))
    by_row[kept.paired] = scores
    reasons = {kept.paired[pair]: dropped.of(pair) for pair in np.flatnonzero(dropped.given).tolist()}
    # Rows with a blank side score 0, and so pass a threshold of 0.
    others = sorted(set(range(len(kept.rows))).difference(kept.paired))
    if _has_cut(settings):
        reasons |= dict.fromkeys(others, NO_PAIR)
    elif exclusion:
        cells = [(row, text) for row in others for text in kept.texts(row)]
        found = exclusion.in_texts([text for _, text in cells])
        reasons |= {cells[place][0]: EXCLUDED for place in np.flatnonzero(found)}
    return by_row.tolist(), reasons


def _pairs(corpora: tuple[Corpus, Corpus], scores: Floats, rows: Ints) -> Iterator[Pair]:
    return map(Pair, scores[rows].tolist(), *(map(corpus.sentence, rows.tolist()) for corpus in corpora))
