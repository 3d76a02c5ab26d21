"""Commands that look at data files, without Prefect or a catalog."""

from typing import Annotated

from typer import Argument

from stormcrest.cli.keys import SetOption, parse_keys, source_from_arguments
from stormcrest.cli.options import Format, FormatOption
from stormcrest.flows.console import say

_COLUMNS = ("site", "samples", "start", "end", "mean_hs", "max_hs", "max_time", "rejected")
_MEANING = ("lat", "lon", "depth", "step_hours", "zone", "hs_kind", "period", "direction", "flags")

Files = Annotated[list[str], Argument(metavar="FILE...", help="Files, folders, globs or URLs.")]


def inspect(files: Files, settings: SetOption = None, format: FormatOption = Format.TABLE) -> None:
    """Read and check files as one source, and show each site and the use of each column."""
    from stormcrest.cli.tabulate import print_rows
    from stormcrest.outputs.formatting import printable
    from stormcrest.sources.inspection import inspect_source

    source = source_from_arguments(files, parse_keys(settings))
    usage: list[str] = []
    rows = inspect_source(source, on_note=say, on_usage=usage.append)
    if format != Format.TABLE:
        print_rows((*_COLUMNS, *_MEANING), rows, format)
        for line in usage:  # standard output has only the rows
            say(line)
        return

    # Two tables fit a terminal where one would not.
    print_rows(_COLUMNS, rows, format)
    if "step_hours" in rows[0]:  # a mission's tracks have no one place or step
        print()
        print_rows(("site", *_MEANING), rows, format)
    if usage:
        print("", *map(printable, usage), sep="\n")
