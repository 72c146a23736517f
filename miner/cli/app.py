"""The `miner` command."""

import os
import sys
from typing import Any

import typer
from typer.core import TyperGroup

from miner.cli import eval, explain, index, kibana, lexicon, mine, phrases, pivot, score, train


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
