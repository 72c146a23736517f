"""Builds the test items of the phrase benchmarks from word-aligned and monolingual text."""

import random
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from miner.formats.options import ReadOptions
from miner.phrases.aligned import Aligned, phrase_pairs, read_aligned
from miner.text.corpus import Corpus
from miner.text.words.normalise import is_word, key_of, whole
from miner.text.words.tokens import token_spans

from benchmarks.harness import DATA, read_rows

ALIGNED = {"fr": "hansards.en-fr.tsv", "es": "xl-wa.en-es.tsv", "ru": "xl-wa.en-ru.tsv"}
MONOLINGUAL = {"fr": "scale-fr-en", "es": "belopsem-oc-es", "ru": "news-ru-en", "en": "scale-fr-en"}
# As in the paper.
DROPPED_COMMONEST = 50
LONGEST_SENTENCE = 100
# The paper pairs up to 5 sentences a side in all 25 ways. Pairing them off tests the same sentences.
CONTEXTS = 5

Phrase = tuple[str, ...]


class Item(NamedTuple):
    """Two unrelated sentences, and the span of tokens in each that holds one side of a phrase pair."""

    source: str
    target: str
    box: tuple[int, int, int, int]


def aligned(language: str, held_out: bool) -> list[Aligned]:
    """Every third sentence is held out for fitting; the others are the test."""
    lines = read_aligned(DATA / "word-aligned" / ALIGNED[language], ReadOptions())
    return [line.flipped() for number, line in enumerate(lines) if (number % 3 == 0) == held_out]


@cache
def monolingual(language: str) -> Corpus:
    path = DATA / "mining" / MONOLINGUAL[language] / f"{language}.tsv.gz"
    return Corpus.from_texts((row[1] for row in read_rows(path)), language)


class Concordance:
    def __init__(self, corpus: Corpus) -> None:
        self.corpus, self.terms = corpus, corpus.terms(whole)
        self.tokens = self.terms.of_word[corpus.tokens]
        self.places = np.argsort(self.tokens, kind="stable")
        self.starts = np.concatenate([[0], np.cumsum(self.terms.counts)])

    def find(self, phrase: Phrase, chance: random.Random) -> list[tuple[str, int, int]]:
        """Some sentences that hold the phrase, each with its span."""
        terms = self.terms.find(phrase)
        if (terms < 0).any():
            return []
        rarest = self.terms.counts[terms].argmin()
        places = self.places[self.starts[terms[rarest]] : self.starts[terms[rarest] + 1]] - rarest
        for shift, term in enumerate(terms):
            places = places[self.tokens.take(places + shift, mode="clip") == term]
        rows = np.searchsorted(self.corpus.offsets, places, "right") - 1
        starts, lengths = places - self.corpus.offsets[rows], self.corpus.lengths[rows]
        # A sentence that holds the phrase twice has no one right answer.
        once = (np.diff(rows, prepend=-2) > 0) & (np.diff(rows, append=len(self.corpus)) > 0)
        usable = np.flatnonzero(once & (starts + len(terms) <= lengths) & (lengths <= LONGEST_SENTENCE))
        chosen = usable[chance.sample(range(len(usable)), min(CONTEXTS, len(usable)))]
        return [
            (self.corpus.sentence(rows[n]).text, int(starts[n]), int(starts[n]) + len(terms)) for n in chosen
        ]


@cache
def concordance(language: str) -> Concordance:
    return Concordance(monolingual(language))


def phrase_counts(lines: list[Aligned]) -> Counter[tuple[Phrase, Phrase]]:
    counts: Counter[tuple[Phrase, Phrase]] = Counter()
    for line in lines:
        source, target = (tuple(key_of(word) for word, _, _ in token_spans(text)) for text in line[:2])
        counts.update((source[a:b], target[c:d]) for a, b, c, d in phrase_pairs(line.links).tolist())
    return counts


def lookup_items(language: str, held_out: bool) -> list[Item]:
    """Section 3.2 of the paper. No held-out phrase pair is also a test pair."""
    test, fitting = (phrase_counts(aligned(language, part)) for part in (False, True))
    commonest = {pair for pair, _ in (test + fitting).most_common(DROPPED_COMMONEST)}
    chance, items = random.Random(1), []
    for pair in [pair for pair in fitting if pair not in test] if held_out else test:
        if pair not in commonest and all(any(map(is_word, phrase)) for phrase in pair):
            sources = concordance(language).find(pair[0], chance)
            targets = concordance("en").find(pair[1], chance) if sources else []
            items += [Item(s[0], t[0], (*s[1:], *t[1:])) for s, t in zip(sources, targets, strict=False)]
    return items


def unrelated_pairs(language: str, count: int, chance: random.Random) -> list[tuple[str, str]]:
    sides = []
    for corpus in monolingual(language), monolingual("en"):
        rows = np.flatnonzero((corpus.lengths >= 8) & (corpus.lengths <= 60)).tolist()
        sides.append([corpus.sentence(row).text for row in chance.sample(rows, count)])
    return list(zip(*sides, strict=True))


def spliced_items(language: str, held_out: bool) -> list[Item]:
    """Three phrase pairs of 4 to 15 tokens a side from each aligned line, put into unrelated sentences."""
    chance, fragments = random.Random(2 + held_out), []
    for line in aligned(language, held_out):
        boxes = [
            box for box in phrase_pairs(line.links, 15).tolist() if min(box[1] - box[0], box[3] - box[2]) >= 4
        ]
        for a, b, c, d in chance.sample(boxes, min(3, len(boxes))):
            fragments.append((_cut(line.source, a, b), _cut(line.target, c, d)))
    items = []
    for fragment, hosts in zip(fragments, unrelated_pairs(language, len(fragments), chance), strict=True):
        source, target = (_spliced(*side, chance) for side in zip(fragment, hosts, strict=True))
        items.append(Item(source[0], target[0], (*source[1:], *target[1:])))
    return items


def _cut(text: str, start: int, end: int) -> str:
    spans = list(token_spans(text))
    return text[spans[start][1] : spans[end - 1][2]]


def _spliced(fragment: str, host: str, chance: random.Random) -> tuple[str, int, int]:
    words = host.split()
    place = chance.randrange(len(words))
    before = " ".join([*words[:place], ""])
    text = before + " ".join([fragment, *words[place:]])
    starts = [start for _, start, _ in token_spans(text)]
    first, last = np.searchsorted(starts, [len(before), len(before) + len(fragment)]).tolist()
    return text, first, last
