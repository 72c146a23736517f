"""The folder for files that are made once and can be made again."""

import os
from pathlib import Path

from platformdirs import user_cache_path

VARIABLE = "MINER_CACHE"


def cache_folder() -> Path:
    return Path(os.environ.get(VARIABLE) or user_cache_path("miner", appauthor=False))
