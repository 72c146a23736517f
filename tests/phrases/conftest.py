import random
from string import ascii_lowercase
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """Two made-up languages that translate word for word, and a seed between them."""
    chance = random.Random(0)
    vocabularies = [["".join(chance.choices(ascii_lowercase, k=6)) for _ in range(300)] for _ in range(2)]

    def say(side, meanings):
        return " ".join(vocabularies[side][meaning] for meaning in meanings)

    sentences = [chance.sample(range(300), 8) for _ in range(600)]
    seed = tmp_path_factory.mktemp("toy") / "seed.tsv"
    seed.write_text("".join(f"{say(0, meanings)}\t{say(1, meanings)}\n" for meanings in sentences))
    return SimpleNamespace(say=say, seed=seed, sentences=sentences)
