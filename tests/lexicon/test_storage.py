import struct
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from miner.errors import InputError
from miner.lexicon.files import storage
from miner.lexicon.table import Lexicon

# Written by the first release. It must load for ever, so never write it again.
VERSION_1 = Path(__file__).parent / "data" / "version-1.lex"

LEXICON = Lexicon(
    "de",
    "en",
    ["haus", "tür", "政府"],
    ["house", "door"],
    sparse.csr_array(np.array([[0.75, 0.25], [0, 1], [0, 0]], np.float32)),
    sparse.csr_array(np.array([[1, 0, 0], [0.125, 0.5, 0]], np.float32)),
    np.array([4, 2, 1], np.float32),
    np.array([3, 5], np.float32),
)


def contents(lexicon):
    return [
        (
            side.source_language,
            side.source_words,
            side.forward.toarray().tolist(),
            side.source_counts.tolist(),
        )
        for side in (lexicon, lexicon.flipped())
    ]


@pytest.mark.parametrize("lexicon", [LEXICON, Lexicon.empty("de", "en")])
def test_a_saved_lexicon_loads_the_same(lexicon, tmp_path):
    storage.save(lexicon, tmp_path / "any name.txt")
    assert contents(storage.load(tmp_path / "any name.txt")) == contents(lexicon)


def test_version_1_still_loads():
    assert contents(storage.load(VERSION_1)) == contents(LEXICON)


def test_the_bytes_do_not_depend_on_the_order_of_entries():
    shuffled = sparse.csr_array(([0.25, 0.75, 1.0], [1, 0, 1], [0, 2, 3, 3]), shape=(3, 2))
    assert storage.to_bytes(replace(LEXICON, forward=shuffled)) == storage.to_bytes(LEXICON)


def test_a_newer_version_is_named():
    data = bytearray(storage.to_bytes(LEXICON))
    data[len(storage.MAGIC)] = 7
    with pytest.raises(InputError, match=r"x\.lex: .*version 7.*Upgrade"):
        storage.from_bytes(bytes(data), "x.lex")


def test_every_cut_and_every_changed_byte_is_damage():
    data = storage.to_bytes(LEXICON)
    for place in range(len(storage.MAGIC) + 4, len(data)):
        changed = data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]
        for broken in data[:place], changed, data.replace(b"\r\n", b"\n"):
            with pytest.raises(InputError, match="damaged"):
                storage.from_bytes(broken, "x.lex")


def test_a_column_outside_the_vocabulary_is_damage_despite_a_right_checksum():
    body = storage.to_bytes(LEXICON)[:-4].replace(struct.pack("<3i", 0, 1, 1), struct.pack("<3i", 0, 1, 9))
    with pytest.raises(InputError, match="damaged"):
        storage.from_bytes(body + struct.pack("<I", zlib.crc32(body)), "x.lex")


def test_other_files_are_not_lexicons():
    with pytest.raises(InputError, match="not a miner lexicon"):
        storage.from_bytes(b"miner-lexicon\tword\n", "x.tsv")
