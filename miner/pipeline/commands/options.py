"""The options of the pipeline's commands, besides the settings that decide the pairs."""

import datetime
import re
from concurrent.futures import Executor
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from miner.options import Flag, Options

OUTPUT = "Output"
TRAINING = "Training"
COLLECTIONS = "Two collections"


def _checked_part(part: str) -> str:
    numbers = re.fullmatch(r"([0-9]+)/([0-9]+)", part)
    if not numbers or not 1 <= int(numbers[1]) <= int(numbers[2]):
        raise ValueError("write it as I/N with I from 1 to N, such as 2/4")
    return part


def _checked_workers(given: object) -> object:
    if given == "" or not (isinstance(given, str | Executor) or hasattr(given, "get_executor")):
        raise ValueError("give a scheduler's address, or in Python a Dask client or an executor")
    return given


def _update_or_time(when: object) -> int | datetime.datetime:
    """A time without a zone is local."""
    text = str(when).strip()
    if re.fullmatch(r"[0-9]{1,7}", text):
        return int(text)
    try:
        return datetime.datetime.fromisoformat(text).astimezone(datetime.UTC)
    except (ValueError, OverflowError):
        raise ValueError(
            "give an update's number from `miner runs log`, a date such as 2024-03-31, or 2024-03-31T18:00"
        ) from None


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
    urls: Annotated[bool, Flag(OUTPUT, "Add the columns source_url and target_url to a table.")] = False
    new: Annotated[bool, Flag(COLLECTIONS, "Write only the pairs that no earlier run wrote.")] = False
    since: Annotated[
        Annotated[int | datetime.datetime, BeforeValidator(_update_or_time)] | None,
        Flag(COLLECTIONS, "Write what was added and withdrawn after this update, date or time.", "WHEN"),
    ] = None
    refresh: Annotated[bool, Flag(COLLECTIONS, "Mine everything again, with what has been learnt.")] = False
    part: Annotated[
        Annotated[str, AfterValidator(_checked_part)] | None,
        Flag(COLLECTIONS, "Mine one share of the slices. A run without --part then selects.", "I/N"),
    ] = None
    dask: Annotated[
        Annotated[Any, AfterValidator(_checked_workers)] | None,
        Flag(COLLECTIONS, "Have the workers of this Dask scheduler mine the slices.", "ADDRESS"),
    ] = None
    server_search: Annotated[
        bool, Flag(COLLECTIONS, "Send every query to the server, instead of searching in memory.")
    ] = False
    trace: Annotated[bool, Flag(COLLECTIONS, "Also store each sentence's query and hits.")] = False

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        if self.new and self.since is not None:
            raise ValueError("give --new or --since, not both")
        return self


class FilterOptions(Options):
    drop_repeats: Annotated[bool, Flag(OUTPUT, "Keep only one of each pair that is repeated.")] = False
    rejected: Annotated[
        Path | None, Flag(OUTPUT, "Write the pairs that are dropped, each with its reason.", "FILE")
    ] = None


class TextOptions(Options):
    output: Annotated[
        Path | None, Flag(OUTPUT, "File to write; standard output if not set.", "FILE", short="-o")
    ] = None
    left_out: Annotated[bool, Flag(OUTPUT, "Show what is left out, and why, instead of what is read.")] = (
        False
    )
    lang: Annotated[
        tuple[str, ...],
        Flag("Reading", "A language that the input holds, if it is not found. Repeatable.", "CODE"),
    ] = ()


class TrainOptions(Options):
    output: Annotated[Path | None, Flag(TRAINING, "File to write the weights to.", "FILE", short="-o")] = None
    scorer: Annotated[Literal["default", "pexacc", "maxent", "phrases"], Flag(TRAINING, "What to train.")] = (
        "default"
    )
    labelled: Annotated[
        Path | None, Flag(TRAINING, "pexacc, maxent: pairs whose `score` column is 1 or 0.", "FILE")
    ] = None
    aligned: Annotated[Path | None, Flag(TRAINING, "phrases: word-aligned text.", "FILE")] = None

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        if self.labelled and self.scorer not in ("pexacc", "maxent"):
            raise ValueError("--labelled needs --scorer pexacc or maxent")
        if self.aligned and self.scorer != "phrases":
            raise ValueError("--aligned needs --scorer phrases")
        return self
