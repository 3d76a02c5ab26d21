"""Arguments and options that several commands share."""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from stormcrest.core.errors import InputError
from stormcrest.core.thousands import thousands_warning


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


CatalogArgument = Annotated[str, Argument(help="The catalog's folder or URL.")]
FormatOption = Annotated[Format, Option("--format", help="How to print the rows.")]
StudyOption = Annotated[str | None, Option("--study", metavar="NAME", help="Only this study.")]
RunOption = Annotated[
    str | None,
    Option(
        "--run",
        metavar="RUN",
        help="An earlier run, by its name or by a start of its name that no other run has.",
    ),
]
SiteOption = Annotated[
    list[str] | None, Option("--site", metavar="NAME", help="Only the site with this name.")
]
ReturnPeriodOption = Annotated[
    list[float] | None, Option(metavar="YEARS", help="Only this return period.")
]
LambdaOption = Annotated[
    list[float] | None, Option("--lambda", metavar="NUMBER", help="Only this storm shape λ.")
]
CrestModelOption = Annotated[
    list[str] | None, Option(metavar="NAME", help="Only this crest law, such as forristall-3d.")
]
MethodOption = Annotated[
    list[str] | None, Option(metavar="NAME", help="Only this long-term method, such as eps.")
]


# An option or a key of --set, and its number: "--depth 1.200", "--depth=1.200", "depth = 1.200".
_NAMED_NUMBER = re.compile(r"(--[a-z-]+(?=[ =]\d)|\b[a-z_]+(?= *=)) *=? *([\d.]+)(?![\w.])")


def thousands_warnings(args: Sequence[str]) -> Iterator[str]:
    """A sentence for each number on a command line whose point may mark thousands."""
    for name, written in _NAMED_NUMBER.findall(" ".join(args)):
        if warning := thousands_warning(name, name.lstrip("-").replace("-", "_"), written):
            yield warning


def parse_numbers(option: str, text: str | None, example: str) -> list[float] | None:
    """Read the numbers of an option that takes several, with commas between."""
    if text is None:
        return None
    try:
        return [float(part) for part in text.replace("−", "-").split(",")]
    except ValueError:
        raise InputError(
            f"{option} is {text!r}. Give numbers with commas between, such as {example}."
        ) from None
