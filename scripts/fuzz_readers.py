"""Feed damaged files to every reader. Anything but a MinerError, or a slow case, is a finding.

Example: python scripts/fuzz_readers.py --seconds 600
"""

import argparse
import bz2
import gzip
import json
import lzma
import random
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path
from typing import get_args

from miner.errors import MinerError
from miner.formats.bitext import open_bitext, read_id_pairs
from miner.formats.corpus import open_corpus
from miner.formats.lines import read_lines
from miner.formats.options import InputFormat, ReadOptions
from miner.formats.output import Output
from miner.records import Pair, Sentence

SLOW_SECONDS = 5
GERMAN = ["Die Brücke bleibt bis März gesperrt.", '"Schön", sagte sie; dann ging sie.', "Es kostet 3,50 €."]
ENGLISH = ["The bridge stays shut until March.", '"Nice," she said; then she left.', "It costs €3.50."]
DATES = ["01/02/2018", "Wed, 31 Jan 2018 10:00:00 +0100", "31.01.2018"]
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
]


def warc_record(kind: str, body: bytes) -> bytes:
    head = f"WARC/1.0\r\nWARC-Type: {kind}\r\nWARC-Date: 2018-01-31T10:00:00Z\r\nContent-Length: {len(body)}"
    return head.encode() + b"\r\n\r\n" + body + b"\r\n\r\n"


def corpus_samples() -> dict[str, bytes]:
    rows = [(f"d{number}", date, text) for number, (date, text) in enumerate(zip(DATES, GERMAN, strict=True))]
    objects = [{"id": name, "meta": {"date": date, "lang": "de"}, "text": text} for name, date, text in rows]
    quoted = [",".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in rows]
    segments = "".join(f'<seg id="1">{text}</seg>\n' for text in GERMAN)
    page = gzip.compress(f"<html><body><article><p>{' '.join(GERMAN)}</p></article></body>".encode(), mtime=0)
    response = b"HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n"
    texts = {
        "plain.txt": "\n".join(GERMAN),
        "bucc.tsv": "".join(f"{name}\t{text}\n" for name, _, text in rows),
        "table.tsv": "\n".join(map("\t".join, rows)),
        "table.csv": "\r\n".join(["Export", "id,date,text", *quoted]),
        "lines.jsonl": "\n".join(map(json.dumps, objects)),
        "array.json": json.dumps(objects, indent=1, ensure_ascii=False),
        "wmt.sgm": f'<srcset srclang="de">\n<doc docid="a">\n{segments}</doc>\n</srcset>\n',
        "giga.sgml": f'<DOC id="A_DEU_20180131.1">\n<TEXT>\n<P>\n{GERMAN[0]}\n</P>\n</TEXT>\n</DOC>\n',
    }
    return {name: text.encode() for name, text in texts.items()} | {
        "text.wet": warc_record("conversion", "\n".join(GERMAN).encode()),
        "pages.warc": warc_record("response", response + b"%x\r\n%b\r\n0\r\n\r\n" % (len(page), page)),
    }


def bitext_samples(folder: Path) -> dict[str, bytes]:
    sides = list(zip(GERMAN, ENGLISH, strict=True))
    pairs = [Pair(0.5, Sentence(f"s{n}", de), Sentence(f"t{n}", en)) for n, (de, en) in enumerate(sides)]
    samples = {"seed.tsv": "\n".join(map("\t".join, sides)).encode()}
    for extension in ("tsv", "csv", "jsonl", "tmx", "bucc"):
        path = folder / f"pairs.{extension}"
        Output(path).write(pairs, ("de", "en"))
        samples[path.name] = path.read_bytes()
    return samples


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


def damaged(data: bytes, chance: random.Random) -> bytes:
    if chance.random() < 0.1:
        encoding = chance.choice(["utf-16", "utf-16-be", "utf-32", "cp1252", "gb18030"])
        data = data.decode(errors="replace").encode(encoding, "replace")
    data = mutate(data, chance)
    if chance.random() < 0.1:
        data = chance.choice([gzip.compress, bz2.compress, lzma.compress])(data)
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
        bitext = open_bitext(paths, options, chance.choice([(None, None), ("de", "en"), ("en", None)]))
        texts = [pair.source.id + pair.source.text + pair.target.text for pair in bitext.pairs()]
    else:
        reading = open_corpus([path.parent if way > 0.9 else path], "de" if way > 0.2 else None, options)
        texts = [record.id + record.text for record in reading.records()]
    "".join(texts).encode()


def fuzz(seconds: float, seed: int, findings: Path, most_cases: int = sys.maxsize) -> Counter[str]:
    """Counts of "read", "refused" and "finding". The files behind findings are kept in `findings`."""
    outcomes: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        corpora = corpus_samples()
        samples = list((corpora | bitext_samples(folder)).items())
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
    arguments = parser.parse_args()
    counts = fuzz(arguments.seconds, arguments.seed, arguments.findings)
    print(*(f"{counts[name]:,} {name}" for name in ("read", "refused", "finding")), sep=", ")
    sys.exit(bool(counts["finding"]))
