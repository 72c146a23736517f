"""A run of `miner phrases`: read sentence pairs, find their phrases, write them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import tee
from pathlib import Path
from typing import NamedTuple

import numpy as np

from miner import progress
from miner.arrays import Floats, Ints, Pairs
from miner.errors import MinerError
from miner.formats.bitext import open_bitext
from miner.formats.options import OutputOptions, ReadOptions
from miner.formats.pair_corpora import corpora_of
from miner.formats.writers.files import check_output
from miner.formats.writers.output import Output, output_file
from miner.kernels import batches, ordered_map
from miner.lexicon.loading import load_lexicon
from miner.lexicon.table import Lexicon
from miner.lexicon.training.model1 import Aligner
from miner.phrases.finder import PhraseFinder
from miner.phrases.given import GivenPhrases, read_given
from miner.phrases.grid import GridMaker
from miner.phrases.model import load_model
from miner.phrases.options import PhraseOptions
from miner.phrases.phrase_table import PhraseEntry, entry_of, table_lines
from miner.records import Pair, Sentence
from miner.settings import Resources
from miner.text.basics import MAX_TOKENS, text_key
from miner.text.corpus import Corpus
from miner.text.words.tokens import token_spans

OFFSET_COLUMNS = ("source_start", "source_end", "target_start", "target_end")

_BATCH = 200
_FOLDS = 4


class _Phrases(NamedTuple):
    """Phrase pairs of many sentence pairs: each one's row, box and score."""

    rows: Ints
    boxes: Ints
    scores: Floats

    @classmethod
    def join(cls, parts: Sequence["_Phrases"]) -> "_Phrases":
        empty = cls(np.zeros(0, np.int64), np.zeros((0, 4), np.int64), np.zeros(0))
        return cls(*map(np.concatenate, zip(empty, *parts, strict=True)))


def extract_phrases(
    paths: Sequence[Path],
    resources: Resources,
    options: PhraseOptions,
    reading: ReadOptions,
    writing: OutputOptions,
) -> None:
    """`paths` are one file of sentence pairs, or two line-aligned files."""
    if len(paths) > 2:
        raise MinerError(f"Expected one file of pairs or two line-aligned files, but got {len(paths)}.")
    inputs = [
        *paths,
        *resources.seed,
        *resources.lexicon,
        *filter(None, [options.model, options.phrase_file]),
    ]
    check_output(writing.output, inputs)
    output = None if writing.format == "moses" else Output(writing.output, writing.format, inputs)
    finder, given = PhraseFinder(options, load_model(options.model)), read_given(options, reading)
    source, target = _read_pairs(paths, resources, reading)

    parts, entries = [], Counter[PhraseEntry]()
    for rows, lexicon in _lexicons(source, target, resources, reading):
        maker = GridMaker(source, target, lexicon)
        search = partial(_search, maker, finder, given)
        shares = [rows[batch] for batch in batches(len(rows), _BATCH)]
        with progress.bar("Finding phrases", len(shares)) as advance:
            for part in ordered_map(search, shares, resources.workers):
                parts.append(part)
                if not output:
                    entries.update(map(partial(entry_of, maker), part.rows, part.boxes))
                advance(1)
    found = _Phrases.join(parts)

    if output:
        pairs, offsets = tee(_best_first(found, source, target))
        languages = source.language, target.language
        output.write((pair for pair, _ in pairs), languages, OFFSET_COLUMNS, (four for _, four in offsets))
    else:
        with output_file(writing.output) as file:
            file.writelines(map(str.encode, table_lines(entries)))
    progress.note(
        f"Found {len(found.rows):,} phrase pairs in {len(np.unique(found.rows)):,} "
        f"of {len(source):,} sentence pairs."
    )


def _read_pairs(paths: Sequence[Path], resources: Resources, reading: ReadOptions) -> tuple[Corpus, Corpus]:
    bitext = open_bitext(paths, reading, (resources.src_lang, resources.tgt_lang))
    source, target, _ = corpora_of(bitext, paths[0])
    languages, skipped = f"{source.language}-{target.language}", progress.listed("skipped", bitext.skipped)
    progress.note(f"Read {len(source):,} sentence pairs, {languages}{skipped}.")
    if long := int((np.maximum(source.lengths, target.lengths) >= MAX_TOKENS).sum()):
        progress.note(f"In {long:,} of them, only the first {MAX_TOKENS} tokens of a side are searched.")
    return source, target


def _lexicons(
    source: Corpus, target: Corpus, resources: Resources, reading: ReadOptions
) -> Iterator[tuple[Ints, Lexicon]]:
    """Rows, and the lexicon to search them with."""
    rows = np.arange(len(source))
    if not len(rows):
        return
    if lexicon := load_lexicon(resources, source, target, reading):
        yield rows, lexicon
        return
    progress.note("No --seed or --lexicon: learning from the pairs themselves, which takes many of them.")
    # A lexicon that has seen a pair finds it parallel, so each fold gets one learnt from the others.
    folds = np.array([text_key(sentence.text) % _FOLDS for sentence in source.sentences()])
    for fold in np.unique(folds):
        others = Pairs.of(rows[folds != fold], rows[folds != fold])
        yield rows[folds == fold], Aligner(source, target, others, workers=resources.workers).lexicon()


def _search(maker: GridMaker, finder: PhraseFinder, given: GivenPhrases | None, rows: Ints) -> _Phrases:
    parts = []
    for row in rows:
        if given is None:
            found = finder.fragments(maker.of_row(row))
        else:
            spans = given.spans_in([maker.source.word_keys[word] for word in maker.source.tokens_of(row)])
            if not len(spans):
                continue
            found = finder.translations(maker.of_row(row), spans)
        parts.append(_Phrases(np.full(len(found.scores), row), *found))
    return _Phrases.join(parts)


def _best_first(found: _Phrases, source: Corpus, target: Corpus) -> Iterator[tuple[Pair, list[int]]]:
    """Each phrase pair as it is written in its sentences, with its character offsets there."""
    for number in np.lexsort((found.boxes[:, 0], found.rows, -found.scores)):
        row, box = found.rows[number], found.boxes[number]
        left, left_offsets = _excerpt(source.sentence(row), box[0], box[1])
        right, right_offsets = _excerpt(target.sentence(row), box[2], box[3])
        yield Pair(float(found.scores[number]), left, right), left_offsets + right_offsets


def _excerpt(sentence: Sentence, first: int, last: int) -> tuple[Sentence, list[int]]:
    tokens = list(token_spans(sentence.text))
    start, end = tokens[first][1], tokens[last - 1][2]
    return Sentence(sentence.id, sentence.text[start:end]), [start, end]
