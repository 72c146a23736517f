"""Where collections and runs are kept."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr

from miner.options import Flag, Options

STORE = "Store"


def _as_urls(value: Any) -> Any:
    """One URL or several; a string, such as an environment variable, may hold several with spaces between."""
    return value.split() if isinstance(value, str) else value


def _checked_prefix(prefix: str) -> str:
    # Without hyphens in it, one prefix's index patterns can never match another's indices.
    if not re.fullmatch(r"[a-z0-9][a-z0-9_]{0,39}", prefix):
        raise ValueError("use up to 40 small letters, digits and underscores")
    return prefix


class StoreOptions(Options):
    """The embedded store in a folder, or with `es` an Elasticsearch cluster."""

    store: Annotated[
        Path, Flag(STORE, "Folder of the embedded store; unused with --es.", "DIR", env="MINER_STORE")
    ] = Path("miner-store")
    # A URL may hold a password, so it is as secret as one.
    es: Annotated[
        tuple[SecretStr, ...],
        BeforeValidator(_as_urls),
        Flag(
            STORE, "Use Elasticsearch at this address. Repeat for several nodes.", "URL", env="MINER_ES_URL"
        ),
    ] = ()
    es_api_key: Annotated[
        SecretStr | None, Flag(STORE, "API key, in its encoded form.", "KEY", env="MINER_ES_API_KEY")
    ] = None
    es_user: Annotated[str | None, Flag(STORE, "User for basic auth.", "NAME", env="MINER_ES_USER")] = None
    es_password: Annotated[
        SecretStr | None, Flag(STORE, "That user's password.", "TEXT", env="MINER_ES_PASSWORD")
    ] = None
    es_ca: Annotated[
        Path | None, Flag(STORE, "Certificate of the authority to trust.", "FILE", env="MINER_ES_CA")
    ] = None
    es_prefix: Annotated[
        str,
        AfterValidator(_checked_prefix),
        Flag(STORE, "What the names of miner's indices start with.", "NAME", env="MINER_ES_PREFIX"),
    ] = "miner"
    shards: Annotated[int, Field(ge=1, le=1024), Flag(STORE, "Shards of a new collection.", "N")] = 1
    replicas: Annotated[
        int | None,
        Field(ge=0),
        Flag(STORE, "Replicas of a new index; else one if there is a second node.", "N"),
    ] = None
