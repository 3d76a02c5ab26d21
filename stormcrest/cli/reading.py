"""Commands that read a catalog."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from stormcrest.cli.options import (
    CatalogArgument,
    Format,
    FormatOption,
    RunOption,
    StudyOption,
    numbers,
)
from stormcrest.core.errors import InputError
from stormcrest.flows.console import say

if TYPE_CHECKING:
    from stormcrest.catalog.query import Rows

Sites = Annotated[list[str] | None, Option("--site", metavar="NAME", help="Only this site.")]
Near = Annotated[str | None, Option(metavar="LAT,LON", help="Only the nearest site.")]
Box = Annotated[str | None, Option(metavar="W,S,E,N", help="Only the sites in this box.")]
Periods = Annotated[list[float] | None, Option(metavar="YEARS", help="Only this return period.")]
Lambdas = Annotated[
    list[float] | None, Option("--lambda", metavar="NUMBER", help="Only this storm shape.")
]
Models = Annotated[list[str] | None, Option(metavar="NAME", help="Only this crest model.")]
Methods = Annotated[list[str] | None, Option(metavar="NAME", help="Only this long-term method.")]
By = Annotated[str | None, Option(metavar="month|sector", help="The crest of each, by eps.")]
Extra = Annotated[
    list[str] | None,
    Option("--with", metavar="NAME", help="Add a column. An unknown name lists the choices."),
]
Out = Annotated[
    str | None,
    Option(metavar="FILE", help="Write a .csv, .xlsx, .nc or .geojson file, and print no rows."),
]


def query(
    catalog: CatalogArgument,
    study: StudyOption = None,
    run: RunOption = None,
    site: Sites = None,
    near: Near = None,
    bbox: Box = None,
    return_period: Periods = None,
    lam: Lambdas = None,
    crest_model: Models = None,
    method: Methods = None,
    extra: Extra = None,
    by: By = None,
    out: Out = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Print or export design crests, in metres above the mean water level.

    Repeat --site, --return-period, --lambda, --crest-model, --method or --with to give several.
    """
    from stormcrest.catalog.lookup import find_runs, open_root
    from stormcrest.catalog.query import design_rows
    from stormcrest.catalog.selection import Selection
    from stormcrest.outputs.notes import DECK_NOTE, SECTOR_NOTE

    selection = Selection(
        site=site,
        near=numbers("--near", near, "37.7,-122.8"),
        bbox=numbers("--bbox", bbox, "-11,38,-9,41"),
        method=method,
        crest_model=crest_model,
        lam=lam,
        return_period=return_period,
    )
    if out is not None and format != Format.TABLE:
        raise InputError("The ending of --out chooses the file's format. Leave out --format.")
    root = open_root(catalog)
    asked = root, find_runs(root, study, run), selection, extra or (), by
    if out is None:
        rows = design_rows(*asked)
        _say_distance(rows.distance_km)
        show(rows, format)
        omissions = rows.omissions
    else:
        from stormcrest.outputs.exports.registry import write_export

        export, files = write_export(out, *asked)
        _say_distance(export.distance_km)
        say(f"Wrote {' and '.join(files)}.")
        omissions = export.omissions
    for omission in omissions:
        say(omission)
    if any(name.startswith("deck_") for name in extra or ()):
        say(DECK_NOTE)
    if by == "sector":
        say(SECTOR_NOTE)


def sites(
    catalog: CatalogArgument,
    study: StudyOption = None,
    run: RunOption = None,
    extra: Extra = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Print each site's record, fit and status."""
    from stormcrest.catalog.lookup import find_runs, open_root
    from stormcrest.catalog.query import site_rows

    root = open_root(catalog)
    show(site_rows(root, find_runs(root, study, run), extra or ()), format)


def runs(
    catalog: CatalogArgument, study: StudyOption = None, format: FormatOption = Format.TABLE
) -> None:
    """List the committed runs, each study's oldest first."""
    from stormcrest.catalog.lookup import open_root
    from stormcrest.catalog.query import run_rows

    show(run_rows(open_root(catalog), study), format)


def _say_distance(km: float) -> None:
    if km >= 0:
        say(f"The nearest site is {km:,.1f} km away.")


def show(rows: "Rows", format: Format) -> None:
    from stormcrest.cli.tabulate import print_rows
    from stormcrest.outputs.formatting import plain_rows

    print_rows(rows.columns, plain_rows(rows.batches), format)
