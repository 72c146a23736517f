"""`miner align`, from two texts to all that is written."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from miner import progress
from miner.aligning.choice import DEFAULT_THRESHOLD
from miner.aligning.cleaning import without_excluded
from miner.aligning.options import AlignFiles, AlignSettings
from miner.aligning.reading import NamedText, read_input
from miner.aligning.result import AlignmentResult
from miner.aligning.rounds import LEAST_TRAINING_PAIRS, align, learn_from, links_at_first_sight
from miner.encoder.dictionary import with_dictionary
from miner.encoder.embeddings import Embeddings
from miner.encoder.models import Encoder
from miner.errors import MinerError
from miner.formats.options import OutputOptions, ReadOptions
from miner.formats.writers.output import Output
from miner.lexicon.files import storage
from miner.lexicon.loading import load_lexicon
from miner.lexicon.table import Lexicon, combine
from miner.pipeline.one_input import are_same_files
from miner.pipeline.reporting.evaluation import read_gold
from miner.pipeline.sides import collection_name
from miner.records import Pair
from miner.report.side_by_side import SideBySide, write_side_by_side

_EMBEDDED_SHARE = 0.5


def align_inputs(
    source: NamedText, target: NamedText, settings: AlignSettings, reading: ReadOptions
) -> AlignmentResult:
    sides, corpora = (source.side, target.side), (source.side.corpus, target.side.corpus)
    encoder = Encoder(settings.encoder, settings.workers) if settings.encoder else None
    lexicon = load_lexicon(settings, *corpora, reading)
    lexicon = with_dictionary(lexicon, encoder, corpora, partial(links_at_first_sight, *sides, settings))
    embeddings = Embeddings(encoder, corpora, settings.encoder_budget, _EMBEDDED_SHARE) if encoder else None
    found = align(*sides, lexicon, settings, embeddings)
    return AlignmentResult(source, target, lexicon, settings, found, embeddings.spent if embeddings else None)


def align_files(
    source: str | Path,
    target: str | Path,
    settings: AlignSettings,
    reading: ReadOptions,
    files: AlignFiles,
    writing: OutputOptions | None,
) -> Iterator[Pair]:
    if collection_name(source) or collection_name(target):
        raise MinerError("A collection has no order to align by. Name the files or folders themselves.")
    inputs = [*settings.seed, *settings.lexicon, *filter(None, [files.gold])]
    output = Output.checked(writing, inputs, [source, target], [files.report, files.save_lexicon])
    if files.unlinked and output and not output.takes_blank_sides:
        raise MinerError(f"--unlinked needs a table, and {output.format} is none. Write tsv, csv or xlsx.")
    gold = read_gold(files.gold, reading) if files.gold else []

    texts = read_input(source, settings.src_lang, reading), read_input(target, settings.tgt_lang, reading)
    left, right = (text.side.corpus for text in texts)
    if are_same_files(source, target) and np.array_equal(left.word_hashes, right.word_hashes):
        raise MinerError(f"{source} is given as both texts. `miner mine` pairs the languages of one input.")
    aligned = align_inputs(*texts, settings, reading)
    summary, warnings, signature = list(aligned.summary()), list(aligned.warnings()), aligned.signature()
    if files.save_lexicon:
        storage.save(_final_lexicon(aligned), files.save_lexicon)
    if files.report:
        passages = aligned.passages()
        if output and output.exclusion:
            passages = without_excluded(passages, output.exclusion)
        page = SideBySide(aligned.languages, signature, summary, warnings, passages)
        write_side_by_side(page, files.report)
    rows = aligned.with_unlinked if files.unlinked else aligned.pairs
    if output:
        output.write(rows(), aligned.languages)
    for line in *summary, *warnings, f"Signature: {signature}", *(aligned.gold_summary(gold) if gold else ()):
        progress.note(line)
    return rows()


def _final_lexicon(aligned: AlignmentResult) -> Lexicon:
    links, given = aligned.found.above(DEFAULT_THRESHOLD).links, aligned.lexicon
    if links.size < LEAST_TRAINING_PAIRS or not aligned.settings.rounds:
        return given
    learnt = learn_from(links, aligned.source.side, aligned.target.side, given, aligned.settings)
    return combine([given, learnt.lexicon])
