"""CC-CEDICT, whose glosses are written for learners, as a Chinese-English lexicon."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np
from scipy import sparse

from miner.arrays import Floats
from miner.lexicon.entries import assemble
from miner.lexicon.table import DICTIONARY_EVIDENCE, Lexicon, normalised, scale_rows
from miner.text.normalise import key_of

# Newer entries have their pinyin in double brackets.
ENTRY = re.compile(r"\S+ (?P<word>\S+) \[+(?P<pinyin>[^\]]*)\]+ /(?P<glosses>.*)/")

_REMARK = re.compile(r"\([^()]*\)|\[[^\]]*\]")
_REFERENCE = re.compile(
    r"(?:variant of|abbr\. (?:for|of|to)|short for|same as|see(?: also)?|also written) "
    r"(?:[^\s|]+\|)?([\u3400-\u9fff]+)"
)
_NO_TRANSLATION = re.compile(
    r"CL:|(?:\w+ )*(?:pr\.|variant of|classifier for|radical in|particle\b)"
    r"|Kangxi radical|(?:also )?used (?:in|as)"
)
_LABEL = re.compile(r"\b(?:lit|fig|abbr|esp|e\.g|i\.e|etc)\b\.?|['’]s\b|^surname (?=[A-Z])")
_MARGINAL = re.compile(r"\((?:old|archaic|literary|classical|dialect|Cantonese|[\w ]*slang)\)|^surname [A-Z]")
_NAME_ENDS = re.compile(r",| \(| (?:[a-z-]+ )*(?:county|district|city|township|town|prefecture) (?:in|of) ")
_ENGLISH = re.compile(r"[A-Za-zÀ-ÖØ-öø-ɏ]+|[0-9]+")
_PLACEHOLDERS = frozenset(["sb", "sth", "oneself"])
_FUNCTION_WORDS = frozenset(
    "a an the to of in on at by for with from as and or be is are it its one that this into up out".split()  # noqa: SIM905
)

_LONGEST_GLOSS = 6
_MARGINAL_WEIGHT = 0.2


class Glossary:
    """Collects entries, then weighs the English words of their glosses."""

    def __init__(self) -> None:
        self._weights: dict[str, dict[str, float]] = defaultdict(dict)
        self._references: list[tuple[str, str]] = []

    def add(self, line: str) -> bool:
        """Returns whether the line is an entry."""
        entry = ENTRY.match(line)
        if not entry:
            return False
        word, weights = entry["word"], self._weights[entry["word"]]
        is_name = entry["pinyin"][:1].isupper()
        for rank, (english, weight) in enumerate(_glosses(entry["glosses"], is_name)):
            # Earlier glosses are the commoner senses, and a short gloss is the nearest to a translation.
            share = weight / (1 + rank / 3) / len(english) ** 0.5
            for key in english:
                weights[key] = max(weights.get(key, 0), share)
        if not weights:
            self._references += [(word, other) for other in _REFERENCE.findall(entry["glosses"])]
        return True

    def lexicon(self) -> Lexicon:
        for word, other in self._references:
            if not self._weights[word]:
                self._weights[word] = self._weights.get(other, {})
        headwords = {word: weights for word, weights in self._weights.items() if weights}
        chinese: dict[str, int] = defaultdict(count().__next__)
        english: dict[str, int] = defaultdict(count().__next__)
        rows = np.repeat([chinese[key_of(word)] for word in headwords], list(map(len, headwords.values())))
        columns = [english[key] for weights in headwords.values() for key in weights]
        values = [value for weights in headwords.values() for value in weights.values()]
        table = sparse.csr_array((values, (rows, columns)), shape=(len(chinese), len(english)))
        backward = normalised(scale_rows(table, _commonness(list(chinese))).T.tocsr())
        counts = (np.full(size, DICTIONARY_EVIDENCE) for size in table.shape)
        lexicon = assemble(list(chinese), list(english), normalised(table), backward, *counts)
        return replace(lexicon, source_language="zh", target_language="en")


def _glosses(text: str, is_name: bool) -> Iterator[tuple[list[str], float]]:
    """The English keys of each gloss that translates its headword, and the gloss's weight."""
    for sense in text.split("/"):
        weight = _MARGINAL_WEIGHT if _MARGINAL.search(sense) else 1.0
        if is_name:
            # What follows a name describes it: "Caracas, capital of Venezuela".
            sense = _NAME_ENDS.split(sense, 1)[0]
        while "(" in sense or "[" in sense:
            sense, removed = _REMARK.subn(" ", sense)
            if not removed:
                break
        for gloss in sense.split(";"):
            gloss = gloss.strip()
            if not gloss.isascii() and (reference := _REFERENCE.search(gloss)):
                gloss = gloss[: reference.start()].rpartition(",")[0]
            if not _NO_TRANSLATION.match(gloss) and (
                keys := _content(_ENGLISH.findall(_LABEL.sub("", gloss)))
            ):
                yield keys, weight


def _content(words: Iterable[str]) -> list[str]:
    keys = [key for key in map(key_of, words) if key not in _PLACEHOLDERS]
    # Of a gloss like "to be" or "of", the function word is the translation.
    content = [key for key in keys if key not in _FUNCTION_WORDS] or keys[-1:]
    return content if len(content) <= _LONGEST_GLOSS else []


def _commonness(words: list[str]) -> Floats:
    """A guess at each word's frequency, which CC-CEDICT lacks: common words recur inside longer ones."""
    inside = Counter(word[start : start + 2] for word in words for start in range(len(word) - 1))
    return np.array([inside[word] if len(word) == 2 else 1 if len(word) < 4 else 0.3 for word in words])
