import gc
import logging
import os

import pytest
from hypothesis import settings

from miner.encoder.models import Encoder
from miner.errors import MinerError
from miner.lexicon.files import storage
from miner.lexicon.training.learning import learn_seed
from miner.text.corpus import Corpus
from tests import invented
from tests.encoder.make_references import SMALL

pytest_plugins = ["tests.engines"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_configure():
    """As in the `miner` process. The test workers start later, and inherit the variable."""
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def seed(tmp_path_factory):
    """Parallel text in the languages of `tests.invented`."""
    lines = map("\t".join, invented.translations(1500, seed=0))
    return invented.write_lines(tmp_path_factory.mktemp("seed") / "seed.tsv", lines)


@pytest.fixture(scope="session")
def lexicon(seed):
    """Trained on `seed`, for tests that would train it again and again."""
    path = seed.with_name("xx-yy.lex")
    sides = zip(*invented.translations(1500, seed=0), strict=True)
    storage.save(learn_seed(*map(Corpus.from_texts, sides, ("xx", "yy"))), path)
    return path


@pytest.fixture
def notes(caplog):
    """A function that gives what miner has told the user since the last call."""
    caplog.set_level(logging.INFO, logger="miner")

    def since_last_call():
        text = "\n".join(caplog.messages)
        caplog.clear()
        return text

    return since_last_call


@pytest.fixture(scope="session")
def small_encoder():
    """The name of a real model, which is downloaded once. Without it, tests are skipped, but not in CI."""
    try:
        Encoder(SMALL, 1)
    except MinerError as error:
        if os.environ.get("MINER_TEST_REQUIRE_ENCODER"):
            raise
        pytest.skip(str(error))
    return SMALL
