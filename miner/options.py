"""Groups of options. One declaration serves the command line, the TOML file and the Python API.

`miner --help` imports every module that declares options, so those must not import numpy or an engine.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from miner.errors import MinerError


@dataclass(frozen=True)
class Flag:
    """Put in a field's `Annotated`: how the option appears on the command line."""

    group: str
    help: str
    metavar: str | None = None
    short: str | None = None
    env: str | None = None


def flag_name(field: str) -> str:
    return "--" + field.replace("_", "-")


class Options(BaseModel):
    # Flags that still work, but are left out of the help, since they do nothing in this command.
    unlisted: ClassVar[frozenset[str]] = frozenset()

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def pick(cls, values: Mapping[str, Any]) -> Self:
        """Build this group from the entries of `values` that belong to it."""
        own = {name: value for name, value in values.items() if name in cls.model_fields}
        try:
            return cls(**{name: value for name, value in own.items() if value is not None})
        except ValidationError as error:
            # Only the first cause, and never the value, which may be a password.
            first = error.errors()[0]
            cause = first["msg"].removeprefix("Value error, ")
            place = f"{flag_name(str(first['loc'][0]))}: " if first["loc"] else ""
            raise MinerError(f"{place}{cause}.") from None


def flag_of(field: FieldInfo) -> Flag:
    return next(entry for entry in field.metadata if isinstance(entry, Flag))


def from_environment(group: type[Options]) -> dict[str, Any]:
    """The options of a group that environment variables set."""
    variables = {name: flag_of(field).env or "" for name, field in group.model_fields.items()}
    return {name: os.environ[variable] for name, variable in variables.items() if os.environ.get(variable)}
