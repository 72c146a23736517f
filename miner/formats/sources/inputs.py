"""From the files, folders and patterns that a user names to a list of files."""

import glob
import os
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from miner.errors import InputError, MinerError
from miner.formats.sources.compression import SUFFIXES

# How the name of a folder starts that holds what Python handed over.
IN_MEMORY = "miner-in-memory-"
_SYSTEM_FILES = ("Thumbs.db", "desktop.ini", "__MACOSX", "robots.txt")
# What Hugging Face and Spark keep beside the data.
_DATASET_CARDS = ("README.md", "dataset_info.json", "dataset_infos.json", "_SUCCESS")
# warc2text keeps the text of its pages in one file, and each of their other fields in a file beside it.
WARC2TEXT_PAGES = ("text", "plain_text")
_WARC2TEXT_COLUMNS = ("url", "date", "mime", "html", "file", "metadata")


class InputFile(NamedTuple):
    """`label` is the shortest end of the path that tells the file from the others."""

    path: Path
    label: str
    in_folder: bool


def shown_name(path: str | Path) -> str:
    """As messages call an input."""
    if Path(path).parent.name.startswith(IN_MEMORY):
        return Path(path).stem
    return "standard input" if str(path) == "-" else str(path)


def find_files(specs: Sequence[str | Path]) -> list[InputFile]:
    """Each file once, in the order given; those of a folder or pattern sorted by path."""
    found: dict[str, tuple[Path, bool]] = {}
    roots = []
    for path in (path for spec in specs for path in _matches(str(spec))):
        is_folder = str(path) != "-" and os.path.isdir(path)  # noqa: PTH112 (never raises)
        files = sorted(_files_under(path)) if is_folder else [path]
        if is_folder and any(file.suffix == ".parquet" for file in files):
            files = [file for file in files if file.name not in _DATASET_CARDS]
        if not files:
            raise InputError(path, None, "the folder holds no files", "Check the path")
        roots.append(_absolute(path if is_folder else path.parent))
        for file in files:
            found.setdefault(_absolute(file), (file, is_folder))
    if not found:
        raise MinerError("No input was given. Name a file, a folder or a pattern.")
    labels = labels_of(list(map(Path, found)), set(map(Path, roots)))
    return [
        InputFile(path, printable(label), in_folder)
        for label, (path, in_folder) in zip(labels, found.values(), strict=True)
    ]


def labels_of(files: Sequence[PurePath], folders: Collection[PurePath]) -> list[str]:
    """Each path from the folder that holds all `folders`. On Windows, two drives have no such folder."""
    first = next(iter(folders))
    for shared in first, *first.parents:
        if all(folder.is_relative_to(shared) for folder in folders):
            return [file.relative_to(shared).as_posix() for file in files]
    # As in "D:news/a.txt": a label has a slash for each folder, and none for its drive.
    return [file.drive.strip("\\:") + ":" + "/".join(file.parts[1:]) for file in files]


def _absolute(path: Path) -> str:
    return os.path.normpath(path.absolute())


def printable(name: str) -> str:
    return os.fsencode(name).decode(errors="backslashreplace")


def _matches(spec: str) -> list[Path]:
    if spec == "-" or os.path.lexists(spec):
        return [Path(spec)]
    matches = sorted(glob.glob(os.path.expanduser(spec), recursive=True))  # noqa: PTH111, PTH207
    if not matches:
        cause = "no file matches" if glob.has_magic(spec) else "no such file or folder"
        raise InputError(spec, None, cause, "Check the path")
    return list(map(Path, matches))


def is_visible(name: str) -> bool:
    return not name.startswith((".", "~$")) and name not in _SYSTEM_FILES


def _files_under(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(error.filename, None, "the folder cannot be read", "Check its permissions")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = filter(is_visible, folders)
        stems = {name.partition(".")[0] for name in names if name.endswith(SUFFIXES)}
        if "url" in stems and not stems.isdisjoint(WARC2TEXT_PAGES):
            names = [name for name in names if name.partition(".")[0] not in _WARC2TEXT_COLUMNS]
        yield from (path for name in filter(is_visible, names) if (path := Path(parent, name)).is_file())
