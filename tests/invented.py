"""Two made-up languages that translate word for word, for tests that need corpora with known pairs."""

import random
from itertools import accumulate

_WORDS = 600
_WEIGHTS = list(accumulate(1 / rank for rank in range(1, _WORDS + 1)))


def _vocabulary(seed, consonants, vowels, size=_WORDS):
    draw, words = random.Random(seed), {}
    while len(words) < size:
        word = "".join(draw.choice(consonants) + draw.choice(vowels) for _ in range(draw.randint(2, 4)))
        words.setdefault(word[:5], word)
    return list(words.values())


_SOURCE, _TARGET = _vocabulary(1, "bdgklmn", "aeo"), _vocabulary(2, "fprstv", "iuae")
_NAMES = [name.title() for name in _vocabulary(3, "bdfgklmnprstv", "aeiou", 300)]


def translations(count, seed):
    """Sentence pairs. Names and numbers are the same on both sides, and some neighbours swap places."""
    draw, pairs = random.Random(seed), []
    for _ in range(count):
        numbers = draw.choices(range(_WORDS), cum_weights=_WEIGHTS, k=draw.randint(8, 18))
        words = [(_SOURCE[number], _TARGET[number]) for number in numbers]
        for shared in draw.choice(_NAMES), draw.choice(_NAMES), str(draw.randint(2, 3000)):
            if draw.random() < 0.5:
                words.insert(draw.randint(1, len(words)), (shared, shared))
        left, right = map(list, zip(*words, strict=True))
        swap = draw.randrange(1, len(right) - 1)
        right[swap], right[swap + 1] = right[swap + 1], right[swap]
        pairs.append((" ".join(left) + ".", " ".join(right) + "."))
    return pairs


def comparable(shared, noise, seed):
    """Two shuffled piles, and the pairs hidden in them."""
    pairs = translations(shared + 2 * noise, seed)
    source = [pair[0] for pair in pairs[: shared + noise]]
    target = [pair[1] for pair in pairs[:shared] + pairs[shared + noise :]]
    for side in source, target:
        random.Random(seed + len(side[0])).shuffle(side)
    return source, target, set(pairs[:shared])


def write_lines(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


def texts_of(pairs):
    return {(pair.source.text, pair.target.text) for pair in pairs}


def f1(pairs, gold):
    return 2 * len(texts_of(pairs) & gold) / (len(pairs) + len(gold))
