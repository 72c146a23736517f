"""Two made-up languages that translate word for word, for tests that need corpora with known pairs."""

import json
import random
from itertools import accumulate, islice

import numpy as np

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


class Understanding:
    """An encoder that knows both languages, and is deaf to numbers. It notes what it is `asked`."""

    def __init__(self, seed=0, knows_source=True):
        self.asked, self._seed = [], seed
        self._meanings = dict(zip(_SOURCE, _TARGET, strict=True)) if knows_source else None

    def encode(self, texts):
        self.asked += texts
        return [self._vector(text) + sum(map(self._word, text.rstrip(".").split())) for text in texts]

    def _word(self, word):
        if word[0].isdigit() or (self._meanings is None and word not in _TARGET):
            return 0
        return self._vector((self._meanings or {}).get(word, word))

    def _vector(self, text):
        return np.random.default_rng([self._seed, *text.encode()]).normal(size=64)


# No letter is romanised as the one that it stands for, so only learning can match these names well.
CIPHER = str.maketrans("bdfgklmnprstvaeiou", "птвкгрнмблздфеиуао")


def rare_translations(count, seed):
    """Short pairs of rare words, each used once."""
    numbers = random.Random(seed).sample(range(300, _WORDS), 5 * count)
    lines = [numbers[start::count] for start in range(count)]
    return [tuple(" ".join(words[n] for n in line) + "." for words in (_SOURCE, _TARGET)) for line in lines]


def in_another_script(text):
    """A source sentence in Cyrillic, without capitals or digits."""
    return " ".join(word for word in text.lower().translate(CIPHER).split() if not word[0].isdigit())


def comparable(shared, noise, seed):
    """Two shuffled piles, and the pairs hidden in them."""
    pairs = translations(shared + 2 * noise, seed)
    source = [pair[0] for pair in pairs[: shared + noise]]
    target = [pair[1] for pair in pairs[:shared] + pairs[shared + noise :]]
    for side in source, target:
        random.Random(seed + len(side[0])).shuffle(side)
    return source, target, set(pairs[:shared])


def articles(related, unrelated, seed, lines=6):
    """Two piles of articles as lists of sentences, the pairs in them, and the pairs of article ids.

    In a related article the second and third sentences are one in the source, and the last is not translated.
    """
    draw = random.Random(seed)
    pairs = iter(
        [
            tuple(text[0].upper() + text[1:] for text in pair)
            for pair in translations((related + 2 * unrelated) * (lines + 1), seed)
        ]
    )
    source, target, gold = [], [], set()
    for _ in range(related):
        first, second, third, *rest, last, other = islice(pairs, lines + 1)
        joined = f"{second[0][:-1]}, {third[0][0].lower()}{third[0][1:]}", f"{second[1]} {third[1]}"
        source.append([first[0], joined[0], *(left for left, _ in rest), last[0]])
        target.append([first[1], second[1], third[1], *(right for _, right in rest), other[1]])
        gold |= {first, joined, *rest}
    for _ in range(unrelated):
        source.append([left for left, _ in islice(pairs, lines)])
        target.append([right for _, right in islice(pairs, lines)])
    order = draw.sample(range(len(target)), len(target))
    piles = (
        {f"a{n}": each for n, each in enumerate(source)},
        {f"b{n}": target[at] for n, at in enumerate(order)},
    )
    return *piles, gold, {(f"a{n}", f"b{order.index(n)}") for n in range(related)}


def write_articles(path, pile, **fields):
    records = (
        {"id": name, "text": " ".join(texts), "url": f"http://{name}.example"} for name, texts in pile.items()
    )
    return write_lines(path, (json.dumps(record | fields) for record in records))


def write_lines(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


def texts_of(pairs):
    return {(pair.source.text, pair.target.text) for pair in pairs}


def f1(pairs, gold):
    return 2 * len(texts_of(pairs) & gold) / (len(pairs) + len(gold))
