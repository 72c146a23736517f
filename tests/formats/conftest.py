import pytest

from miner.formats.bitext import open_bitext
from miner.formats.corpus import open_corpus
from miner.formats.options import ReadOptions


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    """Write text or bytes under a name, in a new folder each time."""

    def save(content, name="input.txt"):
        path = tmp_path_factory.mktemp("files") / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="module")
def read(save):
    """The records of a file with this content, and the counts of what was skipped."""

    def read(content, name="input.txt", language="de", **options):
        reading = open_corpus([save(content, name)], language, ReadOptions(**options))
        return list(reading.records()), dict(reading.skipped)

    return read


@pytest.fixture(scope="module")
def read_pairs(save):
    def read_pairs(content, name="seed.tsv", languages=("de", "en"), **options):
        bitext = open_bitext([save(content, name)], ReadOptions(**options), languages)
        return [(pair.source.text, pair.target.text) for pair in bitext.pairs()], dict(bitext.skipped)

    return read_pairs
