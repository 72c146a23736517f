import os
import subprocess
import sys
from pathlib import Path


def test_killed_commands_end_as_uninterrupted_ones(store_options):
    """The short form of the script, which exits with an error at the first difference."""
    script = Path(__file__).parents[2] / "scripts/kill_and_resume.py"
    engine = "elasticsearch" if store_options.es else "embedded"
    server = {"MINER_TEST_ES_URL": store_options.es[0].get_secret_value()} if store_options.es else {}
    command = [sys.executable, script, "--engine", engine, "--kills", "2", "--filler", "300"]
    done = subprocess.run(command, env=os.environ | server, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
