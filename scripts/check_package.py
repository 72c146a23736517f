"""Install miner as users do, outside the checkout, and mine the examples on both engines.

The wheel gets the lowest versions that pyproject.toml allows, and is run from a read-only folder.
The second installation comes from the git URL of the last commit, with the newest versions. It runs on the
newest Python that conda-forge has, if micromamba is installed. Other systems are checked by check_wheels.py.

Usage: python scripts/elasticsearch_server.py -- python scripts/check_package.py
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import distributions
from pathlib import Path

from benchmarks.harness import ROOT
from check_wheels import check_wheels


def pip(*arguments: object, python: str = sys.executable) -> None:
    subprocess.run([python, "-m", "pip", "--quiet", *map(str, arguments)], check=True)


def newest_python(folder: Path) -> str:
    if not shutil.which("micromamba"):
        print("micromamba is not installed, so the newest Python was NOT tested.", flush=True)
        return sys.executable
    create = ["micromamba", "create", "--quiet", "--yes", "--override-channels", "--channel", "conda-forge"]
    subprocess.run([*create, "--prefix", folder, "python", "pip"], check=True)
    return str(folder / "bin" / "python")


def check_licences(installed: Path) -> None:
    for package in distributions(path=[str(installed)]):
        # The field License may hold a whole text, which names the GPL for other reasons.
        fields = ("License-Expression", "License", "Classifier")
        stated = [value for field in fields for value in package.metadata.get_all(field, [])]
        if any("GPL" in value.partition("\n")[0] for value in stated):
            sys.exit(f"A plain install has {package.name}, which is under a GPL.")


def lowest_versions() -> list[str]:
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return [requirement.replace(">=", "==", 1) for requirement in requirements]


def mine(installed: Path, work: Path, *commands: str, python: str = sys.executable) -> None:
    """Without site-packages, and unable to write to the installation."""
    subprocess.run(["chmod", "-R", "a+rX,a-w", installed], check=True)
    home = work / f"home-{installed.name}"
    environment = {"PYTHONPATH": str(installed), "HOME": str(home), "PATH": os.environ["PATH"]}
    # Root ignores file modes unless it gives up that capability.
    for command in commands:
        arguments = [python, "-S", installed / "bin" / "miner", *command.split()]
        if os.geteuid() == 0:
            arguments = ["setpriv", "--bounding-set=-dac_override", *arguments]
        run = subprocess.run(arguments, cwd=work, env=environment, capture_output=True, text=True)
        if run.returncode or (command.startswith("mine") and run.stdout.count("\n") < 20):
            sys.exit(f"miner {command} failed in {installed.name}:\n{run.stdout}{run.stderr}")
    if next((installed / "miner").rglob("*.pyc"), None):
        sys.exit(f"{installed} was not read-only.")
    if not next(home.glob(".cache/miner/kernels-*/*/*.nbi"), None):
        sys.exit(f"{installed} kept no kernels in the cache.")
    subprocess.run(["chmod", "-R", "u+w", installed], check=True)
    version = subprocess.check_output([python, "--version"], text=True).strip()
    print(f"{installed.name}: {len(commands)} commands ran on {version}.", flush=True)


def main() -> None:
    check_wheels()
    cluster = f"--es {os.environ['MINER_ES_URL'].split()[0]} --es-prefix package-check"
    news = "mine news.de.jsonl news.en.jsonl --seed seed.de-en.tsv"
    with tempfile.TemporaryDirectory() as folder:
        work = Path(shutil.copytree(ROOT / "examples", Path(folder, "work")))
        seed = (work / "seed.de-en.tsv").read_bytes().splitlines(keepends=True)
        (work / "short.de-en.tsv").write_bytes(b"".join(seed[:100]))
        pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        from_wheel, from_git = Path(folder, "wheel-lowest-versions"), Path(folder, "git-newest-versions")
        pip(
            "install", "--no-compile", "--target", from_wheel, *Path(folder).glob("*.whl"), *lowest_versions()
        )
        others = (
            f"{news} --scorer pexacc --threshold 0 --report report.html",
            "train short.de-en.tsv -o model.json",
        )
        mine(from_wheel, work, news, f"{news} {cluster}", *others)
        python = newest_python(Path(folder, "python"))
        pip("install", "--no-compile", "--target", from_git, f"git+{ROOT.as_uri()}", python=python)
        check_licences(from_git)
        stacc, pexacc = (f"{news} --scorer {name} --threshold 0" for name in ("stacc", "pexacc"))
        mine(from_git, work, news, pexacc, f"{stacc} {cluster}", python=python)


if __name__ == "__main__":
    main()
