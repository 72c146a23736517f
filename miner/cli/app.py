"""The `miner` command."""

import os
import signal
import sys

import typer

from miner import progress
from miner.cli import eval, index, kibana, lexicon, mine, phrases, pivot
from miner.errors import MinerError

app = typer.Typer(
    help="Find the sentences that translate each other in two piles of text.",
    epilog="Example: miner mine news.de.txt news.en.txt -o pairs.tsv",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(mine.mine)
app.add_typer(index.app, name="index")
app.add_typer(lexicon.app, name="lexicon")
app.command("eval")(eval.evaluate)
app.command()(phrases.phrases)
app.command()(pivot.pivot)
app.command()(kibana.kibana)


def main() -> None:
    progress.show()
    # A polite kill unwinds like Ctrl-C, so that temporary files and indexes are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app()
    except MinerError as error:
        sys.exit(f"miner: {error}")
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Python's last flush must not complain of it.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        sys.exit(f"miner: {place}{error.strerror or error}. Check the path, its permissions and free space.")
