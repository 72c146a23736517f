"""Check that `pip install` needs no compiler on any system and Python that the manual promises.

Usage: python scripts/check_wheels.py
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = {
    "x86_64-manylinux_2_28": (*PYTHONS, "3.15"),
    "aarch64-manylinux_2_28": (*PYTHONS, "3.15"),
    "aarch64-apple-darwin": PYTHONS,
    # Numba has no wheels for later Pythons there.
    "x86_64-apple-darwin": PYTHONS[:3],
    "x86_64-pc-windows-msvc": PYTHONS,
}


def fault(system: str, python: str) -> str:
    """pip takes the newest version even if it has to compile it. So that very version needs a wheel."""
    # Unlike pip, uv reads markers such as `python_version` for the system that it is asked about.
    resolve = [sys.executable, "-m", "uv", "pip", "compile", "--no-header", "--no-annotate"]
    resolve += ["--python", sys.executable, "--python-platform", system, "--python-version", python]
    done = subprocess.run([*resolve, PROJECT], capture_output=True, text=True)
    if not done.returncode:
        from_wheels = [*resolve, "--only-binary", ":all:", "-"]
        done = subprocess.run(from_wheels, input=done.stdout, capture_output=True, text=True)
    return f"Python {python} on {system}:\n{done.stderr}" if done.returncode else ""


def check_wheels() -> None:
    targets = [(system, python) for system, pythons in SYSTEMS.items() for python in pythons]
    with ThreadPoolExecutor(4) as pool:
        if faults := "".join(pool.map(fault, *zip(*targets, strict=True))):
            sys.exit(faults)
    print(f"Wheels are enough for all {len(targets)} pairs of system and Python.", flush=True)


if __name__ == "__main__":
    check_wheels()
