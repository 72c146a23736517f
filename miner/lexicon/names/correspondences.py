"""Which letters of one language stand for which of the other: a rough guess, corrected by counts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from miner.arrays import Floats, Ints
from miner.text.words.letters import BASE, sound_numbers, written

# How readily the sounds of a group stand for each other, against 1 for a sound and itself.
_GROUPS = {
    0.6: ["ckq", "sZ", "sz", "iy", "vw", "CS", "tT"],
    0.35: ["lr", "bp", "dt", "ckqg", "bv", "fp", "ou", "uw", "CSjz", "cCZ", "SsZc", "jy", "gj", "ei", "ae"],
    0.2: ["aeiouy", "dT", "sT", "fv", "ow", "uv", "ov", "jZ"],
    0.06: ["mn", "bpfvw", "hkgf", "hC", "kC", "tCZ", "dj", "dz"],
}
_UNRELATED = 0.004
# The share of a sound's uses that nothing stands for.
_SILENT = {"aeiou": 0.3, "hywr": 0.25, "gl": 0.1}
_USUALLY_SILENT = 0.04
_MATCHED = 0.75
# The guess weighs as much as this many uses of each letter.
_GUESS_WEIGHT = 12.0


class Letters(NamedTuple):
    """How often symbol `source[k]` stood for `target[k]` in the names of so many `sentences`. 0 is a gap."""

    source: Ints = np.zeros(0, np.int32)
    target: Ints = np.zeros(0, np.int32)
    counts: Floats = np.zeros(0, np.float32)
    sentences: int = 0

    @classmethod
    def join(cls, parts: Sequence["Letters"]) -> "Letters":
        source, target, counts, sentences = zip(*parts, strict=True)
        return cls(np.concatenate(source), np.concatenate(target), np.concatenate(counts), sum(sentences))

    @classmethod
    def counted(cls, steps: Ints, weights: Floats, sentences: int) -> "Letters":
        """From symbols by [match, step, side], and a weight for each match."""
        match, place = np.nonzero(steps.any(axis=2))
        distinct, numbers = np.unique(steps[match, place].astype(np.int32), axis=0, return_inverse=True)
        return cls(
            distinct[:, 0], distinct[:, 1], np.bincount(numbers, weights[match]).astype(np.float32), sentences
        )

    def flipped(self) -> "Letters":
        return self._replace(source=self.target, target=self.source)

    def commonest(self, most: int) -> list[tuple[str, str]]:
        """For a person to read: the letters that most often stand for other ones."""
        totals = Counter[tuple[str, str]]()
        for source, target, count in zip(*(column.tolist() for column in self[:3]), strict=True):
            if source and target and written(source) != written(target):
                totals[written(source), written(target)] += count
        return [step for step, _ in totals.most_common(most)]

    def content(self) -> bytes:
        return self.source.tobytes() + self.target.tobytes() + self.counts.tobytes()


class Alphabet:
    """A side's symbols, numbered: first a gap and the bare sounds, which stand in for the rarest symbols."""

    def __init__(self, symbols: Ints, most: int) -> None:
        distinct, counts = np.unique(symbols, return_counts=True)
        self.symbols = np.append(
            np.arange(BASE), np.sort(distinct[np.argsort(-counts, kind="stable")[:most]])
        )
        self.sounds = self.symbols % BASE
        # A few words cannot say which letters are rare.
        counts = np.bincount(self.numbers(symbols), minlength=len(self.symbols)) + 10.0 * (
            self.symbols < BASE
        )
        self.shares = counts / counts.sum()
        self.shares[0] = 1
        self.sound_shares: Floats = np.bincount(self.sounds, self.shares).astype(np.float64)

    def numbers(self, symbols: Ints) -> Ints:
        places = np.searchsorted(self.symbols, symbols).clip(max=len(self.symbols) - 1)
        return np.where(self.symbols[places] == symbols, places, symbols % BASE).astype(np.int32)


def log_ratios(letters: Letters, source: Alphabet, target: Alphabet) -> Floats:
    """[source symbol, target symbol]: how much likelier the two are to meet in a name than by chance.

    Sounds are estimated first, and each symbol then departs from its sound as far as its own counts say.
    """
    by_sound, by_symbol = np.zeros((BASE, BASE)), np.zeros((len(source.symbols), len(target.symbols)))
    np.add.at(by_sound, (letters.source % BASE, letters.target % BASE), letters.counts)
    np.add.at(by_symbol, (source.numbers(letters.source), target.numbers(letters.target)), letters.counts)
    shares = source.sound_shares, target.sound_shares
    ratios = _corrected(_guess(*shares), by_sound, *shares)[source.sounds][:, target.sounds]
    return np.log(_corrected(ratios, by_symbol, source.shares, target.shares)).astype(np.float32)


def _guess(source: Floats, target: Floats) -> Floats:
    likeness, silent = np.full((BASE, BASE), _UNRELATED), np.full(BASE, _USUALLY_SILENT)
    for weight, groups in sorted(_GROUPS.items()):
        for group in map(sound_numbers, groups):
            likeness[np.ix_(group, group)] = weight
    np.fill_diagonal(likeness, 1)
    for sounds, share in _SILENT.items():
        silent[sound_numbers(sounds)] = share
    by_chance = np.outer(likeness[:, 1:] @ target[1:], source[1:] @ likeness[1:])
    ratios: Floats = _MATCHED * likeness / np.sqrt(by_chance)
    ratios[0] = ratios[:, 0] = silent
    return ratios


def _corrected(guess: Floats, counts: Floats, source: Floats, target: Floats) -> Floats:
    by_chance = counts.sum() * np.outer(source, target)
    weight = _GUESS_WEIGHT * (source[:, None] + target) / 2
    return np.asarray((counts + weight * guess) / (by_chance + weight))
