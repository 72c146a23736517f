"""The `miner` command."""

import io
import os
import signal
import sys
from typing import Any

import typer
from typer.core import TyperGroup

from miner import progress
from miner.cli import eval, explain, index, kibana, lexicon, mine, phrases, pivot, score, train
from miner.errors import MinerError


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> None:
        try:
            super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has all it wants, as with `| head`. Python's last flush must not complain either.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


app = typer.Typer(
    cls=_Commands,
    help="Find the sentences that translate each other in two piles of text.",
    epilog="Example: miner mine news.de.txt news.en.txt -o pairs.tsv",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(mine.mine)
app.add_typer(index.app, name="index")
app.add_typer(lexicon.app, name="lexicon")
app.command()(score.score)
app.command()(explain.explain)
app.command()(train.train)
app.command("eval")(eval.evaluate)
app.command()(phrases.phrases)
app.command()(pivot.pivot)
app.command()(kibana.kibana)


def main() -> None:
    progress.show()
    # Our own threads use every core. BLAS threads would only compete, and sum in another order.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    # A polite kill unwinds like Ctrl-C, so that temporary files and indexes are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app()
    except MinerError as error:
        sys.exit(f"miner: {error}")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        sys.exit(f"miner: {place}{error.strerror or error}. Check the path, its permissions and free space.")
