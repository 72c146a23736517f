"""Adds files to a collection."""

from collections.abc import Sequence
from pathlib import Path

from miner import progress
from miner.formats.corpus import open_corpus
from miner.formats.options import ReadOptions
from miner.index.checks import check_name
from miner.index.protocol import Added, Store


def add_files(
    store: Store, name: str, files: Sequence[str | Path], language: str | None, options: ReadOptions
) -> Added:
    """A language that is stated, by the caller, the records or a file name, must be the collection's."""
    check_name(name)
    reading = open_corpus(files, language, options)
    language = reading.language
    known = next((each.language for each in store.collections() if each.name == name), language)
    if reading.language_guessed and known != language:
        progress.note(f"The text looks like {language}, but is added to @{name}, which is in {known}.")
        language = known
    added = store.add(name, language, reading.records())
    for reason, count in reading.skipped.items():
        progress.note(f"Skipped {count:,}: {reason}.")
    return added
