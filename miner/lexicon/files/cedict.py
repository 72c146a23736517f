"""CC-CEDICT, whose glosses are written for learners, as a Chinese-English lexicon."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from miner.arrays import Floats
from miner.lexicon.files.english import inflections
from miner.lexicon.files.entries import assemble
from miner.lexicon.table import DICTIONARY_EVIDENCE, Lexicon, normalised, scale_rows
from miner.text.words.normalise import key_of

# Newer entries have their pinyin in double brackets.
ENTRY = re.compile(r"(\S+) (\S+) \[+([^\]]*)\]+ /(.*)/")

_REMARK = re.compile(r"\([^()]*\)|\[[^\]]*\]")
_REFERENCE = re.compile(
    r"(?:variant of|abbr\. (?:for|of|to)|short for|same as|see(?: also)?|also written) "
    r"(?:[^\s|]+\|)?([\u3400-\u9fff]+)"
)
_NO_TRANSLATION = re.compile(
    r"CL:|(?:\w+ )*(?:pr\.|variant of|classifier for|radical in|particle\b)"
    r"|Kangxi radical|(?:also )?used (?:in|as|to|for|before|after)"
)
_LABEL = re.compile(r"\b(?:lit|fig|abbr|esp|e\.g|i\.e|etc)\.|'s\b|\b(?:sb|sth|oneself)\b|^surname (?=[A-Z])")
_MARGINAL = re.compile(r"\((?:old|archaic|literary|classical|dialect|Cantonese|[\w ]*slang)\)|^surname [A-Z]")
_NAME_ENDS = re.compile(r",| \(| (?:[a-z-]+ )*(?:county|district|city|township|town|prefecture) (?:in|of) ")
_ENGLISH = re.compile(r"[a-zß-öø-ɏ]+|[0-9]+")
_THOUSANDS = re.compile(r"(?<=[0-9])[,.](?=[0-9])")
_FUNCTION_WORDS = frozenset(
    "a an the to of in on at by for with from as and or be is are it its one that this into up out".split()  # noqa: SIM905
)

_LONGEST_GLOSS = 6
_MARGINAL_WEIGHT = 0.2
_INFLECTION_WEIGHT = 0.4


class CedictEntry(NamedTuple):
    traditional: str
    simplified: str
    pinyin: str
    glosses: str


def parse_entry(line: str) -> CedictEntry | None:
    found = ENTRY.match(line)
    return CedictEntry(*found.groups()) if found else None


def lexicon_of(entries: list[CedictEntry]) -> Lexicon:
    headwords = _weigh(entries)
    chinese: dict[str, int] = defaultdict(count().__next__)
    english: dict[str, int] = defaultdict(count().__next__)
    sizes = np.fromiter(map(len, headwords.values()), np.int64)
    rows = np.repeat(np.array([chinese[key_of(word)] for word in headwords], np.int32), sizes)
    columns = np.fromiter(map(english.__getitem__, chain.from_iterable(headwords.values())), np.int32)
    values = np.fromiter(chain.from_iterable(weights.values() for weights in headwords.values()), np.float64)
    table = sparse.csr_array((values, (rows, columns)), shape=(len(chinese), len(english)))
    backward = normalised(scale_rows(table, _commonness(list(chinese))).T.tocsr())
    counts = (np.full(size, DICTIONARY_EVIDENCE) for size in table.shape)
    lexicon = assemble(list(chinese), list(english), normalised(table), backward, *counts)
    return replace(lexicon, source_language="zh", target_language="en")


def _weigh(entries: list[CedictEntry]) -> dict[str, dict[str, float]]:
    """For each headword, how well each English word translates it."""
    headwords: dict[str, dict[str, float]] = defaultdict(dict)
    for entry, prominence in zip(entries, _prominence(entries), strict=True):
        weights = headwords[entry.simplified]
        for rank, (keys, weight, is_verb) in enumerate(_glosses(entry)):
            # Earlier glosses are the commoner senses, and a short gloss is the nearest to a translation.
            share = prominence * weight / (1 + rank / 2) / len(keys)
            for key in keys:
                weights[key] = max(weights.get(key, 0), share)
            head = keys[0] if is_verb else keys[-1]
            if entry.pinyin[:1].islower() and (is_verb or head not in _FUNCTION_WORDS):
                for form in inflections(head, is_verb):
                    weights[form] = max(weights.get(form, 0), share * _INFLECTION_WEIGHT)
    for entry in entries:
        # An entry that only points to another takes its translations.
        if not headwords[entry.simplified] and (reference := _REFERENCE.search(entry.glosses)):
            headwords[entry.simplified] = headwords.get(reference[1], {})
    return {word: weights for word, weights in headwords.items() if weights}


def _prominence(entries: list[CedictEntry]) -> list[float]:
    """Of a character's several entries, that whose form and reading recur most in other words leads."""
    uses = Counter(
        chain.from_iterable(zip(entry.traditional, entry.pinyin.split(), strict=False) for entry in entries)
    )
    most: dict[str, int] = defaultdict(int)
    for entry in entries:
        most[entry.simplified] = max(most[entry.simplified], uses[entry.traditional, entry.pinyin])
    return [
        ((1 + uses[entry.traditional, entry.pinyin]) / (1 + most[entry.simplified])) ** 0.5
        for entry in entries
    ]


def _glosses(entry: CedictEntry) -> Iterator[tuple[list[str], float, bool]]:
    """For each gloss that translates its headword: its English keys, its weight and whether it is a verb."""
    for sense in entry.glosses.split("/"):
        weight = _MARGINAL_WEIGHT if _MARGINAL.search(sense) else 1.0
        if entry.pinyin[:1].isupper():
            # What follows a name describes it: "Caracas, capital of Venezuela".
            sense = _NAME_ENDS.split(sense, maxsplit=1)[0]
        nested = "(" in sense or "[" in sense
        while nested:
            sense, removed = _REMARK.subn(" ", sense)
            nested = removed > 0 and "(" in sense
        for gloss in map(str.strip, sense.split(";")):
            if not gloss.isascii() and (reference := _REFERENCE.search(gloss)):
                gloss = gloss[: reference.start()].rpartition(",")[0]
            if not _NO_TRANSLATION.match(gloss) and (keys := _content_words(gloss)):
                yield keys, weight, gloss.startswith("to ")


def _content_words(gloss: str) -> list[str]:
    if gloss.isascii() and gloss.isalpha():
        return [gloss.lower()]
    keys: list[str] = _ENGLISH.findall(_THOUSANDS.sub("", _LABEL.sub("", gloss)).casefold())
    # Of a gloss like "to be" or "of", the function word is the translation.
    content = [key for key in keys if key not in _FUNCTION_WORDS] or keys[-1:]
    return content if len(content) <= _LONGEST_GLOSS else []


def _commonness(words: list[str]) -> Floats:
    """A guess at each word's frequency, which CC-CEDICT lacks: common words recur inside longer ones."""
    pairs = Counter(word[start : start + 2] for word in words for start in range(len(word) - 1))
    characters = Counter("".join(words))
    # Most uses of a character are not uses of the one-character word. Longer words are rare.
    return np.array([characters[word] ** 0.5 / 3 or pairs[word] or 3 / len(word) ** 1.5 for word in words])
