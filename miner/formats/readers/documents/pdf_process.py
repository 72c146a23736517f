"""Runs PDFium in a process of its own, where its memory can be capped and its crash harms nothing else."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any, BinaryIO

from miner.formats.readers.documents.layout.lines import Line, Page
from miner.formats.readers.documents.pdf_lines import page_of
from miner.formats.readers.documents.pdf_words import words_of
from miner.formats.readers.documents.refusals import Textless, Unreadable, check_length
from miner.formats.sources.limits import MAX_PDF_MEMORY

_OUT_OF_MEMORY = 3


def pages_of(file: BinaryIO) -> list[Page]:
    # PDFium keeps each picture that it has passed, still packed.
    cap = MAX_PDF_MEMORY + 2 * file.seek(0, os.SEEK_END)
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__, str(cap)],
        stdin=file,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    # PDFium aborts when it is denied memory, which cannot be told from any other crash.
    if done.returncode < 0 or done.returncode == _OUT_OF_MEMORY:
        cause = f"this is a PDF file that is damaged, or needs over {MAX_PDF_MEMORY:,} bytes of memory"
        raise Unreadable(cause, "If you trust it, save its text first")
    if done.returncode:
        raise RuntimeError(f"The PDF reader failed:\n{done.stderr.decode(errors='replace')}")
    result = json.loads(done.stdout)
    if isinstance(result, dict):
        raise (Textless if result.pop("is_textless") else Unreadable)(**result)
    return [
        Page([list(map(Line._make, row)) for row in rows], is_measured, tuple(rotated))
        for rows, is_measured, rotated in result
    ]


def pages_in_this_process(file: BinaryIO) -> list[Page]:
    import pypdfium2

    try:
        with closing(pypdfium2.PdfDocument(file)) as document:
            return list(_pages(document))
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY):
            raise Textless("this is a PDF file that is encrypted", "Save it without a password") from None
        raise Unreadable("this is a PDF file that is damaged or cut short", "Fetch it again") from None


def _pages(document: Any) -> Iterator[Page]:
    size = 0
    for number in range(len(document)):
        with closing(document[number]) as page, closing(page.get_textpage()) as text:
            check_length(size := size + text.count_chars())
            yield page_of(words_of(text), number)


def _cap_memory(size: int) -> None:
    # Some systems have no such limits, and a lower one that is already set cannot be raised.
    with suppress(ImportError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


if __name__ == "__main__":
    _cap_memory(int(sys.argv[1]))
    try:
        print(json.dumps(pages_in_this_process(sys.stdin.buffer)))
    except Unreadable as refusal:
        print(json.dumps({**vars(refusal), "is_textless": isinstance(refusal, Textless)}))
    except MemoryError:
        sys.exit(_OUT_OF_MEMORY)
