"""Prints the figures of the docs. With no name, all of them, which takes several hours on two cores.

    python scripts/benchmark.py --list
    python scripts/benchmark.py speed accuracy.default

The data is read from the folder in MINER_DATA. Run it alone on the machine.
"""

import argparse
import os
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from benchmarks.harness import CHECKOUT, DATA
from benchmarks.tasks import flores

SUITES = (
    *("accuracy", "languages", "documents", "sites", "align", "near_misses", "encoder"),
    *("speed", "archive", "engines"),
    *("pexacc_maxent", "phrases", "pivot"),
)


def parts_of(name: str) -> dict[str, Callable[[Path], None]]:
    """`name` is SUITE or SUITE.PART."""
    suite = name.partition(".")[0]
    parts = import_module(f"benchmarks.{suite}").PARTS if suite in SUITES else ()
    named = {f"{suite}.{part.__name__}": part for part in parts}
    return {own: part for own, part in named.items() if name in (suite, own)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="SUITE[.PART]", help=", ".join(SUITES))
    parser.add_argument("--list", action="store_true", help="only name the parts")
    parser.add_argument(
        "--keep", type=Path, help="keep files, such as trained lexicons, here, and reuse them"
    )
    parser.add_argument("--checkout", type=Path, help="run the miner, and the peer, of this folder")
    parser.add_argument(
        "--flores", type=Path, help="first fill languages/flores from flores200_dataset.tar.gz"
    )
    options = parser.parse_args()
    if unknown := [name for name in options.names if not parts_of(name)]:
        parser.error(f"there is no part {unknown[0]}; --list names them")
    parts = {own: part for name in options.names or SUITES for own, part in parts_of(name).items()}
    if options.list:
        print(*parts, sep="\n")
        return
    if options.flores:
        flores.unpack(options.flores, DATA / "languages" / "flores")
    if not DATA.is_dir():
        parser.error(f"there is no folder {DATA}; set MINER_DATA, as docs/benchmarks.md says")
    if options.checkout:
        os.environ[CHECKOUT] = str(options.checkout.resolve())
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        for name, part in parts.items():
            print(f"\n## {name}", flush=True)
            part(folder)


if __name__ == "__main__":
    main()
