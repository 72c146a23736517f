"""One input that holds several languages, read once and sorted by sentence."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, count, tee

import numpy as np

from miner.arrays import Bools, Ints
from miner.formats.corpus import Reading
from miner.formats.languages import guess, is_same
from miner.formats.web.addresses import site_of
from miner.formats.web.clues import Markup
from miner.langid.sentences import Sentences
from miner.langid.sorting import sort_languages
from miner.progress import counted, listed
from miner.records import Record, Sentence
from miner.text.corpus import NO_DOCUMENT, Corpus
from miner.text.language_codes import primary
from miner.text.sentences.abbreviations import NO_ABBREVIATIONS, learn_abbreviations
from miner.text.sentences.splitting import sample_of, split_records

# So large a share of copies shows text that was left untranslated, and not a page in two languages.
_COPIES = 0.3
_ONE_LANGUAGE = 0.9


class MixedText:
    """`languages[row]` is a place in `names`. `wanted` are the languages that the user has named."""

    def __init__(self, reading: Reading, wanted: Sequence[str] = ()) -> None:
        self._reading = reading
        self.markup = reading.markup = Markup()
        tags: defaultdict[str, int] = defaultdict(count().__next__)
        sites: defaultdict[str, int] = defaultdict(count().__next__)
        by_record: list[tuple[int, int, int]] = []

        def sentences() -> Iterator[Sentence]:
            for record, label, own in _split(reading):
                site = site_of(record.url or record.id) if record.is_document else ""
                by_record.append((tags[label], sites[site], len(own)))
                yield from own

        self.corpus = Corpus.from_sentences(self.markup.noting(sentences()), "text")
        tag, site, sizes = np.array(by_record, np.int64).reshape(-1, 3).T
        self._tags, self._tag, self._site = list(tags), np.repeat(tag, sizes), np.repeat(site, sizes)
        hints = list(dict.fromkeys(map(primary, tags)))
        self.is_labelled = any(hints)
        groups = np.array([hints.index(primary(each)) for each in tags], np.int64)[self._tag]
        self._sentences = Sentences([self.corpus])
        sorting = sort_languages(self._sentences, groups, hints, list(map(primary, wanted)), hints_bind=False)
        self.names, self.languages, self._homes = sorting.names, sorting.languages, sorting.homes[groups]

    def summary(self, name: str) -> str:
        read = f"{name}: {counted(len(self.corpus), 'sentence')}"
        read += f" ({self.listed_sizes()})" if self.sizes else ""
        return (
            read
            + listed("skipped", self._reading.skipped)
            + listed("left out", self._reading.left_out.counts)
        )

    def listed_sizes(self) -> str:
        sizes = [*self.sizes.most_common(), ("untranslated", int(self.is_untranslated.sum()))]
        return ", ".join(f"{name}: {size:,}" for name, size in sizes if size)

    @cached_property
    def sizes(self) -> Counter[str]:
        """The sentences in each language. Varieties that one site has side by side, such as pt-BR and pt-PT,
        are counted apart.
        """
        sizes = Counter[str]()
        for name in dict.fromkeys(self.names):
            sizes.update({tag: int(self.rows_in(tag).sum()) for tag in self._varieties(name) or [name]})
        return +sizes

    def rows_in(self, language: str) -> Bools:
        """Without those that are untranslated."""
        is_named = np.array([is_same(name, language) for name in self.names])
        rows: Bools = is_named[self.languages] & ~self.is_untranslated
        varieties = self._varieties(language)
        if own := [tag for tag in varieties if tag.lower() == language.lower().replace("_", "-")]:
            rows &= self._tag == self._tags.index(own[0])
        return rows

    @cached_property
    def is_untranslated(self) -> Bools:
        """The rows that a page in one language has kept from its original in another.

        Many are not exact copies, and would compete with the original. So all of a language's rows go,
        in a document or in a part of a site, if enough of them are copies.
        """
        languages, documents = self.languages, self.corpus.documents
        parts = _numbered(documents, languages)
        shares = np.bincount(parts)[parts] / np.bincount(documents + 1)[documents + 1]
        is_home = np.where(self._homes >= 0, self._homes == languages, shares >= _ONE_LANGUAGE)
        hashes = self._sentences.hashes
        is_copy = np.isin(hashes, hashes[is_home])
        is_guest = ~is_home & (documents != NO_DOCUMENT)
        weights = self._sentences.sizes * is_guest
        untranslated = is_guest & is_copy
        for units in parts, _numbered(self._site, self._tag, languages):
            untranslated |= (
                is_guest
                & (np.bincount(units, weights * is_copy) > _COPIES * np.bincount(units, weights))[units]
            )
        return np.asarray(untranslated)

    def _varieties(self, language: str) -> list[str]:
        own = [number for number, tag in enumerate(self._tags) if is_same(tag, language)]
        if len(own) < 2:
            return []
        sites = np.concatenate([np.unique(self._site[self._tag == number]) for number in own])
        return [self._tags[number] for number in own] if np.bincount(sites).max() > 1 else []


def _split(reading: Reading) -> Iterator[tuple[Record, str, list[Sentence]]]:
    """Each record with its label and sentences. The first records teach each language its abbreviations."""
    rows = (
        (record, label, primary(label or _guessed(record))) for record, label in reading.labelled_records()
    )
    sample: list[tuple[Record, str, str]] = []

    def remembered() -> Iterator[Record]:
        for row in rows:
            sample.append(row)
            yield row[0]

    texts: defaultdict[str, list[str]] = defaultdict(list)
    for record, (_, _, language) in zip(sample_of(remembered()), sample, strict=True):
        if record.is_document:
            texts[language].append(record.text)
    learnt = {language: learn_abbreviations(own, language) for language, own in texts.items()}
    ahead, behind = tee(chain(sample, rows))
    jobs = ((record, language, learnt.get(language, NO_ABBREVIATIONS)) for record, _, language in ahead)
    for sentences, (record, label, _) in zip(split_records(jobs, reading.workers), behind, strict=True):
        yield record, label, sentences


def _guessed(record: Record) -> str:
    """Only for the rules by which a document is split."""
    return guess([record.text[:500]]) if record.is_document else ""


def _numbered(*columns: Ints) -> Ints:
    """One number for each combination of values."""
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes = codes * (column.max(initial=0) + 2) + column + 1
    return np.unique(codes, return_inverse=True)[1]
