"""Output files that appear whole or not at all."""

import glob
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from miner.errors import MinerError


def is_standard_output(path: Path | None) -> bool:
    return path is None or str(path) in ("-", "/dev/stdout")


def check_output(path: Path | None, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that is an input or that cannot be written."""
    if path is None or is_standard_output(path):
        return
    try:
        if path.is_dir():
            raise MinerError(f"{path} is a folder. Name a file to write.")
        if path.is_file() and any(given.exists() and path.samefile(given) for given in map(Path, inputs)):
            raise MinerError(f"{path} is also an input, and would be overwritten. Name another output.")
        if path.exists() and not os.access(path, os.W_OK):
            raise MinerError(f"{path} is read-only. Name another output, or change its permissions.")
        if not _is_stream(path):
            probe = _draft_of(path)
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def check_outputs(paths: Iterable[Path | None], inputs: Sequence[Path], sides: Sequence[str | Path]) -> None:
    """Check each of a command's outputs, and that they go neither to one place nor into an input folder."""
    taken: set[Path | None] = set()
    for path in filter(None, paths):
        check_output(path, inputs)
        place = None if is_standard_output(path) else path.resolve()
        if place in taken:
            raise MinerError(f"Two outputs name the same file, {path}. Give each its own.")
        if place and any(Path(side).resolve() in place.parents for side in sides):
            raise MinerError(f"{path} is in an input folder, where the next run would read it. Name another.")
        taken.add(place)


@contextmanager
def whole_file(path: Path | None) -> Iterator[BinaryIO]:
    """A file that takes the name `path` only once it is complete. None is standard output."""
    try:
        if path is None or is_standard_output(path):
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif _is_stream(path):
            with path.open("wb") as file:
                yield file
        else:
            with _replacing(path) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        if is_standard_output(path):
            # What is left in the buffer would fail again, noisily, when Python exits.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), sys.stdout.fileno())
        raise _unwritable(path, error) from None


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    draft = _draft_of(path)
    _remove_abandoned(draft)
    try:
        with draft.open("xb") as file:
            _lock(file)
            with suppress(OSError):
                shutil.copymode(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(os.path.realpath(path))
    finally:
        draft.unlink(missing_ok=True)


def _lock(file: BinaryIO) -> bool:
    """The system drops the lock when its holder dies, which tells an abandoned draft from a live one."""
    with suppress(ImportError, OSError):
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True
    return False


def _remove_abandoned(draft: Path) -> None:
    """Clear away what killed runs left of the same output."""
    for old in draft.parent.glob(glob.escape(draft.name.rsplit(".", 2)[0]) + ".????????.part"):
        with suppress(OSError), old.open("rb") as file:
            # An empty draft may be one whose writer is about to lock it.
            if old.stat().st_size and _lock(file):
                old.unlink()


def _is_stream(path: Path) -> bool:
    """Pipes and devices are written in place, since a rename would replace them."""
    return path.exists() and not path.is_file()


def _draft_of(path: Path) -> Path:
    real = Path(os.path.realpath(path))
    return real.with_name(f".{real.name[:40]}.{secrets.token_hex(4)}.part")


def _unwritable(path: Path | None, error: OSError) -> MinerError:
    return MinerError(
        f"Cannot write {path or 'to standard output'}: {error.strerror or error}. "
        "Check that the folder exists, is writable and has free space."
    )
