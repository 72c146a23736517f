"""How strongly each word of one sentence is tied to each word of the other."""

from typing import NamedTuple

import numpy as np

from miner.arrays import Floats, Ints
from miner.kernels import kernel
from miner.scoring.default.tables import Language
from miner.scoring.default.vocabulary import NUMBER
from miner.text.numbers.amounts import DIFFERENT, EQUAL, agreement
from miner.text.spelling import Spellings, common_letters, count_bits

_ONE, _HALF = np.float32(1), np.float32(0.5)


class Grid(NamedTuple):
    """For words i and j: P(j | i), and that over j's unigram probability."""

    probability: Floats
    lift: Floats


@kernel
def translation_grid(given: Language, other: Language, left: Ints, right: Ints, first: Ints) -> Grid:
    """Chain the right words by stem, then walk each left word's few translations.

    That is cheaper than a lookup for every pair of words. `first` is all -1, before and after.
    """
    probability, lift = (
        np.zeros((len(left), len(right)), np.float32),
        np.zeros((len(left), len(right)), np.float32),
    )
    offsets, stems, probabilities = given.table
    chain = np.empty(len(right), np.int32)
    for j in range(len(right)):
        chain[j], first[other.stems[right[j]]] = first[other.stems[right[j]]], j
    for i in range(len(left)):
        for entry in range(np.uint64(offsets[left[i]]), np.uint64(offsets[left[i] + 1])):
            j = first[np.uint32(stems[entry])]
            while j >= 0:
                probability[i, j] = probabilities[entry]
                lift[i, j] = probabilities[entry] / other.background[stems[entry]]
                j = chain[j]
    for j in range(len(right)):
        first[other.stems[right[j]]] = -1
    return Grid(probability, lift)


@kernel
def likeness_grid(source: Spellings, target: Spellings, left: Ints, right: Ints) -> Floats:
    """From 0 to 1: how far two words' common letters exceed what unrelated words would share."""
    likeness = np.zeros((len(left), len(right)), np.float32)
    places = np.zeros(32, np.int64)
    for i in range(len(left)):
        length, mask = source.lengths[left[i]], source.masks[left[i]]
        if length < 3:
            continue
        places[:] = 0
        for position in range(length):
            places[source.letters[left[i], position]] |= 1 << position
        for j in range(len(right)):
            if count_bits(mask & target.masks[right[j]]) >= 3:
                other_length = target.lengths[right[j]]
                common = common_letters(places, length, target.letters[right[j]], other_length)
                # Short words agree by chance, so they need to agree better.
                ratio = 2 * common / (length + other_length + 2)
                likeness[i, j] = min(max((ratio - 0.55) / 0.25, 0), 1)
    return likeness


@kernel
def tie_words(
    source: Language, target: Language, left: Ints, right: Ints, first: Ints
) -> tuple[Floats, Floats, Floats, Floats]:
    """Link strengths from 0 to 1 and the lifts of both directions, with the last, likeness, counted in."""
    forward = translation_grid(source, target, left, right, first)
    backward = translation_grid(target, source, right, left, first)
    likeness = likeness_grid(source.spellings, target.spellings, left, right)
    strengths, there, back = np.empty_like(likeness), forward.probability, backward.probability
    # Two passes, since the first has no branch and so runs on several words at once.
    for i in range(len(left)):
        for j in range(len(right)):
            strengths[i, j] = (np.sqrt(min(there[i, j], _ONE)) + np.sqrt(min(back[j, i], _ONE))) * _HALF
    for i in range(len(left)):
        for j in range(len(right)):
            if likeness[i, j]:
                # Spelling says little about words whose translations are well known.
                like = likeness[i, j] * (1 - 0.8 * min(source.trust[left[i]], target.trust[right[j]]))
                strengths[i, j] = max(strengths[i, j], 0.9 * like)
                lift = 0.5 * like**2 * np.exp(min(source.rarity[left[i]], target.rarity[right[j]], 9))
                forward.lift[i, j] = max(forward.lift[i, j], lift)
                backward.lift[j, i] = max(backward.lift[j, i], lift)
    _tie_numbers(source, target, left, right, strengths, forward.lift, backward.lift, likeness)
    return strengths, forward.lift, backward.lift, likeness


@kernel
def _tie_numbers(
    source: Language,
    target: Language,
    left: Ints,
    right: Ints,
    strengths: Floats,
    forward: Floats,
    backward: Floats,
    likeness: Floats,
) -> None:
    """Numbers that agree are alike, and digits that do not are not tied, whatever their stems say."""
    for i in range(len(left)):
        one = source.amount[left[i]]
        for j in range(len(right) if one else 0):
            other = target.amount[right[j]]
            if not other:
                continue
            agreed = agreement(source.amounts, one, target.amounts, other)
            are_digits = source.kinds[left[i]] == NUMBER and target.kinds[right[j]] == NUMBER
            if agreed == DIFFERENT:
                if are_digits:
                    strengths[i, j] = forward[i, j] = backward[j, i] = 0
                continue
            likeness[i, j] = strength = 1.0 if agreed == EQUAL else 0.5
            if not are_digits:
                # The word for one is mostly an article.
                strength *= 0.2 if source.amounts.bare[one] == source.amounts.value[one] == 1 else 0.8
            strengths[i, j] = max(strengths[i, j], strength)
            lift = 0.5 * strength**3 * np.exp(min(source.rarity[left[i]], target.rarity[right[j]], 9))
            forward[i, j], backward[j, i] = max(forward[i, j], lift), max(backward[j, i], lift)
