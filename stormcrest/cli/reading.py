"""Commands that read a catalog."""

from typing import Annotated

from typer import Option

from stormcrest.cli.options import (
    CatalogArgument,
    CrestModelOption,
    Format,
    FormatOption,
    LambdaOption,
    MethodOption,
    ReturnPeriodOption,
    RunOption,
    SiteOption,
    StudyOption,
    parse_numbers,
)
from stormcrest.core.errors import InputError
from stormcrest.flows.console import say

NearOption = Annotated[
    str | None,
    Option(
        metavar="LAT,LON", help="Only the site nearest to this position, in degrees north and east."
    ),
]
BboxOption = Annotated[
    str | None,
    Option(
        metavar="W,S,E,N",
        help="Only the sites in this box, in degrees. It runs east from W, across the date line "
        "if need be.",
    ),
]
ByOption = Annotated[
    str | None,
    Option(
        metavar="month|sector",
        help="Give the crest of each month, or of each 30° direction sector.",
    ),
]
WithOption = Annotated[
    list[str] | None,
    Option(
        "--with",
        metavar="NAME",
        help="Add a variable of the results as a column. An unknown name lists the choices.",
    ),
]
ExportOption = Annotated[
    str | None,
    Option(metavar="FILE", help="Write a .csv, .xlsx, .nc or .geojson file, and print no rows."),
]


def query(
    catalog: CatalogArgument,
    study: StudyOption = None,
    run: RunOption = None,
    site: SiteOption = None,
    near: NearOption = None,
    bbox: BboxOption = None,
    return_period: ReturnPeriodOption = None,
    lam: LambdaOption = None,
    crest_model: CrestModelOption = None,
    method: MethodOption = None,
    extra: WithOption = None,
    by: ByOption = None,
    out: ExportOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Print or export design crests, in metres above the mean water level.

    Repeat --site, --return-period, --lambda, --crest-model, --method or --with to give several.
    """
    from stormcrest.catalog.lookup import find_runs, no_run_yet, open_root
    from stormcrest.catalog.query import design_rows
    from stormcrest.catalog.selection import Selection
    from stormcrest.cli.tabulate import print_query, say_distance
    from stormcrest.outputs.notes import DECK_NOTE, SECTOR_NOTE

    selection = Selection(
        site=site,
        near=parse_numbers("--near", near, "37.7,-122.8"),
        bbox=parse_numbers("--bbox", bbox, "-11,38,-9,41"),
        method=method,
        crest_model=crest_model,
        lam=lam,
        return_period=return_period,
    )
    if out is not None and format != Format.TABLE:
        raise InputError("The ending of --out chooses the file's format. Leave out --format.")
    root = open_root(catalog)
    found_runs, more_columns = find_runs(root, study, run), extra or ()
    if out is None:
        rows = design_rows(root, found_runs, selection, more_columns, by)
        say_distance(rows.distance_km)
        print_query(rows, format)
        omissions = rows.omissions if found_runs else [no_run_yet(root)]
    else:
        from stormcrest.outputs.exports.registry import write_export

        export, files = write_export(out, root, found_runs, selection, more_columns, by)
        say_distance(export.distance_km)
        say(f"Wrote {' and '.join(files)}.")
        omissions = export.omissions
    for omission in omissions:
        say(omission)
    if any(name.startswith("deck_") for name in more_columns):
        say(DECK_NOTE)
    if by == "sector":
        say(SECTOR_NOTE)


def sites(
    catalog: CatalogArgument,
    study: StudyOption = None,
    run: RunOption = None,
    extra: WithOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Print each site's record, fit and status."""
    from stormcrest.catalog.lookup import find_runs, no_run_yet, open_root
    from stormcrest.catalog.query import site_rows
    from stormcrest.cli.tabulate import print_query

    root = open_root(catalog)
    found_runs = find_runs(root, study, run)
    print_query(site_rows(root, found_runs, extra or ()), format)
    if not found_runs:
        say(no_run_yet(root))


def runs(
    catalog: CatalogArgument, study: StudyOption = None, format: FormatOption = Format.TABLE
) -> None:
    """List the completed runs, each study's oldest first."""
    from stormcrest.catalog.lookup import no_run_yet, open_root
    from stormcrest.catalog.query import run_rows
    from stormcrest.cli.tabulate import print_query

    root = open_root(catalog)
    rows = run_rows(root, study)
    print_query(rows, format)
    if not rows.batches:
        say(no_run_yet(root))
