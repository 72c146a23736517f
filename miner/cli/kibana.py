"""`miner kibana`."""

from pathlib import Path
from typing import Annotated

import typer
from pydantic import SecretStr

from miner import progress
from miner.cli.command import with_options
from miner.index.options import StoreOptions


@with_options
def kibana(
    options: StoreOptions,
    url: Annotated[
        str | None,
        typer.Option("--url", metavar="URL", help="Import into this Kibana, with the cluster's login."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write NDJSON here; else to standard output."),
    ] = None,
) -> None:
    """Set up Kibana: data views, saved searches and a dashboard of the mined pairs.

    Example: miner kibana --url http://localhost:5601
    """
    from miner.formats.writers.files import whole_file
    from miner.index.kibana.objects import dashboard_title, saved_objects
    from miner.index.kibana.upload import upload

    objects = saved_objects(options.es_prefix)
    if output or not url:
        with whole_file(output) as file:
            file.write(objects)
    if url:
        upload(objects, SecretStr(url), options)
        # No link: from a container, Kibana has another address than from the browser.
        progress.note(f'Imported. In Kibana, open the dashboard "{dashboard_title(options.es_prefix)}".')
