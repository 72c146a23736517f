"""Where compiled kernels are kept, and when they are compiled again."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import miner

KERNEL = """
from miner import part
from miner.kernels import kernel
from miner.values import FACTOR

@kernel
def scaled(number):
    return FACTOR * number + part.OFFSET
"""
PROGRAM = """
import numba
from miner import progress
from miner.scaling import scaled

progress.show()
print(scaled(5), "compiled" if scaled.stats.cache_misses else "loaded")
assert numba.config.CACHE_DIR == {!r}
"""


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


def install(folder, factor=2):
    """miner's top-level modules, and one kernel."""
    package = folder / "miner"
    package.mkdir(parents=True)
    for path in Path(miner.__file__).parent.glob("*.py"):
        shutil.copy(path, package)
    (package / "scaling.py").write_text(KERNEL)
    (package / "values.py").write_text(f"FACTOR = {factor}")
    (package / "part.py").write_text("OFFSET = 0")
    return package


def run(package, cache, variable="MINER_CACHE"):
    others = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    program = PROGRAM.format(str(cache) if variable == "NUMBA_CACHE_DIR" else "")
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=package.parent,
        env=others | {variable: str(cache)},
        capture_output=True,
        text=True,
    )
    assert not done.returncode, done.stderr
    return done.stdout + done.stderr


def test_a_kernel_is_compiled_again_only_when_what_it_imports_changes(tmp_path, cache):
    package = install(tmp_path)
    assert run(package, cache).startswith("10 compiled")
    (package / "unrelated.py").write_text("FACTOR = 3")
    assert run(package, cache) == "10 loaded\n"
    (package / "values.py").write_text("FACTOR = 3")
    assert run(package, cache).startswith("15 compiled")
    (package / "part.py").write_text("OFFSET = 10")
    assert run(package, cache).startswith("25 compiled")
    assert len(list(cache.iterdir())) == 1
    assert not list(package.rglob("*.nbi"))


def test_installations_share_the_cache_and_clear_only_abandoned_kernels(tmp_path, cache):
    abandoned, model = cache / f"kernels-{'0' * 12}-{'a' * 12}", cache / "encoders-1"
    for folder in abandoned, model:
        folder.mkdir(parents=True)
        os.utime(folder, (0, 0))
    one, other = install(tmp_path / "one"), install(tmp_path / "other", factor=3)
    assert run(one, cache).startswith("10 compiled")
    assert run(other, cache).startswith("15 compiled")
    assert run(one, cache) == "10 loaded\n"
    assert model.exists() and not abandoned.exists()


def test_numbas_own_variable_is_followed(tmp_path, cache):
    run(install(tmp_path), cache, "NUMBA_CACHE_DIR")
    assert list(cache.glob("kernels-*/*/*.nbi"))


def test_an_unwritable_cache_costs_only_time(tmp_path, cache):
    cache.write_text("A file, so that not even root can make a folder here.")
    said = run(install(tmp_path), cache)
    assert said.startswith("10 compiled") and "MINER_CACHE" in said and str(cache) in said
    assert not list(tmp_path.rglob("*.nbi"))
