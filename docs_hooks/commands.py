"""The commands and their options, from the Typer app: the same words as `--help` prints."""

import inspect
import re
from enum import Enum
from functools import cache
from typing import Any

import typer

from docs_hooks.markup import code_list, required, table, with_details
from stormcrest.cli.app import app


@cache
def _commands() -> dict[str, Any]:
    group: Any = typer.main.get_command(app)
    return dict(group.commands)


def overview() -> str:
    """A row for each command, linked to the heading of its name."""
    rows = [[f"[`{name}`](#{name})", _help(name).split("\n\n")[0]] for name in _commands()]
    return table(["Command", "What it does"], rows, "commands")


def command(name: str) -> str:
    """A command's usage line, its help, and a row for each argument and option."""
    parameters = _commands()[name].params
    usage = " ".join(["stormcrest", name, *filter(None, map(_in_usage, parameters)), "[OPTIONS]"])
    rows = [_row(name, each) for each in parameters]
    options = table(["Argument or option", "Meaning"], rows, "options")
    return f"```text\n{usage}\n```\n\n{_help(name)}\n\n{options}"


def _help(name: str) -> str:
    return _options_as_code(inspect.cleandoc(required(_commands()[name].help, name)))


def _is_option(parameter: Any) -> bool:
    return bool(parameter.opts[0].startswith("-"))


def _written(parameter: Any) -> str:
    """A parameter as it is typed, such as `--near LAT,LON`."""
    value = parameter.metavar or parameter.name.upper()
    if not _is_option(parameter):
        return str(value)
    return str(parameter.opts[0] if parameter.is_flag else f"{parameter.opts[0]} {value}")


def _in_usage(parameter: Any) -> str:
    if parameter.required:
        return _written(parameter)
    return "" if _is_option(parameter) else f"[{_written(parameter)}]"


def _row(command_name: str, parameter: Any) -> list[str]:
    written, default = _written(parameter), parameter.default
    meaning = _options_as_code(required(parameter.help, f"{command_name} {written}"))
    details = []
    if parameter.required:
        details.append("Required.")
    if isinstance(default, Enum):
        details.append(f"One of {code_list(type(default))}.")
    if default:
        details.append(f"Default: `{default}`.")
    if (least := getattr(parameter, "min", None)) is not None:
        details.append(f"At least {least}.")
    if parameter.multiple:
        details.append("Can be repeated.")
    return [f"`{written}`", with_details(meaning, " ".join(details))]


def _options_as_code(text: str) -> str:
    return re.sub(r"--[a-z][a-z-]*", r"`\g<0>`", text)
