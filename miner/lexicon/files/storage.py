"""miner's own lexicon file.

    MAGIC | version, header size (uint32) | JSON header | source side | target side | CRC-32 of all before

A side is its words (UTF-8, one a line), their counts (float32), and its table in CSR form: row lengths
(int32), columns (int32) and probabilities (float32). Numbers are little-endian. Nothing is compressed,
so loading is little more than a copy. The header also holds the letter correspondences and the word
order, if there are any; a reader that knows neither loses nothing else.
"""

import io
import json
import struct
import zlib
from collections import Counter
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from miner.arrays import Floats, offsets_of
from miner.errors import InputError
from miner.formats.options import ReadOptions
from miner.formats.sources.compression import Damaged, compressing, split_suffix
from miner.formats.sources.source import Source
from miner.formats.writers.files import whole_file
from miner.lexicon.names.correspondences import Letters
from miner.lexicon.order import no_order
from miner.lexicon.table import Lexicon

# As in PNG, the first byte is not text and the line ends show a transfer in text mode.
MAGIC = b"\x89miner-lexicon\r\n"
VERSION = 1

_PREAMBLE = struct.Struct("<II")
_CHECKSUM = struct.Struct("<I")
_REMAKE = "Copy it again, or make it anew with `miner lexicon train` or `import`"


def is_lexicon(head: bytes) -> bool:
    """Whether a file that starts with `head` was written as a lexicon, whatever became of it since."""
    return MAGIC.strip(b"\x89\r\n") in head[: len(MAGIC) + 2] and not head[:1].isascii()


def save(lexicon: Lexicon, path: Path) -> None:
    write_blocks([to_bytes(lexicon)], path)


def write_blocks(blocks: Iterable[bytes], path: Path | None) -> None:
    """Write a whole file, compressed if its name asks for that."""
    suffix = split_suffix(path)[1] if path else ""
    with whole_file(path) as plain, compressing(plain, suffix) if suffix else nullcontext(plain) as file:
        for block in blocks:
            file.write(block)


def load(path: Path) -> Lexicon:
    return read(Source(path, ReadOptions(), Counter()))


def read(source: Source) -> Lexicon:
    try:
        return from_bytes(b"".join(source.byte_blocks()), source.name)
    except Damaged as damage:
        raise source.error(None, f"the lexicon is damaged: {damage}", _REMAKE) from None


def to_bytes(lexicon: Lexicon) -> bytes:
    sides, parts = [], []
    for side in lexicon, lexicon.flipped():
        words, table = "\n".join(side.source_words).encode(), side.forward.sorted_indices()
        sides.append(
            {
                "language": side.source_language,
                "words": len(side.source_words),
                "word_bytes": len(words),
                "entries": int(table.nnz),
            }
        )
        parts += [words, side.source_counts.astype("<f4").tobytes()]
        parts += [numbers.astype("<i4").tobytes() for numbers in (np.diff(table.indptr), table.indices)]
        parts.append(table.data.astype("<f4").tobytes())
    *steps, sentences = lexicon.letters
    letters = {"steps": [column.tolist() for column in steps], "sentences": sentences}
    header = json.dumps(
        {"source": sides[0], "target": sides[1], "letters": letters, "order": lexicon.order.tolist()}
    ).encode()
    body = b"".join([MAGIC, _PREAMBLE.pack(VERSION, len(header)), header, *parts])
    return body + _CHECKSUM.pack(zlib.crc32(body))


def from_bytes(data: bytes, name: str) -> Lexicon:
    """`name` says in an error where the bytes came from."""
    if not is_lexicon(data):
        raise InputError(name, None, "not a miner lexicon", "Make one with `miner lexicon train` or `import`")
    try:
        return _parse(data, name)
    except (ValueError, KeyError, TypeError, OverflowError, struct.error):
        raise InputError(name, None, "the lexicon is damaged or cut short", _REMAKE) from None


def _parse(data: bytes, name: str) -> Lexicon:
    stream = io.BytesIO(data)
    if stream.read(len(MAGIC)) != MAGIC:
        raise ValueError("changed by a transfer in text mode")
    version, header_size = _PREAMBLE.unpack(stream.read(_PREAMBLE.size))
    if version > VERSION:
        cause = (
            f"a lexicon in format version {version}, newer than the version {VERSION} that this miner reads"
        )
        raise InputError(name, None, cause, "Upgrade miner")
    if data[-_CHECKSUM.size :] != _CHECKSUM.pack(zlib.crc32(memoryview(data)[: -_CHECKSUM.size])):
        raise ValueError("wrong checksum")
    header = json.loads(stream.read(header_size))
    source, target = header["source"], header["target"]
    source_words, source_counts, forward = _read_side(stream, source, target["words"])
    target_words, target_counts, backward = _read_side(stream, target, source["words"])
    languages = str(source["language"]), str(target["language"])
    tables = forward, backward, source_counts, target_counts
    return Lexicon(*languages, source_words, target_words, *tables, *_read_habits(header))


def _read_habits(header: dict[str, Any]) -> tuple[Letters, Floats]:
    if "letters" not in header:
        return Letters(), no_order()
    source, target, counts = np.array(header["letters"]["steps"], np.float64)
    steps = source.astype(np.int32), target.astype(np.int32), counts.astype(np.float32)
    order = np.array(header["order"], np.float32).reshape(no_order().shape)
    return Letters(*steps, int(header["letters"]["sentences"])), order


def _read_side(
    stream: io.BytesIO, sizes: dict[str, Any], width: int
) -> tuple[list[str], Floats, sparse.csr_array]:
    def array(kind: str, size: int) -> NDArray[Any]:
        return np.frombuffer(stream.read(4 * size), "<" + kind, size).astype(kind)

    text = stream.read(sizes["word_bytes"]).decode()
    words = text.split("\n") if sizes["words"] else []
    counts, lengths = array("f4", sizes["words"]), array("i4", sizes["words"])
    columns, probabilities = array("i4", sizes["entries"]), array("f4", sizes["entries"])
    table = sparse.csr_array((probabilities, columns, offsets_of(lengths)), shape=(len(words), width))
    # Kernels do not check bounds, so a column outside the vocabulary must stop here.
    table.check_format()
    return words, counts, table
