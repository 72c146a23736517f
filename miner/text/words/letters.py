"""Words of any script as rows of symbols, each of which knows the Latin letter that it sounds like."""

import unicodedata
from typing import NamedTuple

import numpy as np
import regex
from anyascii import anyascii

from miner.arrays import Ints, distinct_small, offsets_of, run_indexes
from miner.text.words.pieces import code_points

# Sound 0 is silence. The capitals are ch, sh, th and a soft c.
SOUNDS = "_abcdefghijklmnopqrstuvwxyzCSTZ"
_DIGRAPHS = {
    "ch": "C",
    "sh": "S",
    "zh": "j",
    "th": "T",
    "ph": "f",
    "kh": "k",
    "gh": "g",
    "bh": "b",
    "dh": "d",
}
_SPELT = {"_": "", "C": "ch", "S": "sh", "T": "th", "Z": "c(e)"}
# A symbol is its character times this, plus its sound.
BASE = 32
# A plain Latin letter has one of these for a character: consonants at the end of a syllable fade or change.
_BEFORE_VOWEL, _ELSEWHERE = 1, 2
_MODERN_JAMO = regex.compile(r"[\u1100-\u1112\u1161-\u1175\u11a8-\u11c2]")
_HANGUL = regex.compile(r"\p{Hangul}+")


class Spelt(NamedTuple):
    """Word `w` is `symbols[offsets[w] : offsets[w + 1]]`. Numbers and punctuation are empty."""

    symbols: Ints
    offsets: Ints

    @classmethod
    def of(cls, keys: list[str]) -> "Spelt":
        text = "".join([f"{key}\n" if key[:1].isalpha() else "\n" for key in keys])
        text = _HANGUL.sub(lambda syllables: unicodedata.normalize("NFD", syllables[0]), text)
        characters, numbers = distinct_small(code_points(text))
        spoken = [_sounds_of(chr(character)) for character in characters.tolist()]
        starts = offsets_of(list(map(len, spoken)))
        sizes = np.diff(starts)[numbers]
        sounds = np.array([sound for each in spoken for sound in each], np.int32)
        sounds = sounds[run_indexes(starts[numbers], sizes)]
        place = np.repeat(np.arange(len(numbers)), sizes)
        sounds, characters = _merged(sounds, characters[numbers][place], place)
        before_vowel = np.isin(np.roll(sounds, -1), sound_numbers("aeiouy"))
        characters = np.where(characters < 128, np.where(before_vowel, _BEFORE_VOWEL, _ELSEWHERE), characters)
        ends = np.flatnonzero(sounds == 0)
        symbols = (characters * BASE + sounds)[sounds > 0].astype(np.int32)
        return cls(symbols, np.append(0, ends - np.arange(len(ends))))


def sound_numbers(sounds: str) -> list[int]:
    return [SOUNDS.index(sound) for sound in sounds]


def written(symbol: int) -> str:
    """For a person to read. A gap is empty."""
    character, sound = chr(symbol // BASE), SOUNDS[symbol % BASE]
    if symbol // BASE <= _ELSEWHERE:
        return _SPELT.get(sound, sound)
    if _MODERN_JAMO.match(character):
        # These would fuse into syllables again; their twins stand alone.
        return unicodedata.lookup("HANGUL LETTER " + unicodedata.name(character).split()[-1])
    return character


def _sounds_of(character: str) -> list[int]:
    if character == "\n":
        return [0]
    latin = regex.sub("[^a-z]", "", anyascii(character).lower()).replace("x", "ks")
    # A letter without a sound of its own mostly carries a vowel, as alef does.
    is_carrier = not latin and unicodedata.category(character) == "Lo" and character != "ᄋ"
    return sound_numbers("a" if is_carrier else latin)


def _merged(sounds: Ints, characters: Ints, place: Ints) -> tuple[Ints, Ints]:
    """Digraphs and doubled letters become one sound."""
    following, is_latin = np.roll(sounds, -1), characters < 128
    together = (place == np.roll(place, -1)) | (is_latin & np.roll(is_latin, -1))
    merged = np.zeros((BASE, BASE), np.int32)
    for digraph, sound in _DIGRAPHS.items():
        merged[*sound_numbers(digraph)] = SOUNDS.index(sound)
    digraphs = merged[sounds, following] * together
    is_soft = is_latin & (sounds == SOUNDS.index("c")) & np.isin(following, sound_numbers("eiy"))
    sounds = np.where(digraphs > 0, digraphs, np.where(is_soft, SOUNDS.index("Z"), sounds))
    kept = np.roll(digraphs, 1) == 0
    sounds, characters = sounds[kept], characters[kept]
    kept = (sounds == 0) | (sounds != np.roll(sounds, -1))
    return sounds[kept], characters[kept]
