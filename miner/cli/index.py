"""`miner index`: named collections that grow."""

import datetime
from typing import Annotated

import typer

from miner import progress
from miner.cli.command import Yes, confirm, with_options
from miner.formats.options import READING, ReadOptions
from miner.index.options import StoreOptions

app = typer.Typer(
    help="Keep corpora as named collections, to mine as @NAME.",
    epilog="Example: miner index add de crawl.de.jsonl",
    no_args_is_help=True,
)

Name = Annotated[str, typer.Argument(metavar="NAME", help="The collection.", show_default=False)]


@app.command()
@with_options
def add(
    name: Name,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Files, folders or globs; - is stdin.")
    ],
    reading_options: ReadOptions,
    store_options: StoreOptions,
    lang: Annotated[
        str | None,
        typer.Option(
            metavar="CODE", help="Language; else from records, file name or text.", rich_help_panel=READING
        ),
    ] = None,
    id_prefix: Annotated[
        str,
        typer.Option(
            metavar="TEXT",
            help="Put before each id, for files that all count from 1.",
            rich_help_panel=READING,
        ),
    ] = "",
    replace: Annotated[
        bool, typer.Option("--replace", help="Let known ids take unrelated text.", rich_help_panel=READING)
    ] = False,
    restore: Annotated[
        bool, typer.Option("--restore", help="Also add records that were removed.", rich_help_panel=READING)
    ] = False,
) -> None:
    """Add files to a collection, creating it if need be. Adding a file again changes nothing.

    Example: miner index add de crawl-1.de.jsonl crawl-2.de.jsonl
    """
    from miner.index.adding.files import add_files
    from miner.index.opening import open_store

    name = name.removeprefix("@")
    with open_store(store_options) as store:
        added = add_files(
            store, name, files, lang, reading_options, id_prefix=id_prefix, replace=replace, restore=restore
        )
    progress.note(
        f"@{name}: {added.new:,} new, {added.changed:,} changed, {added.unchanged:,} unchanged and"
        f" {added.duplicates:,} duplicate records; {added.sentences:,} sentences indexed"
        " from the new and changed ones."
    )
    if added.removed:
        progress.note(
            f"Left out {progress.counted(added.removed, 'record')} that had been removed. "
            "--restore adds such records again."
        )


@app.command()
@with_options
def remove(
    name: Name,
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="ID...", help="Ids of records.", show_default=False)
    ] = None,
    *,
    store_options: StoreOptions,
    url: Annotated[
        str | None, typer.Option(metavar="PREFIX", help="Records whose URL starts with this.")
    ] = None,
    before: Annotated[
        datetime.datetime | None,
        typer.Option(metavar="DATE", formats=["%Y-%m-%d"], help="Records dated before this day."),
    ] = None,
    yes: Yes = False,
) -> None:
    """Remove records and their copies for good, and withdraw their pairs. Asks first.

    Example: miner index remove de --url https://example.org/2019/
    """
    from miner.index.opening import open_store
    from miner.pipeline.stored import removal

    name, unwanted = name.removeprefix("@"), removal.Unwanted(ids or (), url, before and before.date())

    def described(counts: removal.Removal) -> str:
        copies = f" and {counts.copies:,} more with the same text" if counts.copies else ""
        sentences = progress.counted(counts.sentences, "sentence")
        return f"{progress.counted(counts.records, 'record')}{copies} ({sentences}) from @{name}"

    def approve(counts: removal.Removal) -> None:
        if not yes:
            confirm(f"Remove {described(counts)}?")

    with open_store(store_options) as store:
        removed = removal.remove(store, name, unwanted, approve)
    if any(removed):
        progress.note(
            f"Removed {described(removed)}. The next `miner mine` of each run withdraws their pairs."
        )
    else:
        progress.note(f"@{name} holds no such records any more.")


@app.command("list")
@with_options
def list_collections(store_options: StoreOptions) -> None:
    """List the collections, as TSV.

    Example: miner index list --es http://localhost:9200
    """
    from miner.index.opening import open_store

    with open_store(store_options) as store:
        collections = store.collections()
    print("name", "language", "documents", "sentences", sep="\t")
    for each in collections:
        print(each.name, each.language, each.documents, each.sentences, sep="\t")


@app.command()
@with_options
def drop(
    name: Name,
    store_options: StoreOptions,
    yes: Yes = False,
) -> None:
    """Delete a collection, with the runs and pairs that involve it. Asks first.

    Example: miner index drop de
    """
    from miner.index.opening import open_store

    name = name.removeprefix("@")
    with open_store(store_options) as store:
        for collection in store.collections():
            if collection.name == name and not yes:
                confirm(f"Delete @{name} ({collection.sentences:,} sentences), with its runs and pairs?")
        store.drop(name)
    progress.note(f"Dropped @{name}.")
