"""Options of the `miner lexicon` commands."""

from typing import Annotated

from pydantic import Field

from miner.lexicon.files.layouts import ExportName, LayoutName
from miner.options import Flag, Options
from miner.settings import Paths


class LanguageOptions(Options):
    src_lang: Annotated[str | None, Flag("Languages", "Source language; else from the files.", "CODE")] = None
    tgt_lang: Annotated[str | None, Flag("Languages", "Target language, found likewise.", "CODE")] = None

    @property
    def pair(self) -> tuple[str | None, str | None]:
        return self.src_lang, self.tgt_lang


class AlignerOptions(Options):
    iterations: Annotated[
        int | None,
        Field(ge=1, le=100),
        Flag("Training", "Use plain Model 1, with this many rounds of EM.", "N"),
    ] = None
    tension: Annotated[
        float | None,
        Field(ge=0, le=50),
        Flag("Training", "Use plain Model 1, with this pull towards the diagonal.", "X"),
    ] = None
    workers: Annotated[
        int | None, Field(ge=1), Flag("Run", "Threads; all cores if not set. Never changes the result.", "N")
    ] = None


class ImportOptions(Options):
    layout: Annotated[LayoutName | None, Flag("Layout", "The files' layout; else worked out.")] = None
    source_column: Annotated[
        int | None, Field(ge=1, le=2), Flag("Layout", "The column of source words; else worked out.", "1|2")
    ] = None
    vcb: Annotated[
        Paths, Flag("Layout", "GIZA++ vocabulary, twice: of column 1, then of column 2.", "FILE")
    ] = ()


class ExportOptions(Options):
    layout: Annotated[ExportName, Flag("Layout", "The layout to write.")] = "table"
    min_probability: Annotated[
        float | None,
        Field(ge=0, le=1),
        Flag("Layout", "Leave out entries below this; else 0, or 0.1 for layouts without numbers.", "X"),
    ] = None
