"""Mining from Python."""

from os import PathLike
from pathlib import Path
from typing import Any

from miner.records import Pair


def mine(source: str | PathLike[str], target: str | PathLike[str], **options: Any) -> list[Pair]:
    """Find the sentences of two corpora that translate each other, best first.

    Each side is a file, a folder, a glob or "@collection". The options are the flags of `miner mine`,
    with underscores: `mine("de.txt", "en.txt", src_lang="de", seed="seed.tsv", threshold=0.8)`.
    With `output`, the pairs are also written there. Notes and the summary go to the logger "miner".

    Raises `MinerError` for bad input or settings, and `TypeError` for an unknown option.
    """
    from threadpoolctl import threadpool_limits

    from miner.formats.options import OutputOptions, ReadOptions
    from miner.index.options import StoreOptions
    from miner.options import from_environment
    from miner.pipeline.mining import mined
    from miner.pipeline.options import RunOptions
    from miner.settings import Settings

    groups = Settings, ReadOptions, StoreOptions, RunOptions, OutputOptions
    if unknown := set(options).difference(*(group.model_fields for group in groups)):
        raise TypeError(f"mine() got an unexpected keyword argument {min(unknown)!r}")
    writing = OutputOptions.pick(options)
    with (
        threadpool_limits(1, "blas"),
        mined(
            source if isinstance(source, str) else Path(source),
            target if isinstance(target, str) else Path(target),
            Settings.pick(options),
            ReadOptions.pick(options),
            StoreOptions.pick(from_environment(StoreOptions) | options),
            RunOptions.pick(options),
            writing if writing.output else None,
        ) as pairs,
    ):
        return list(pairs)
