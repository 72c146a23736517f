"""Gives a command the flags of its option groups."""

import functools
import inspect
import os
import sys
import tomllib
import types
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer
from pydantic.fields import FieldInfo

from miner.errors import InputError, MinerError
from miner.options import Options, flag_name, flag_of, from_environment

Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")]

_CONFIG = typer.Option(
    "--config", metavar="FILE", help="Read options from a TOML file; flags win.", rich_help_panel="Run"
)


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace each parameter whose type is an `Options` group with that group's flags, and add --config."""
    parameters = inspect.signature(command).parameters
    groups = {
        name: parameter.annotation
        for name, parameter in parameters.items()
        if inspect.isclass(parameter.annotation) and issubclass(parameter.annotation, Options)
    }
    fields = {name: field for group in groups.values() for name, field in group.model_fields.items()}
    unlisted = {name for group in groups.values() for name in group.unlisted}

    @functools.wraps(command)
    def run(config: Path | None = None, **arguments: Any) -> None:
        values = {name: value for group in groups.values() for name, value in from_environment(group).items()}
        values |= _read_config(config, set(fields)) if config else {}
        flags = {name: arguments.pop(name, None) for name in fields}
        values |= {name: value for name, value in flags.items() if value is not None and value != []}
        if config and any(_is_same_file(value, config) for value in values.values()):
            raise InputError(config, None, "the settings file is also named as another file", "Name another")
        command(**arguments, **{name: group.pick(values) for name, group in groups.items()})

    signature = [parameter for name, parameter in parameters.items() if name not in groups]
    signature += [_parameter(name, _flag(name, field, name in unlisted)) for name, field in fields.items()]
    signature.append(_parameter("config", Annotated[Path | None, _CONFIG]))
    run.__signature__ = inspect.Signature(signature)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in signature}
    return run


def confirm(question: str) -> None:
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise MinerError("Nothing was deleted. Answer y, or pass --yes.")


def _is_same_file(value: Any, path: Path) -> bool:
    return isinstance(value, str) and os.path.realpath(value) == os.path.realpath(path)


def _parameter(name: str, annotation: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _flag(name: str, field: FieldInfo, is_hidden: bool) -> Any:
    flag = flag_of(field)
    kind: Any = field.annotation
    if get_origin(kind) in (Union, types.UnionType):
        kind = get_args(kind)[0]
    text = flag.help
    if field.default is not None and field.default is not False and field.default != ():
        text += f" Default: {field.default}."
    if get_origin(kind) is Literal:
        text += f" One of: {', '.join(get_args(kind))}."
    if flag.env:
        text += f" Also ${flag.env}."
    # The group itself converts and checks values, so that flags, TOML and Python get the same messages.
    typed = bool if kind is bool else list[str] if get_origin(kind) is tuple else str
    option = typer.Option(
        flag_name(name),
        *([flag.short] if flag.short else []),
        help=text,
        metavar=flag.metavar or (None if kind is bool else "NAME"),
        show_default=False,
        rich_help_panel=flag.group,
        hidden=is_hidden,
    )
    return Annotated[typed | None, option]


def _read_config(path: Path, known: set[str]) -> dict[str, Any]:
    from difflib import get_close_matches

    try:
        table = tomllib.loads(path.read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(path, None, error.strerror or "cannot be read", "Check --config") from None
    except ValueError as error:
        raise InputError(path, None, f"not TOML in UTF-8: {error}", "Mend the file") from None
    values = {key.replace("-", "_"): value for key, value in table.items()}
    for key in sorted(values.keys() - known):
        close = get_close_matches(key, known, n=1)
        remedy = f"The nearest key is {close[0]!r}" if close else "Keys are the names of the command's flags"
        raise InputError(path, None, f"unknown key {key!r}", remedy)
    return values
