"""`miner runs`: what the store remembers of mining two collections."""

from collections.abc import Iterable
from typing import Annotated

import typer

from miner import progress
from miner.cli.command import Yes, confirm, with_options
from miner.index.options import StoreOptions

app = typer.Typer(
    help="List and drop the stored runs over collections.",
    epilog="Example: miner runs list",
    no_args_is_help=True,
)

Name = Annotated[
    str, typer.Argument(metavar="RUN", help="As `miner runs list` shows it.", show_default=False)
]


@app.command("list")
@with_options
def list_runs(store_options: StoreOptions) -> None:
    """List the runs and the options that they were started with, as TSV.

    Example: miner runs list
    """
    from miner.index.opening import open_store
    from miner.pipeline.stored.listing import runs_table

    with open_store(store_options) as store:
        _print(runs_table(store))


@app.command()
@with_options
def log(name: Name, store_options: StoreOptions) -> None:
    """List a run's updates, as TSV. `miner mine --since` takes their numbers.

    Example: miner runs log 5f0c21aa
    """
    from miner.index.opening import open_store
    from miner.pipeline.stored.listing import run_named, updates_table

    with open_store(store_options) as store:
        _print(updates_table(store, run_named(store, name)))


@app.command()
@with_options
def drop(
    name: Name,
    store_options: StoreOptions,
    yes: Yes = False,
) -> None:
    """Delete a run with its pairs. The collections stay. Asks first.

    Example: miner runs drop 5f0c21aa
    """
    from miner.index.opening import open_store
    from miner.pipeline.stored.listing import run_named

    with open_store(store_options) as store:
        run = run_named(store, name)
        if not yes:
            confirm(f"Delete run {name} of @{run.source} and @{run.target}, with its pairs?")
        store.drop_run(run)
    progress.note(f"Dropped run {name}.")


def _print(rows: Iterable[tuple[object, ...]]) -> None:
    for row in rows:
        print(*row, sep="\t")
