"""Files that expand out of proportion. The limits are lowered, so that the files can be small."""

import gzip
import io
import random
import tarfile
import tracemalloc
import zipfile
import zlib

import pytest

from miner.errors import InputError
from miner.formats.corpus import open_corpus
from miner.formats.readers.documents import pdf_process, pdf_streams, refusals
from miner.formats.readers.tables import xlsx
from miner.formats.sources import expansion
from scripts.fuzz_samples import docx_file, docx_paragraph, epub_file, pdf_file, pdf_text, xlsx_file, zip_file

LIMIT = 1_000_000
FILLER = " " * 20 * LIMIT


def tar_file(name, content):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo(name)
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def workbook(part, old, new):
    with zipfile.ZipFile(io.BytesIO(xlsx_file(a=[["Ein Satz."]]))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    return zip_file(parts | {part: parts[part].replace(old, new, 1)})


BOMBS = {
    "a.zip": lambda: zip_file({"a.txt": FILLER}),
    "nested.zip": lambda: zip_file({"a.txt.gz": gzip.compress(b"Ein Satz.".ljust(9999) + b"\n") * 2000}),
    "a.tar.gz": lambda: tar_file("a.txt", FILLER.encode()),
    "a.docx": lambda: docx_file(FILLER),
    "a.docx.gz": lambda: gzip.compress(docx_file("") + FILLER.encode()),
    "a.epub": lambda: epub_file(FILLER),
    "a.xlsx": lambda: workbook("xl/styles.xml", "<fonts", FILLER + "<fonts"),
    "a.pdf": lambda: pdf_file(FILLER.encode(), deflations=1),
    "twice.pdf": lambda: pdf_file(FILLER.encode(), deflations=2),
}


@pytest.mark.parametrize("name", BOMBS)
def test_it_is_refused_before_it_fills_memory(read, monkeypatch, name):
    monkeypatch.setattr(expansion, "MAX_EXPANDED", LIMIT)
    content = BOMBS[name]()
    tracemalloc.start()
    with pytest.raises(InputError, match=f"{name}: it expands to over 1,000,000 bytes and over 200 times"):
        read(content, name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(FILLER) / 2


def piped(monkeypatch, content):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    return list(open_corpus(["-"], "de").records())


@pytest.mark.parametrize("name", ["a.tar.gz", "a.docx.gz"])
def test_a_pipe_has_the_same_limit(monkeypatch, name):
    monkeypatch.setattr(expansion, "MAX_EXPANDED", LIMIT)
    with pytest.raises(InputError, match="it expands to over 1,000,000 bytes"):
        piped(monkeypatch, BOMBS[name]())


def test_a_pipe_may_go_on_as_long_as_it_is_in_proportion(monkeypatch):
    monkeypatch.setattr(expansion, "MAX_EXPANDED", 1000)
    monkeypatch.setattr(expansion, "MAX_EXPANSION", 4)
    chance = random.Random(0)
    lines = [f"Das ist {chance.randbytes(100).hex()}." for _ in range(8000)]
    records = piped(monkeypatch, tar_file("a.txt", "\n".join(lines).encode()))
    assert [record.text for record in records] == lines


def test_a_pdf_stream_that_cannot_be_measured_meets_the_cap_on_memory(read, monkeypatch):
    monkeypatch.setattr(pdf_process, "MAX_PDF_MEMORY", 150_000_000)

    def in_hexadecimal(spaces):
        content = zlib.compress(pdf_text("Ein Satz.", 50, 100) + b" " * spaces, 1).hex().encode()
        return pdf_file(content, filters=b"/ASCIIHexDecode/FlateDecode")

    assert read(in_hexadecimal(1000), "a.pdf")[0][0].text == "Ein Satz."
    with pytest.raises(InputError, match=r"a\.pdf: .* needs over 150,000,000 bytes of memory"):
        read(in_hexadecimal(100_000_000), "a.pdf")


def test_a_large_archive_of_ordinary_text_is_read(read, monkeypatch):
    monkeypatch.setattr(expansion, "MAX_EXPANDED", 1000)
    text = "\n".join(f"Das ist Satz {number}." for number in range(1000))
    assert read(zip_file({"a.txt": text}), "a.zip")[0][0].text == text


@pytest.mark.parametrize(
    ("module", "limit", "name", "content"),
    [
        (pdf_streams, "MAX_PART", "a.pdf", pdf_file(b" " * 60_000, deflations=1)),
        (pdf_streams, "MAX_PDF_STRINGS", "a.pdf", pdf_file(b"(a)Tj " * 60_000, deflations=1)),
        (xlsx, "MAX_PART", "a.xlsx", workbook("xl/styles.xml", "<fonts", " " * 60_000 + "<fonts")),
        (
            xlsx,
            "MAX_RECORD",
            "a.xlsx",
            workbook("xl/worksheets/sheet1.xml", "</row>", "<c/>" * 30_000 + "</row>"),
        ),
        (refusals, "MAX_RECORD", "a.docx", docx_file(docx_paragraph("Ein Satz.") * 9000)),
        (refusals, "MAX_RECORD", "a.epub", epub_file(*["<p>Ein Satz.</p>" * 900] * 10)),
        (refusals, "MAX_RECORD", "a.md", "Ein Satz.\n" * 9000),
    ],
    ids=["pdf stream", "pdf page", "xlsx part", "xlsx row", "docx", "epub", "markdown"],
)
def test_what_is_held_in_memory_has_a_limit_of_its_own(read, monkeypatch, module, limit, name, content):
    monkeypatch.setattr(module, limit, 50_000)
    with pytest.raises(InputError, match=r"(over|longer than) 50,000"):
        read(content, name)


def test_a_zip_that_could_only_be_unpacked_in_one_piece_is_refused(read):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.txt", "Ein Satz.")
    with pytest.raises(InputError, match="compressed with bzip2 or LZMA"):
        read(file.getvalue(), "a.zip")
