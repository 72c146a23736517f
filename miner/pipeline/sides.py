"""Loads the two sides of a run, from files or from collections."""

from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from miner import progress
from miner.arrays import Bools, Floats, Ints
from miner.errors import MinerError
from miner.formats.bitext import open_bitext
from miner.formats.corpus import open_corpus
from miner.formats.fields.column_options import ColumnOptions
from miner.formats.lines import read_lines
from miner.formats.options import ReadOptions
from miner.formats.pair_corpora import corpora_of
from miner.formats.sources.inputs import shown_name
from miner.formats.web.clues import Markup
from miner.formats.writers.kept_rows import KeptRows
from miner.index.embedded.postings import Postings
from miner.index.items import IndexedText
from miner.index.protocol import Collection, Index, Store, Unit
from miner.kernels import batches
from miner.langid.sides import Foreign
from miner.pipeline.junk import JunkFilter, screen
from miner.progress import listed
from miner.records import Sentence
from miner.retrieval.base import Side
from miner.retrieval.documents.pairing import members
from miner.settings import Settings
from miner.text.basics import text_key
from miner.text.corpus import NO_DOCUMENT, Corpus
from miner.text.numbers.labels import blank_labels
from miner.text.sentences.splitting import sentences_of
from miner.text.words.normalise import stem


@dataclass
class LoadedSide:
    """A corpus and where it came from. `collection` is set when the store's indexes fit its rows."""

    name: str
    corpus: Corpus
    collection: str | None = None
    skipped: Counter[str] = field(default_factory=Counter)
    left_out: Counter[str] = field(default_factory=Counter)
    markup: Markup = field(default_factory=Markup)
    # Whether all its sentences are known to be in its language.
    is_sorted: bool = False
    # Of a file of pairs: the scores that it came with.
    scores: Floats = field(default_factory=lambda: np.zeros(0))
    # So many rows at the end only teach: they neither search nor are found.
    training_rows: int = 0

    def not_read(self) -> str:
        return listed("skipped", self.skipped) + listed("left out", self.left_out)


def collection_name(spec: str | Path) -> str | None:
    return spec[1:] if isinstance(spec, str) and spec.startswith("@") else None


def collections_named(store: Store, *names: str) -> list[Collection]:
    collections = {collection.name: collection for collection in store.collections()}
    for name in names:
        if name not in collections:
            known = f"It holds {', '.join(collections)}" if collections else "Make it with `miner index add`"
            raise MinerError(f"There is no collection {name!r} in {store.place}. {known}.")
    return [collections[name] for name in names]


def corpus_of(
    sentences: Iterable[Sentence],
    language: str,
    settings: Settings,
    markers: Path | None,
    options: ReadOptions,
) -> Corpus:
    if settings.unit == "phrase":
        from miner.text.sentences.markers import phrases_of

        words = [line for _, line in read_lines(markers, options)] if markers else None
        sentences = phrases_of(sentences, language, words)
    corpus = Corpus.from_sentences(sentences, language)
    blank_labels(corpus)
    return corpus


def load_side(
    spec: str | Path, is_source: bool, store: Store, settings: Settings, options: ReadOptions
) -> LoadedSide:
    language = settings.src_lang if is_source else settings.tgt_lang
    markers = settings.src_markers if is_source else settings.tgt_markers
    if (name := collection_name(spec)) is None:
        reading = open_corpus([spec], language, options, settings.workers)
        markup = reading.markup = Markup()
        sentences = markup.noting(sentences_of(reading.records(), reading.language, settings.workers))
        corpus = corpus_of(sentences, reading.language, settings, markers, options)
        return LoadedSide(shown_name(spec), corpus, None, reading.skipped, reading.left_out.counts, markup)
    (collection,) = collections_named(store, name)
    language = language or collection.language
    if settings.unit == "phrase":
        sentences = (sentence for _, sentence in store.scan(name))
        return LoadedSide(str(spec), corpus_of(sentences, language, settings, markers, options))
    corpus = Corpus(store.scan(name), language)
    blank_labels(corpus)
    return LoadedSide(str(spec), corpus, name)


def load_pairs(
    paths: Sequence[Path],
    settings: Settings,
    options: ReadOptions,
    kept: KeptRows | None = None,
    columns: ColumnOptions | None = None,
) -> tuple[LoadedSide, LoadedSide]:
    """The two sides of given pairs, row for row."""
    bitext = open_bitext(paths, options, (settings.src_lang, settings.tgt_lang), kept, columns)
    source, target, scores = corpora_of(bitext, paths[0])
    blank_labels(source)
    blank_labels(target)
    loaded = partial(LoadedSide, str(paths[0]), skipped=bitext.skipped, scores=scores)
    return loaded(source), loaded(target)


class PreparedSide:
    """A loaded side, screened for junk, with indexes that are built when first needed."""

    def __init__(
        self,
        loaded: LoadedSide,
        other: Corpus,
        foreign: Foreign,
        store: Store,
        settings: Settings,
        stack: ExitStack,
    ) -> None:
        self.loaded, self.name, self.corpus = loaded, loaded.name, loaded.corpus
        self.junk: JunkFilter = screen(self.corpus, other, foreign, settings.keep_junk)
        self.junk.usable[len(self.corpus) - loaded.training_rows :] = False
        self.usable, self.original = self.junk.usable, self.junk.original
        self.repeats: Bools = self.usable & (self.original != np.arange(len(self.corpus)))
        # A repeat has the same partners as its original, unless its date or its document matters.
        alike = settings.window is None and settings.search != "documents"
        self.rows: Ints = np.flatnonzero(self.junk.usable & ~(self.repeats & alike)).astype(np.int32)
        self.side = Side(self.corpus, self.junk.usable, self._index)
        self._store, self._stack = store, stack
        self._indexes: dict[Unit, Index] = {}

    def _index(self, unit: Unit) -> Index:
        if unit not in self._indexes:
            if self.loaded.collection:
                self._indexes[unit] = self._store.index(self.loaded.collection, unit)
            elif not self._store.is_remote:
                self._indexes[unit] = self._postings(unit)
            else:
                entries = self._sentence_entries() if unit == "sentences" else self._document_entries()
                self._indexes[unit] = self._stack.enter_context(self._store.temporary_index(entries))
        return self._indexes[unit]

    def _postings(self, unit: Unit) -> Postings:
        corpus, stems = self.corpus, self.corpus.terms(stem)
        rows = self.rows if unit == "sentences" else np.flatnonzero(corpus.documents != NO_DOCUMENT)
        counts = stems.text.counts_in(rows, len(stems))
        counts.data *= stems.is_word[counts.indices]
        counts.eliminate_zeros()
        if unit == "sentences":
            return Postings(counts, stems.names, corpus.keys[rows], corpus.days[rows])
        firsts = rows[np.unique(corpus.documents[rows], return_index=True)[1]]
        keys = np.fromiter(map(text_key, corpus.document_ids), np.int64)
        return Postings(members(corpus)[:, rows] @ counts, stems.names, keys, corpus.days[firsts])

    def _stem_texts(self, rows: Ints) -> Generator[str, None, None]:
        stems = self.corpus.terms(stem)
        spelt = np.where(stems.is_word, np.array(stems.names, object) + " ", "")
        with progress.bar(f"Indexing {self.corpus.language}", len(rows)) as advance:
            for batch in batches(len(rows), 5000):
                terms, offsets = stems.in_rows(rows[batch])
                words, edges = spelt[terms].tolist(), offsets.tolist()
                yield from map("".join, map(words.__getitem__, map(slice, edges, edges[1:])))
                advance(len(edges) - 1)

    def _sentence_entries(self) -> Iterator[IndexedText]:
        keys, days = self.corpus.keys[self.rows], self.corpus.days[self.rows]
        return map(IndexedText, map(int, keys), self._stem_texts(self.rows), map(int, days))

    def _document_entries(self) -> Iterator[IndexedText]:
        corpus = self.corpus
        rows = np.flatnonzero(corpus.documents != NO_DOCUMENT)
        rows = rows[np.argsort(corpus.documents[rows], kind="stable")]
        texts = self._stem_texts(rows)
        documents, firsts, sizes = np.unique(corpus.documents[rows], return_index=True, return_counts=True)
        for document, first, size in zip(documents, rows[firsts], sizes, strict=True):
            words = "".join(next(texts) for _ in range(size))
            yield IndexedText(text_key(corpus.document_ids[document]), words, int(corpus.days[first]))
        texts.close()
