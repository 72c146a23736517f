"""Feed damaged files to every reader. Anything but a MinerError, or a slow case, is a finding.

Example: python scripts/fuzz_readers.py --seconds 600
"""

import argparse
import io
import random
import re
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from pathlib import Path
from typing import get_args
from unittest import mock

from miner.errors import MinerError
from miner.formats.bitext import open_bitext, read_id_pairs
from miner.formats.corpus import open_corpus
from miner.formats.lines import read_lines
from miner.formats.options import InputFormat, ReadOptions
from miner.formats.readers.documents import pdf as pdf_reader
from miner.formats.readers.documents import pdf_process
from miner.formats.sources.compression import SUFFIXES
from miner.formats.writers.kept_rows import KeptRows
from miner.formats.writers.output import Output
from scripts.fuzz_samples import bitext_samples, corpus_samples, packed, pdf_file

SLOW_SECONDS = 5
SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\t\n\r\"',;|<>&[]{}:\\-. 09\x1a\x80\xc3\xff"),
    *(
        text.encode()
        for text in ["\ufeff", "\u2028", "\u0301", "²", "٣", "中", "\r\n", "\\ud800", "1e999", "null"]
    ),
    *(
        b"sep=;\n",
        b"<doc>",
        b"</doc>",
        b"<tu>",
        b"</seg>",
        b"&#0;",
        b"&x;",
        b"<![CDATA[",
        b"9" * 30,
        b"id\ttext\n",
    ),
    *b"{{ }} [[ ]] {| |} '' &lt;ref&gt; &lt;b&gt; &lt;!--".split(),
    *b"\f <w:p> </w:p> <w:r> <w:del> ``` --- [^1] {% {{< ![ ** ::: stream".split(b" "),
    *"-{ <p> <div> </p> --> &amp; Ã¼ Ìîñò ( март".encode().split(),
]


def mutate(data: bytes, chance: random.Random) -> bytes:
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        start = chance.randint(0, len(data))
        end = start + chance.choice([0, 1, 1, 4, 30])
        piece = chance.choice(
            [b"", chance.randbytes(1), data[start:end] * 2, *chance.choices(SPLINTERS, k=3)]
        )
        # Long runs show up patterns that take quadratic time.
        repeats = 50_000 if chance.random() < 0.003 and len(piece) < 20 else 1
        data = data[:start] + piece * repeats + (data[end:] if chance.random() < 0.95 else b"")
    return data


def with_damaged_member(archive: bytes, chance: random.Random) -> bytes:
    """Damage to a zip file itself seldom gets past its checksums."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(result, "w") as new:
        texts = [name for name in old.namelist() if name.endswith(("sheet1.xml", "document.xml", ".xhtml"))]
        chosen = chance.choice(old.namelist() + 8 * texts)
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), chance) if name == chosen else old.read(name))
    return result.getvalue()


def with_damaged_pages(pdf: bytes, chance: random.Random) -> bytes:
    """A sound file, whose text stands in odd places and sizes."""

    def moved(number: re.Match[bytes]) -> bytes:
        odd = chance.choice([b"0", b"-9", b"0.01", b"9" * 40, b"%d" % chance.randrange(800)])
        return odd if chance.random() < 0.05 else number[0]

    pages = re.findall(rb"\nstream\n(.*?)\nendstream", pdf, re.DOTALL)
    return pdf_file(*(mutate(re.sub(rb"(?<= )\d+(?= )", moved, page), chance) for page in pages))


def damaged(data: bytes, chance: random.Random) -> bytes:
    if data.startswith(b"PK") and chance.random() < 0.8:
        return with_damaged_member(data, chance)
    if data.startswith(b"%PDF") and b"/Flate" not in data and chance.random() < 0.6:
        return with_damaged_pages(data, chance)
    if data.startswith(b"PAR1") and chance.random() < 0.8:  # Any change of length spoils all offsets.
        place = chance.randrange(len(data))
        return data[:place] + chance.randbytes(1) + data[place + 1 :]
    if chance.random() < 0.1:
        encoding = chance.choice(["utf-16", "utf-16-be", "utf-32", "cp1252", "gb18030"])
        data = data.decode(errors="replace").encode(encoding, "replace")
    data = mutate(data, chance)
    if chance.random() < 0.1:
        data = packed(data, chance.choice(SUFFIXES))
        data = mutate(data, chance) if chance.random() < 0.7 else data
    return data


def random_options(chance: random.Random) -> ReadOptions:
    choices = {
        "input_format": get_args(InputFormat),
        "encoding": ["cp1251", "utf-16", "shift_jis", "utf-16-le"],
        "split": ["always", "never"],
        "text_field": ["2", "text,id", "body", "none"],
        "id_field": ["none", "1", "9"],
        "date_order": ["dmy", "mdy", "ymd"],
    }
    values = {name: chance.choice(values) for name, values in choices.items() if chance.random() < 0.1}
    return ReadOptions.pick({**values, "skip_bad": chance.random() < 0.5})


def read(path: Path, is_bitext: bool, options: ReadOptions, chance: random.Random) -> None:
    """Whatever is read must also be writable as UTF-8."""
    way = chance.random()
    if way < 0.05:
        texts = [line for _, line in read_lines(path, options)]
    elif way < 0.1:
        texts = [source + target for source, target in read_id_pairs(path, options)]
    elif is_bitext or way < 0.15:
        paths = [path, path.parents[1] / "pairs.bucc"] if way > 0.9 else [path]
        wanted, kept = chance.choice([(None, None), ("de", "en"), ("en", None)]), KeptRows()
        bitext = open_bitext(paths, options, wanted, kept if way > 0.6 else None)
        texts = [pair.source.id + pair.source.text + pair.target.text for pair in bitext.pairs()]
        output = Output(path.parents[1] / "kept", chance.choice(["tsv", "csv", "jsonl", "parquet"]))
        rows = kept.scored((place, 0.5) for place in range(len(kept.rows)))
        output.write_rows(kept.columns(), kept.has_header, list(rows))
    else:
        reading = open_corpus([path.parent if way > 0.9 else path], "de" if way > 0.2 else None, options)
        texts = [record.id + record.text for record in reading.records()]
    "".join(texts).encode()


def fuzz(
    seconds: float, seed: int, findings: Path, most_cases: int = sys.maxsize, only: str = ""
) -> Counter[str]:
    """Counts of "read", "refused" and "finding". The files behind findings are kept in `findings`."""
    outcomes: Counter[str] = Counter()
    # A process for each PDF would leave time for few cases, and would hide a crash or a slow case.
    in_process = mock.patch.object(pdf_reader, "pages_of", pdf_process.pages_in_this_process)
    with tempfile.TemporaryDirectory() as scratch, in_process:
        folder = Path(scratch)
        corpora = corpus_samples()
        named = (corpora | bitext_samples(folder)).items()
        samples = [(name, data) for name, data in named if any(part in name for part in only.split(","))]
        (folder / "case").mkdir()
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and (case := outcomes.total()) < most_cases:
            chance = random.Random(f"{seed}-{case}")
            name, data = samples[case % len(samples)]
            path, options = folder / "case" / name, random_options(chance)
            path.write_bytes(damaged(data, chance))
            started, outcome, fault = time.process_time(), "read", ""
            try:
                read(path, name not in corpora, options, chance)
            except MinerError:
                outcome = "refused"
            except Exception:
                fault = traceback.format_exc(-2)
            if fault or time.process_time() - started > SLOW_SECONDS:
                outcome = "finding"
                findings.mkdir(exist_ok=True)
                (findings / f"{case}-{name}").write_bytes(path.read_bytes())
                print(
                    f"{case}-{name}", options.model_dump(exclude_defaults=True), fault or "slow", flush=True
                )
            outcomes[outcome] += 1
            path.unlink()
    return outcomes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--findings", type=Path, default=Path("fuzz-findings"))
    parser.add_argument("--only", default="", help="parts of the names of the samples, such as .pdf,.xlsx")
    arguments = parser.parse_args()
    counts = fuzz(arguments.seconds, arguments.seed, arguments.findings, only=arguments.only)
    print(*(f"{counts[name]:,} {name}" for name in ("read", "refused", "finding")), sep=", ")
    sys.exit(bool(counts["finding"]))
