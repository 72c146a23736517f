"""Write miner/option_types.py, from which editors know the options. Run it after changing one.

Usage: python scripts/write_option_types.py
"""

import json
import subprocess
import sys
import types
from pathlib import Path
from typing import Annotated, Literal, Union, get_args, get_origin

from pydantic import SecretStr

from miner import option_groups
from miner.options import flag_of

TARGET = Path(__file__).parents[1] / "miner/option_types.py"
HEAD = '''"""The options, for type checkers. Written by scripts/write_option_types.py; do not edit."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypedDict

if TYPE_CHECKING:
    from pydantic import SecretStr

    from miner.scoring.base import Scorer

File = str | PathLike[str]
Text = File | Iterable[Any]

class SupportsEncode(Protocol):
    def encode(self, texts: list[str], /) -> Any: ...
'''
# Python may give these in forms that the function converts first.
WIDER = {
    "seed": "Text",
    "lexicon": "Text",
    "encoder": "File | SupportsEncode",
    "encoder_budget": "int | str",
    "scorer": "str | type[Scorer]",
    "scorer_option": "Mapping[str, Any] | Sequence[str]",
    "stage": "str | type[Scorer]",
    "stage_option": "Mapping[str, Any] | Sequence[str]",
    "exclude": "File | Sequence[File]",
    "source_column": "str | int",
    "target_column": "str | int",
    "since": "int | str | datetime.date",
    "dask": "Any",
    "es": "str | Sequence[str | SecretStr]",
}


def spelt(kind: object) -> str:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return spelt(parts[0])
    if origin in (Union, types.UnionType):
        return " | ".join(spelt(part) for part in parts if part is not type(None))
    if origin is Literal:
        return f"Literal{json.dumps(parts)}"
    return {Path: "File", SecretStr: "str | SecretStr"}.get(kind) or kind.__name__


def fields_of(function: str) -> list[str]:
    fields = []
    for group in getattr(option_groups, function.upper()):
        for option, field in group.model_fields.items():
            kind = f"{WIDER.get(option) or spelt(field.annotation)} | None"
            # These names are imported for type checkers only.
            kind = json.dumps(kind) if "Scorer" in kind or "SecretStr" in kind else kind
            fields.append(f'    {option}: {kind}\n    """{flag_of(field).help}"""')
    return fields


def source() -> str:
    fields = {name: fields_of(name) for name in ("mine", "align", "score")}
    shared = [field for field in fields["mine"] if all(field in own for own in fields.values())]
    lines = [HEAD, "class _SharedOptions(TypedDict, total=False):", *shared]
    for name, own in fields.items():
        lines.append(f"class {name.title()}Options(_SharedOptions, total=False):")
        lines += [field for field in own if field not in shared]
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", TARGET]
    return subprocess.run(
        formatter, input="\n".join(lines), capture_output=True, text=True, check=True
    ).stdout


if __name__ == "__main__":
    TARGET.write_text(source())
