"""Commands that look after a catalog."""

from typing import Annotated

from typer import Argument, Exit, Option

from stormcrest.cli.options import (
    CatalogArgument,
    CrestModelOption,
    Format,
    FormatOption,
    LambdaOption,
    MethodOption,
    ReturnPeriodOption,
    SiteOption,
    StudyOption,
)
from stormcrest.flows.console import progress, say
from stormcrest.outputs.formatting import counted


def verify(catalog: CatalogArgument, format: FormatOption = Format.TABLE) -> None:
    """Check every run's files against their checksums.

    Prints a row for each file that is missing or damaged, and exits with 1 if there is any.
    """
    from stormcrest.catalog.lookup import open_root
    from stormcrest.catalog.upkeep.verify import verify_catalog
    from stormcrest.cli.tabulate import print_rows

    with progress("verify"):
        result = verify_catalog(open_root(catalog))
    if result.faults or format != Format.TABLE:
        print_rows(("path", "problem", "study", "run"), result.faults, format)
    checked = f"{counted(result.files, 'file')} of {counted(result.runs, 'run')}"
    if result.faults:
        say(
            f"Found {counted(len(result.faults), 'fault')} in {checked}. Restore those files from "
            "a copy, or run the study with --force and prune the damaged runs. A damaged file "
            "under attempts/ can be deleted."
        )
        raise Exit(1)
    say(f"Checked {checked}: all sound.")


def diff(
    catalog: CatalogArgument,
    old: Annotated[
        str | None, Argument(help="The earlier run. By default, the one before NEW.")
    ] = None,
    new: Annotated[
        str | None, Argument(help="The later run. By default, the study's latest.")
    ] = None,
    study: StudyOption = None,
    site: SiteOption = None,
    return_period: ReturnPeriodOption = None,
    lam: LambdaOption = None,
    crest_model: CrestModelOption = None,
    method: MethodOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show how design crests moved between two runs, and why.

    The inputs and settings that changed go to standard error, the crests to standard output.
    """
    from stormcrest.catalog.lookup import open_root
    from stormcrest.catalog.selection import Selection
    from stormcrest.catalog.upkeep.diff import changes, crest_moves, find_pair
    from stormcrest.cli.tabulate import print_query

    root = open_root(catalog)
    before, after = find_pair(root, study, old, new)
    selection = Selection(
        site=site, method=method, crest_model=crest_model, lam=lam, return_period=return_period
    )
    moves = crest_moves(root, before, after, selection)
    say(f"From run {before.run} to run {after.run}:")
    for line in changes(before, after) or ["No input, setting or version changed."]:
        say(f"  {line}")
    print_query(moves, format)


def prune(
    catalog: CatalogArgument,
    keep: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Keep each study's N latest runs. By default, all."),
    ] = None,
    study: StudyOption = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="List what would be deleted, and delete nothing.")
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Delete old runs, and work that no run needs."""
    from stormcrest.catalog.lookup import open_root
    from stormcrest.catalog.upkeep.prune import prune_catalog
    from stormcrest.cli.tabulate import print_rows

    pruned = prune_catalog(open_root(catalog), keep, study, dry_run=dry_run)
    if pruned.removed or format != Format.TABLE:
        print_rows(("kind", "path", "bytes"), pruned.removed, format)
    megabytes = sum(row["bytes"] for row in pruned.removed) / 1e6
    verb = "Would delete" if dry_run else "Deleted"
    say(f"{verb} {counted(len(pruned.removed), 'item')}, {megabytes:,.1f} MB.")
    if pruned.busy:
        say(
            "A run is in progress. Its study, the archives and all unfinished work were left alone."
        )
