"""Where collections and runs are kept."""

import os
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator

from miner.options import Flag, Options

STORE = "Store"


def _as_urls(value: Any) -> Any:
    """One URL or several; a string, such as an environment variable, may hold several with spaces between."""
    return value.split() if isinstance(value, str) else value


def _checked_prefix(prefix: str) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", prefix):
        raise ValueError("use up to 60 small letters and digits, with _ or - between")
    if re.search(r"-(documents|sentences|temporary)\b", prefix):
        raise ValueError("its indices would pass for those of a shorter prefix; choose another")
    return prefix


class StoreOptions(Options):
    """The embedded store in a folder, or with `es` an Elasticsearch cluster."""

    store: Annotated[Path, Flag(STORE, "Folder of the embedded store.", "DIR", env="MINER_STORE")] = Path(
        "miner-store"
    )
    # A URL may hold a password, so it is as secret as one.
    es: Annotated[
        tuple[SecretStr, ...],
        BeforeValidator(_as_urls),
        Flag(
            STORE,
            "Use Elasticsearch or OpenSearch at this address. Repeat for several nodes.",
            "URL",
            env="MINER_ES_URL",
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

    @model_validator(mode="before")
    @classmethod
    def _choose_engine(cls, values: dict[str, Any]) -> dict[str, Any]:
        """A store that was asked for wins over a cluster that is only in the environment."""
        store = values.get("store")
        asked = store is not None and store != os.environ.get("MINER_STORE")
        if asked and _as_urls(values.get("es")) == os.environ.get("MINER_ES_URL", "").split():
            return values | {"es": ()}
        return values
