"""Arguments and options that several commands share."""

from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from stormcrest.core.errors import InputError


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


CatalogArgument = Annotated[str, Argument(help="The catalog's folder or URL.")]
FormatOption = Annotated[Format, Option("--format", help="How to print the rows.")]
StudyOption = Annotated[str | None, Option("--study", metavar="NAME", help="Only this study.")]
RunOption = Annotated[
    str | None, Option("--run", metavar="RUN", help="This run, in place of the latest.")
]


def numbers(option: str, text: str | None, example: str) -> list[float] | None:
    """Numbers that are given as one argument, with commas between."""
    if text is None:
        return None
    try:
        return [float(part) for part in text.replace("−", "-").split(",")]
    except ValueError:
        raise InputError(
            f"{option} is {text!r}. Give numbers with commas between, such as {example}."
        ) from None
