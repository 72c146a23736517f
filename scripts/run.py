"""Run a command in the project's own environment, .venv, which is made or updated first if need be.

Usage: python3 scripts/run.py miner mine SOURCE TARGET
       python3 scripts/run.py pytest
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / ".venv"
PROGRAMS = HOME / ("Scripts" if os.name == "nt" else "bin")


def install(extras: str) -> None:
    stamp = HOME / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing miner{extras} into {HOME}", file=sys.stderr)
    if not any(PROGRAMS.glob("pip*")):
        venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    pip = [PROGRAMS / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


def wait_for(command: list[str]) -> int:
    """For Windows, where `exec` starts the command and returns to the shell at once."""
    # The command gets Ctrl-C too, and needs time to clean up.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(command).returncode


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("miner needs Python 3.11 or newer.")
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    program, *arguments = sys.argv[1:]
    install("" if program == "miner" else "[dev]")
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    # By itself, Windows would look beside this Python before it looks in PATH.
    if not (path := shutil.which(program)):
        sys.exit(f"There is no program {program!r} in {PROGRAMS} or on the PATH.")
    if os.name == "nt":
        sys.exit(wait_for([path, *arguments]))
    os.execv(path, [path, *arguments])


if __name__ == "__main__":
    main()
