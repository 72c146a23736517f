"""A run is known by the content of its files, and a pipe can be read only once. So pipes are copied."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from miner.formats.sources.inputs import IN_MEMORY
from miner.index.protocol import Run, Store
from miner.pipeline.stored.state import run_of
from miner.settings import Settings

# In a run that is named after a pipe's path: the name that the pipe's content gives.
PIPED = "piped"


def without_pipes(settings: Settings, stack: ExitStack) -> Settings:
    """The copies last as long as `stack`."""

    def copied(value: object) -> object:
        if isinstance(value, tuple):
            return tuple(map(copied, value))
        if not isinstance(value, Path) or not value.exists() or value.is_file() or value.is_dir():
            return value
        # The name may tell the format and the languages.
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=IN_MEMORY)), value.name)
        with value.open("rb") as pipe, copy.open("wb") as file:
            shutil.copyfileobj(pipe, file)
        return copy

    return settings.model_copy(update={name: copied(value) for name, value in settings})


def run_by_path(store: Store, by_content: Run, given: Settings) -> Run | None:
    """Run state 4 and earlier named a run after a pipe's path. It goes to the first content that asks."""
    run = run_of(by_content.source, by_content.target, given)
    if run == by_content or run not in store.runs():
        return None
    with store.state(run, exclusive=False) as blobs:
        name = by_content.settings.encode()
        return run if blobs.add(PIPED, name) == name else None
