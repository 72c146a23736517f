"""Mines one slice in memory. It only reads the store, so slices can be mined side by side."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from miner.arrays import Bools, Groups, Ints, padded
from miner.formats.bitext import read_id_pairs
from miner.formats.options import ReadOptions
from miner.index.ledger import Candidate
from miner.index.protocol import Blobs, Collection, Store
from miner.lexicon.loading import given_lexicon, with_compounds_of
from miner.lexicon.table import Lexicon
from miner.pipeline.mining import EarlierPairs, Mining, mining_in_memory
from miner.pipeline.sides import LoadedSide
from miner.pipeline.stored.index_hits import UPDATE_EFFORT, IndexHits, IndexSearch
from miner.pipeline.stored.loading import Keyed, SliceOfSide, fits_in_memory
from miner.pipeline.stored.plan import Plan, Slice
from miner.pipeline.stored.run_lexicon import RunLexicon, sureness_of
from miner.pipeline.stored.search_log import SearchLog
from miner.pipeline.stored.vectors import StoredVectors
from miner.scoring.base import Archive
from miner.settings import Settings
from miner.text.basics import text_key
from miner.text.corpus import Corpus
from miner.text.numbers.labels import blank_labels

# Scores depend on what is typical of a run. So that few new sentences can show it, old ones search too.
_LEAST_ASKING = 1000
_SAMPLE = 20_000


@dataclass(frozen=True)
class OpenSlice:
    """`asking` fingerprints the rows of each side whose partners are wanted."""

    mining: Mining
    asking: tuple[Bools, Bools]
    plan: Plan
    log: SearchLog
    # The sentences that asked the store's index which text to read.
    fetching_queries: int
    vectors: StoredVectors | None

    @property
    def rows(self) -> list[Ints]:
        """The asking rows that are worth a search."""
        return [
            side.rows[asking[side.rows]] for side, asking in zip(self.mining.sides, self.asking, strict=True)
        ]

    def run(self) -> None:
        if not self.mining.task.archive:
            self.mining.run()
            return
        sources, targets = map(_topped_up, self.rows, (side.rows for side in self.mining.sides))
        # Where all sources ask, in this slice or another, they find the targets.
        self.mining.training.run_for(sources, targets, backward=not self.plan.covers_all)


class Searching(NamedTuple):
    """Whether all searches go to the store's server, and whether all their hits are kept."""

    on_server: bool = False
    trace: bool = False


@dataclass(frozen=True)
class Slicer:
    store: Store
    collections: Sequence[Collection]
    settings: Settings
    reading: ReadOptions
    run_lexicon: RunLexicon
    searching: Searching
    blobs: Blobs

    @property
    def languages(self) -> tuple[str, str]:
        source, target = self.collections
        return self.settings.src_lang or source.language, self.settings.tgt_lang or target.language

    def prepare(self) -> None:
        """A sample of each side shows which way round the lexicons are."""

        def load() -> Lexicon:
            source, target = (
                Corpus(islice(self.store.scan(each.name), _SAMPLE), language)
                for each, language in zip(self.collections, self.languages, strict=True)
            )
            lexicon = given_lexicon(self.settings, source, target, self.reading)
            if not self.settings.encoder or lexicon.is_rich:
                return lexicon
            sides = LoadedSide("", source), LoadedSide("", target)
            with mining_in_memory(*sides, self.settings, self.reading, lexicon) as mining:
                return mining.with_dictionary(lexicon)

        self.run_lexicon.prepare(load)

    @contextmanager
    def opened(
        self, plan: Plan, part: Slice, lexicon: Lexicon, training_pairs: Sequence[Candidate]
    ) -> Iterator[OpenSlice]:
        settings, window = self.settings, self.settings.window
        sides = [
            SliceOfSide(self.store, each, plan, n, part, window) for n, each in enumerate(self.collections)
        ]
        texts: Sequence[Iterable[Keyed]]
        if is_all_read := fits_in_memory(sides, part):
            texts, reach, queries = [side.everything() for side in sides], 0.0, 0
        else:
            texts, queries = self._fetched(sides, plan, self.run_lexicon.with_learnt(lexicon, training_pairs))
            reach = max(side.reach * min((2 * (window or 0) + 1) / max(side.days, 1), 1) for side in sides)
        source, target = (self._loaded(number, text, training_pairs) for number, text in enumerate(texts))
        sizes = self.collections[0].sentences, self.collections[1].sentences
        archive = None if sides[0].is_whole else Archive(sizes, reach)
        lexicon = with_compounds_of(lexicon, source.corpus, target.corpus)
        asking = _asking(sides[0], source.corpus), _asking(sides[1], target.corpus)
        earlier = None
        if training_pairs:
            keys = zip(*(each.sentence_keys for each in training_pairs), strict=True)
            groups = Groups(*map(_rows_of, (source.corpus, target.corpus), keys))
            earlier = EarlierPairs(groups, sureness_of(training_pairs, settings), asking[0])
        with ExitStack() as stack:
            given, known = (source, target, settings, self.reading), (lexicon, archive, earlier)
            if not self.searching.on_server:
                mining = stack.enter_context(mining_in_memory(*given, *known))
            else:
                # If only hits were read, a collection's index would give others. Those get a temporary index.
                if is_all_read:
                    source.collection, target.collection = (each.name for each in self.collections)
                mining = Mining(*given, self.store, stack, *known)
            vectors = None
            if mining.encoder and mining.cascade.encoder:
                vectors = mining.cascade.encoder.embeddings.source = StoredVectors(self.blobs, mining.encoder)
            log = SearchLog(mining, all_hits=self.searching.trace)
            yield OpenSlice(mining, asking, plan, log, queries, vectors)

    def _loaded(self, side: int, text: Iterable[Keyed], training_pairs: Sequence[Candidate]) -> LoadedSide:
        missing = {
            key: sentence._replace(document=None, date=None)
            for each in training_pairs
            for key, sentence in zip(each.sentence_keys[side], each.parts[side], strict=True)
        }

        def sentences() -> Iterator[Keyed]:
            for keyed in text:
                missing.pop(keyed[0], None)
                yield keyed
            yield from missing.items()

        corpus = Corpus(sentences(), self.languages[side])
        blank_labels(corpus)
        return LoadedSide(f"@{self.collections[side].name}", corpus, training_rows=len(missing))

    def _fetched(
        self, sides: list[SliceOfSide], plan: Plan, lexicon: Lexicon
    ) -> tuple[Sequence[Iterable[Keyed]], int]:
        """The text of each side, and how many sentences searched for it."""
        nearby = [side.nearby() for side in sides]
        samples = ([sentence.text for _, sentence in own] for own in nearby)
        effort = 1 if plan.covers_all else UPDATE_EFFORT
        searches = [
            IndexSearch(self.store, side.name, side.reach, sample, into, self.settings, effort)
            for side, sample, into in zip(sides, samples, (lexicon.flipped(), lexicon), strict=True)
        ]
        listed = list(read_id_pairs(path, self.reading)) if (path := self.settings.document_pairs) else None
        hits = [IndexHits(set(), set()) for _ in sides]
        for searched, asking in (0, 1), (1, 0):
            if listed is not None:
                names = {item.id for item in sides[asking].asking}
                hits[searched].items.update(
                    text_key(pair[searched]) for pair in listed if pair[asking] in names
                )
            elif searched or not plan.covers_all:
                corpus = Corpus(sides[asking].asking_text(), self.languages[asking])
                found, promising = searches[searched].hits(corpus)
                hits[searched].sentences.update(found.sentences)
                hits[searched].items.update(found.items)
                if not plan.covers_all:
                    # Without its rivals, an old sentence would take any new one that says nearly the same.
                    old = sorted(self.store.find_sentences(sides[searched].name, promising))
                    hits[asking].sentences.update(
                        searches[asking].rivals(Corpus(old, self.languages[searched]))
                    )
        texts = list(map(SliceOfSide.with_hits, sides, nearby, hits))
        return texts, sum(each.queries for each in searches)


def _asking(side: SliceOfSide, corpus: Corpus) -> Bools:
    return np.isin(corpus.keys, [key for key, _ in side.asking_text()]) | side.is_whole


def _topped_up(rows: Ints, others: Ints) -> Ints:
    wanted = _LEAST_ASKING - len(rows)
    return np.union1d(rows, others[:: max(len(others) // wanted, 1)]) if wanted > 0 else rows


def _rows_of(corpus: Corpus, keys: Sequence[list[int]]) -> Ints:
    return padded(corpus.rows_of(np.concatenate(keys)), list(map(len, keys)))
