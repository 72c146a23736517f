"""What is done differently on Windows, as far as any system can run it."""

import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest

from miner.formats.sources.inputs import labels_of


@pytest.mark.parametrize(
    ("paths", "labels"),
    [
        ([r"C:\news\a.txt", r"D:\news\a.txt"], ["C:news/a.txt", "D:news/a.txt"]),
        ([r"C:\a.txt", r"\\host\share\b\a.txt"], ["C:a.txt", r"host\share:b/a.txt"]),
        ([r"C:\News\may\a.txt", r"c:\news\a.txt"], ["may/a.txt", "a.txt"]),
    ],
)
def test_files_on_any_drives_are_told_apart(paths, labels):
    files = list(map(PureWindowsPath, paths))
    assert labels_of(files, {file.parent for file in files}) == labels


def test_run_waits_for_its_command_even_after_an_interrupt():
    command = "import os, signal; os.kill(os.getppid(), signal.SIGINT); raise SystemExit(7)"
    program = f"import sys, scripts.run; sys.exit(scripts.run.wait_for([sys.executable, '-c', {command!r}]))"
    assert subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[1]).returncode == 7
