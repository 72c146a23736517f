"""Adds files to a collection."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from miner import progress
from miner.errors import InputError
from miner.formats.corpus import open_corpus
from miner.formats.languages import UNKNOWN, is_detectable, is_same
from miner.formats.options import ReadOptions
from miner.formats.sources.inputs import find_files
from miner.index.adding.records import BATCH_RECORDS
from miner.index.adding.reused_ids import ReusedIds
from miner.index.checks import check_language, check_name
from miner.index.protocol import Added, Store
from miner.records import Record


def add_files(
    store: Store,
    name: str,
    files: Sequence[str | Path],
    language: str | None,
    options: ReadOptions,
    *,
    id_prefix: str = "",
    replace: bool = False,
    restore: bool = False,
) -> Added:
    """Each argument is read on its own, so a later crawl may repeat an id and replace its record.

    A language that is stated, by the caller, the records or a file's name, must be the collection's.
    """
    check_name(name)
    find_files(files)  # A mistyped name should fail before anything is stored.
    readings = (open_corpus([file], language, options) for file in files)
    first = next(readings)
    known = next((each.language for each in store.collections() if each.name == name), first.language)
    skipped: Counter[str] = Counter()
    left_out: Counter[str] = Counter()
    latest: deque[tuple[str, str]] = deque(maxlen=BATCH_RECORDS)

    def records() -> Iterator[Record]:
        for file, reading in zip(files, chain([first], readings), strict=True):
            if not reading.language_guessed:
                check_language(name, known, reading.language)
            elif not is_same(known, reading.language):
                cause = f"it looks like {reading.language}, but @{name} is in {known}"
                if reading.language != UNKNOWN and is_detectable(known):
                    raise InputError(
                        reading.files[0], None, cause, f"If it is in {known}, add --lang {known}"
                    )
                progress.note(f"{reading.files[0]}: {cause}.")
            for record in reading.records():
                latest.append((id_prefix + record.id, str(file)))
                yield record._replace(id=latest[-1][0]) if id_prefix and record.has_own_id else record
            skipped.update(reading.skipped)
            left_out.update(reading.left_out.counts)

    try:
        added = store.add(name, known, records(), replace=replace, restore=restore)
    except ReusedIds as error:
        remedy = (
            "If its ids start from 1 again, add --id-prefix TEXT, or --id-field none to make ids from the"
            " text. To replace them, add --replace"
        )
        raise InputError(dict(latest)[error.example], None, str(error), remedy) from None
    progress.note_skipped(f"@{name}", skipped, left_out)
    return added
