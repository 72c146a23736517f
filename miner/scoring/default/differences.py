"""The features that show where a sentence departs from one that it mostly translates."""

import numpy as np

from miner.arrays import Floats, Ints
from miner.kernels import kernel
from miner.scoring.default.linked import LinkedTokens
from miner.scoring.default.tables import Language
from miner.scoring.default.vocabulary import NUMBER, PUNCTUATION
from miner.text.spelling import Spellings, common_letters

DIFFERENCE_FEATURES = (
    "numbers lacking",
    "numbers without one of their own",
    "number words left out",
    "expected words left out",
    "worst name left out",
    "worst known name left out",
    "names left out",
    "names replaced",
    "words replaced",
    "negation",
    "centre of the links",
    "text before the first link",
    "text after the last link",
)
_SIZE = len(DIFFERENCE_FEATURES)
# A link to a word with this much information, in nats, shows that the text around it is translated.
_TELLING = 5.0


@kernel
def describe_differences(
    language: Language,
    words: Ints,
    tokens: LinkedTokens,
    other_language: Language,
    other_words: Ints,
    other_tokens: LinkedTokens,
    out: Floats,
) -> None:
    """Write the first sentence's DIFFERENCE_FEATURES."""
    lacking = surplus = spelt = expected = worst_name = known_name = all_names = names = replaced = (
        negation
    ) = 0.0
    mass, linked, centre, linked_centre, first, last = 1e-3, 1e-3, 0.0, 0.0, -1.0, 0.0
    for j in range(len(words)):
        word, missed = words[j], 1 - tokens.covered[j]
        kind, amount = language.kinds[word], language.amount[word]
        if kind == PUNCTUATION:
            continue
        negation = max(negation, language.negating[word])
        if kind == NUMBER and language.amounts.value[amount] != 0:
            lacking += tokens.likeness[j] == 0
            surplus += tokens.likeness[j] == 0 or tokens.mutual[j] == 0
        elif amount and language.amounts.is_spelt[amount] and language.amounts.value[amount] > 1:
            spelt += missed
        weight = max(min(language.rarity[word], 10) - 3, 0.3) / 6
        reach, absent = min(language.reach[word], 1), _absence(language, word, tokens, j)
        expected += weight * reach * absent
        name = _naming(language, words, j) * absent
        if name > 0.3:
            name *= 1 - 0.7 * _echo(language.spellings, word, other_language, other_words, other_tokens)
        worst_name = max(worst_name, name * (0.4 + 0.6 * reach))
        known_name = max(known_name, name * reach * language.trust[word])
        all_names += name
        if absent > 0.2:
            stand_in, as_name = _stand_in(tokens, j, other_language, other_words, other_tokens)
            names, replaced = max(names, name * as_name), max(replaced, weight * absent * reach * stand_in)
        place, link = (j + 0.5) / len(words), weight * tokens.mutual[j] ** 2
        centre, linked_centre, linked = centre + weight * place, linked_centre + link * place, linked + link
        if tokens.mutual[j] > 0.8 and language.rarity[word] > _TELLING:
            first, last = mass if first < 0 else first, mass + weight
        mass += weight
    values = (
        np.log1p(lacking),
        np.log1p(surplus),
        np.log1p(spelt),
        np.log1p(expected),
        worst_name,
        known_name,
        np.log1p(all_names),
        names,
        replaced,
        min(negation, 1.0),
        (linked_centre - linked * centre / mass) / (linked + 0.5),
        (first if first >= 0 else mass / 2) / mass,
        (mass - last if first >= 0 else mass / 2) / mass,
    )
    for number in range(_SIZE):
        out[number] = values[number]


@kernel
def _stand_in(
    tokens: LinkedTokens, j: int, language: Language, words: Ints, others: LinkedTokens
) -> tuple[float, float]:
    """From 0 to 1: whether an unlinked word of the other sentence stands where `j`'s translation would, and
    whether one that could be a name does.
    """
    best = best_name = 0.0
    for i in range(len(words)):
        word = words[i]
        absent = _absence(language, word, others, i)
        if absent > 0.2 and language.kinds[word] != PUNCTUATION:
            support = 0.0
            for near in range(max(j - 2, 0), min(j + 3, len(tokens.partner))):
                distance = abs(tokens.partner[near] - i)
                if near != j and 0 < distance <= 3:
                    support += tokens.mutual[near] / (distance * abs(near - j)) ** 0.5
            fit = absent * (0.3 + 0.7 * min(support / 2, 1))
            best = max(best, fit * (language.rarity[word] > _TELLING))
            best_name = max(best_name, fit * _naming(language, words, i))
    return best, best_name


@kernel
def _absence(language: Language, word: int, tokens: LinkedTokens, j: int) -> float:
    """From 0 to 1. A word that has one clear translation is not made present by a weak or a shared link."""
    present = min(tokens.strength[j] / (0.45 + 0.35 * min(language.reach[word], 1)), 1)
    return float(1 - present * (1 if tokens.mutual[j] else 0.7))


@kernel
def _naming(language: Language, words: Ints, j: int) -> float:
    """An unknown first word has its capital anyway."""
    return float(min(language.naming[words[j]], 1) * (1 if j else 0.35 + 0.65 * language.trust[words[j]]))


@kernel
def _echo(spellings: Spellings, word: int, language: Language, words: Ints, tokens: LinkedTokens) -> float:
    """From 0 to 1: whether an unlinked name sounds like `word`, if too faintly for a link."""
    places, length, best = np.zeros(32, np.int64), spellings.lengths[word], 0.0
    for position in range(length):
        places[spellings.letters[word, position]] |= 1 << position
    for i in range(len(words)):
        if tokens.covered[i] < 0.9 and language.naming[words[i]] > 0.5:
            other_length = language.spellings.lengths[words[i]]
            common = common_letters(places, length, language.spellings.letters[words[i]], other_length)
            best = max(best, 2 * common / (length + other_length + 1))
    return min(max((best - 0.4) / 0.2, 0), 1)
