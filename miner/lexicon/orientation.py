"""Which side of a seed or lexicon is which language, judged by the words that each side holds."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, compress
from math import sqrt
from typing import NamedTuple

import numpy as np

from miner import progress
from miner.arrays import Floats
from miner.errors import InputError
from miner.formats import languages as codes
from miner.formats.languages import Languages
from miner.lexicon.cognates import Words, are_related
from miner.lexicon.table import Lexicon
from miner.text.corpus import Corpus
from miner.text.language_codes import primary
from miner.text.words.normalise import folded, key_of
from miner.text.words.tokens import tokenise

# The square root of each word's relative frequency, so that a dot product is a Bhattacharyya coefficient.
Profile = Mapping[str, float]

_CLEAR_MAJORITY = 2.0
_FEWEST_VOTES = 2
_POOR_FIT = 0.25
_NO_FIT = 0.1
_PROFILE_WORDS = 10_000


class Sides(NamedTuple):
    """The words of two languages, and what to call them in a message."""

    source: Profile
    target: Profile
    name: str = "their words"

    def flipped(self) -> "Sides":
        return Sides(self.target, self.source, self.name)

    @classmethod
    def of_corpora(cls, source: Corpus, target: Corpus) -> "Sides":
        profiles = (
            _profile(corpus.word_keys, corpus.word_counts.astype(float)) for corpus in (source, target)
        )
        return cls(next(profiles), next(profiles), "the corpora's words")

    @classmethod
    def of_lexicon(cls, lexicon: Lexicon, name: str = "their words") -> "Sides":
        source = _profile(lexicon.source_words, lexicon.source_counts)
        return cls(source, _profile(lexicon.target_words, lexicon.target_counts), name)

    @classmethod
    def of_texts(cls, source: Iterable[str], target: Iterable[str], name: str = "their words") -> "Sides":
        return cls(_text_profile(source), _text_profile(target), name)

    @classmethod
    def of_languages(cls, source: str | None, target: str | None) -> "Sides":
        """Stop words stand in where there is no text. A language without a list has an empty profile."""
        import stopwordsiso

        lists = [stopwordsiso.stopwords(primary(code or "")) for code in (source, target)]
        known = " and ".join(
            code for code, words in zip((source, target), lists, strict=True) if code and words
        )
        return cls.of_texts(sorted(lists[0]), sorted(lists[1]), f"the common words of {known}")


def is_reversed(found: Sides, wanted: Sides) -> bool | None:
    """Whether `found` has the languages of `wanted` the other way round; None if the words cannot tell.

    Each word votes by how much more it belongs to one side than to the other, in both. Names and other
    words that the two languages share therefore cancel out.
    """
    votes = np.array(
        [
            (found.source.get(word, 0) - found.target.get(word, 0))
            * (wanted.source.get(word, 0) - wanted.target.get(word, 0))
            for word in {**wanted.source, **wanted.target}
        ]
    )
    for verdict, winners, losers in (False, votes > 0, votes < 0), (True, votes < 0, votes > 0):
        clear = abs(votes[winners].sum()) > _CLEAR_MAJORITY * abs(votes[losers].sum())
        if clear and winners.sum() >= _FEWEST_VOTES:
            return verdict
    return None


def swapped_sides(source: Corpus, target: Corpus) -> Iterator[str]:
    """A warning, if each corpus seems to be in the language that the other is said to be in."""
    codes = source.language, target.language
    if codes[0] != codes[1] and is_reversed(Sides.of_corpora(source, target), Sides.of_languages(*codes)):
        looks = f"the source looks like {codes[1]}, or the target like {codes[0]}"
        yield f"Warning: {looks}. Check the languages."


def codes_are_reversed(found: Languages, wanted: Languages) -> bool | None:
    """`is_reversed`, by language codes."""
    if codes.is_reversed(found, wanted):
        return True
    return False if codes.is_reversed((found[1], found[0]), wanted) else None


def check_languages(
    name: str, found: Sides, own: Languages, corpora: Sides, languages: Languages
) -> Languages:
    """Refuse a resource whose code and words are both foreign to a corpus, unless its language is related.

    Only warn if one of them is. Gives the resource's own code where that differs, and else the corpus's.
    """
    if not corpora.source or not corpora.target:
        return languages
    fits = _fit(found.source, found.target, corpora.source), _fit(found.target, found.source, corpora.target)
    if codes.is_reversed(own, languages):
        own = own[1], own[0]
    other_code = [
        bool(code and language and not codes.is_same(code, language))
        for code, language in zip(own, languages, strict=True)
    ]
    # A small resource shares little with any corpus, so each side is measured against the other.
    least = max(_POOR_FIT * max(fits), _NO_FIT * all(other_code))
    for side, role in enumerate(("source", "target")):
        is_for = f"it is for {own[0]}-{own[1]}"
        foreign = f"its {role} side shares few words with the {role} corpus ({languages[side]})"
        if fits[side] <= least and other_code[side] and _is_relative(found, corpora, side):
            progress.note(f"{name}: {is_for}, but {own[side]} is related to {languages[side]}; used.")
        elif fits[side] <= least and other_code[side]:
            remedy = f"Give one for {languages[0]}-{languages[1]}, or leave it out"
            raise InputError(name, None, f"{is_for}, and {foreign}", remedy)
        elif fits[side] <= least:
            progress.note(f"Warning: {name}: {foreign}. It may be for another language.")
        elif other_code[side]:
            progress.note(
                f"{name}: {is_for}, but shares words with the {role} corpus ({languages[side]}); used."
            )
    return own[0] if other_code[0] else languages[0], own[1] if other_code[1] else languages[1]


def _is_relative(found: Sides, corpora: Sides, side: int) -> bool:
    """Without the names, which the resource has on both its sides."""
    own, other, names = (
        (corpora.target, found.target, found.source) if side else (corpora.source, found.source, found.target)
    )

    def words(profile: Profile, without: Profile) -> Words:
        counts = np.array([0 if word in without else weight**2 for word, weight in profile.items()])
        return Words.of(list(profile), counts, _PROFILE_WORDS)

    return are_related(words(own, names), words(other, {}))


def _fit(side: Profile, other_side: Profile, corpus: Profile) -> float:
    """From 0 to 1, how like the corpus a side is, without the names that it shares with the other side."""
    return sum(
        weight * max(side.get(word, 0) - other_side.get(word, 0), 0) for word, weight in corpus.items()
    )


def _profile(keys: Iterable[str], counts: Floats) -> Profile:
    # Rare words would take most of the time and change no verdict.
    if len(counts) > _PROFILE_WORDS:
        frequent = counts >= np.partition(counts, -_PROFILE_WORDS)[-_PROFILE_WORDS]
        keys, counts = compress(keys, frequent.tolist()), counts[frequent]
    totals: dict[str, float] = defaultdict(float)
    for key, count in zip(keys, counts.tolist(), strict=True):
        # Numbers and punctuation belong to no language.
        if count and key[:1].isalpha():
            totals[folded(key)] += count
    total = sum(totals.values())
    return {key: sqrt(count / total) for key, count in totals.items()}


def _text_profile(texts: Iterable[str]) -> Profile:
    counts = Counter(chain.from_iterable(map(tokenise, texts)))
    return _profile(map(key_of, counts), np.fromiter(counts.values(), float))
