"""Commands that look at data files, without Prefect or a catalog."""

from typing import Annotated

from typer import Argument

from stormcrest.cli.keys import SetOption, parse_keys, source_from_arguments
from stormcrest.cli.options import Format, FormatOption
from stormcrest.flows.console import say

_COLUMNS = ("site", "samples", "start", "end", "mean_hs", "max_hs", "max_time", "rejected")

Files = Annotated[list[str], Argument(metavar="FILE...", help="Files, folders, globs or URLs.")]


def inspect(files: Files, settings: SetOption = None, format: FormatOption = Format.TABLE) -> None:
    """Read and check files as one source, and print a row per site."""
    from stormcrest.cli.tabulate import print_rows
    from stormcrest.sources.inspection import inspect_source

    source = source_from_arguments(files, parse_keys(settings))
    print_rows(_COLUMNS, inspect_source(source, on_note=say), format)
