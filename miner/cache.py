"""The folder for files that are made once and can be made again."""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

VARIABLE = "MINER_CACHE"
_PACKAGE = Path(__file__).parent
_KERNEL = re.compile(rb"\n@(?:sub)?kernel\b")
_IMPORT = re.compile(r"\nfrom miner([\w.]*) import (?:\(([^)]*)|(.*))")
_DIGITS = 12
_UNUSED_SECONDS = 30 * 24 * 3600


def cache_folder() -> Path:
    return Path(os.environ.get(VARIABLE) or user_cache_path("miner", appauthor=False))


def kernel_folder(*compiler: str) -> Path:
    """A folder for this installation and the present state of its code. Raises OSError if it is unwritable.

    Numba notices a change only to a kernel's own file, though it builds in what that takes from others.
    """
    user = os.getuid() if hasattr(os, "getuid") else None
    installation = f"kernels-{_digest(_PACKAGE, sys.prefix, user)}"
    # With their times, so that any upgrade counts, even one that changes only what these files import.
    sources = [(path, path.stat().st_mtime_ns, path.stat().st_size) for path in _kernel_sources()]
    folder = _kernel_root() / f"{installation}-{_digest(sources, sys.version, compiler)}"
    if not folder.is_dir():
        # Numba runs what it finds here, so nobody else may write to it.
        folder.mkdir(0o700, parents=True, exist_ok=True)
        _remove_stale(folder, installation)
    tempfile.TemporaryFile(dir=folder).close()
    os.utime(folder)
    return folder


def _kernel_root() -> Path:
    numbas = os.environ.get("NUMBA_CACHE_DIR")
    return (Path(numbas) if numbas and not os.environ.get(VARIABLE) else cache_folder()).absolute()


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:_DIGITS]


def _kernel_sources() -> list[Path]:
    """The files that hold kernels, and those that they import. Editing any other compiles nothing again."""
    found = {_PACKAGE / "kernels.py"}
    for path in filter(Path.is_file, _PACKAGE.rglob("*.py")):
        if _KERNEL.search(source := path.read_bytes()):
            found.add(path)
            for module, *names in _IMPORT.findall(source.decode()):
                home = _PACKAGE.joinpath(*module.split("."))
                found.add(home.with_suffix(".py"))
                found.update(home / f"{name}.py" for name in re.findall(r"\w+", "".join(names)))
    return sorted(filter(Path.is_file, found))


def _remove_stale(current: Path, installation: str) -> None:
    """The kernels of this installation's earlier code, and those that nothing has used for long."""
    digest = "[0-9a-f]" * _DIGITS
    for other in set(current.parent.glob(f"kernels-{digest}-{digest}")) - {current}:
        with suppress(OSError):
            if other.name.startswith(installation) or time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(other)
