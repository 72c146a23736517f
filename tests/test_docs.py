"""Runs the `sh` and `python` blocks of each page of the manual, beside a copy of examples/."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from miner.cli.app import app, load_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def script_of(page):
    # The tests' own command, and the installer that led here, are what CI starts with.
    text = "".join(blocks(page, "sh")).replace("python3 scripts/run.py pytest", "")
    return text.replace("python3 scripts/run.py ", "")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if script_of(page).strip()], ids=lambda page: page.name
)
def test_the_commands_run(page, tmp_path, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    if page.name == "elasticsearch.md":
        options = request.getfixturevalue("es_options")
        environment |= {
            "MINER_ES_URL": options.es[0].get_secret_value(),
            "MINER_ES_PREFIX": options.es_prefix,
        }
    programs = []
    for code in blocks(page, "python"):
        # A block that starts with a file's name is that file.
        if name := re.match(r"# (\w+\.py)\n", code):
            (tmp_path / name[1]).write_text(code)
        else:
            programs.append([sys.executable, "-c", code])
    programs.append(["bash", "-euo", "pipefail", "-c", script_of(page)])
    for program in programs:
        done = subprocess.run(
            program, cwd=tmp_path, env=environment, capture_output=True, stdin=subprocess.DEVNULL
        )
        assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_manual_names_every_flag():
    def flags(command):
        own = [flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")]
        return own + [flag for child in getattr(command, "commands", {}).values() for flag in flags(child)]

    named = set(re.findall(r"--[a-z-]+", "".join(page.read_text("utf-8") for page in PAGES)))
    commands = map(load_command, typer.main.get_command(app).commands)
    assert {flag for command in commands for flag in flags(command)} - named == set()
