"""`--set KEY=VALUE`: the keys of a source, given on the command line."""

import tomllib
from contextlib import suppress
from difflib import get_close_matches
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from stormcrest.core.errors import InputError

if TYPE_CHECKING:
    from stormcrest.sources.source import Source

SetOption = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="A key of [[sources]], such as date_order=dmy or columns.time=Date. Text needs no "
        "quotes. Give one --set for each key.",
    ),
]

# TOML would read +10 as a number, and 1_2 as twelve.
_TEXT_KEYS = ("time_zone", "site", "hs_variable")
_LIST_KEYS = ("good_flags", "missing_values", "bbox")


def parse_keys(settings: list[str] | None) -> dict[str, Any]:
    """Read each KEY=VALUE. Values are written as in a study file, but text needs no quotes."""
    from stormcrest.sources.source import Source

    allowed = sorted(key for key in Source.model_fields if not key.startswith(("path", "ndbc")))
    keys: dict[str, Any] = {}
    for setting in settings or ():
        name, equals, text = (part.strip() for part in setting.partition("="))
        key, _, subkey = name.partition(".")
        if not equals:
            raise InputError(f"--set is {name!r}. Give KEY=VALUE, such as date_order=dmy.")
        if key not in allowed:
            close = get_close_matches(key, allowed, n=1)
            hint = f"Did you mean {close[0]}? " if close else ""
            raise InputError(
                f"--set: {key} is not a key here. {hint}Choose from {', '.join(allowed)}."
            )
        value = {subkey: _parse_value(subkey, text)} if subkey else _parse_value(key, text)
        if isinstance(value, dict) and isinstance(keys.get(key), dict):
            keys[key] |= value  # as when columns.time follows columns.hs
        else:
            keys[key] = value
    return keys


def source_from_arguments(files: list[str], keys: dict[str, Any]) -> Source:
    """The source that these files and keys describe. Its paths start at the working folder."""
    from pydantic import ValidationError

    from stormcrest.core.validation import explain
    from stormcrest.sources.source import Source

    # A blank name would stand for the working folder. In quotes it is refused as no file.
    paths = tuple(file if file.strip() else repr(file) for file in files)
    try:
        return Source(path=paths, **keys).resolved(".")
    except ValidationError as error:
        raise InputError(explain(error, "--set")) from None


def _parse_value(key: str, text: str) -> Any:
    """Read a value as TOML if it is, else as a list or as text."""
    if key in _TEXT_KEYS and not text.startswith(("'", '"')):
        return text
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(f"value = {text}")["value"]
    # A shell has taken the quotes from a list.
    if key in _LIST_KEYS or (text.startswith("[") and text.endswith("]")):
        return [
            _parse_value("", part.strip()) for part in text.strip("[]").split(",") if part.strip()
        ]
    return text
