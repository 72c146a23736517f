"""The options of `miner mine` that change what is done with a run, but not its pairs."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator

from miner.options import Flag, Options

OUTPUT = "Output"
COLLECTIONS = "Two collections"


def _checked_part(part: str) -> str:
    numbers = re.fullmatch(r"([0-9]+)/([0-9]+)", part)
    if not numbers or not 1 <= int(numbers[1]) <= int(numbers[2]):
        raise ValueError("write it as I/N with I from 1 to N, such as 2/4")
    return part


class RunOptions(Options):
    gold: Annotated[Path | None, Flag(OUTPUT, "Known pairs: report recall and F1 against them.", "FILE")] = (
        None
    )
    report: Annotated[Path | None, Flag(OUTPUT, "Write a page that shows the run.", "FILE.html")] = None
    save_lexicon: Annotated[Path | None, Flag(OUTPUT, "Write the lexicon, with what was learnt.", "FILE")] = (
        None
    )
    write_document_pairs: Annotated[
        Path | None, Flag(OUTPUT, "Write the document pairs of --search documents.", "FILE")
    ] = None
    new: Annotated[bool, Flag(COLLECTIONS, "Write only the pairs that no earlier run wrote.")] = False
    part: Annotated[
        Annotated[str, AfterValidator(_checked_part)] | None,
        Flag(COLLECTIONS, "Do one share of the searching. A run without --part then selects.", "I/N"),
    ] = None
    trace: Annotated[bool, Flag(COLLECTIONS, "Also store each sentence's query and hits.")] = False
