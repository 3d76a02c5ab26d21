"""Commands that read a catalog."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from stormcrest.flows.cli.options import (
    CatalogArgument,
    Format,
    FormatOption,
    RunOption,
    StudyOption,
    numbers,
)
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
By = Annotated[str | None, Option(metavar="month|sector", help="The headline crest of each.")]
Extra = Annotated[
    list[str] | None,
    Option("--with", metavar="NAME", help="Add a column. An unknown name lists the choices."),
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
    format: FormatOption = Format.TABLE,
) -> None:
    """Print design crests, in metres above the mean water level.

    Repeat --site, --return-period, --lambda, --crest-model, --method or --with to give several.
    """
    from stormcrest.catalog.query import design_rows, find_runs, open_catalog
    from stormcrest.catalog.selection import Selection
    from stormcrest.flows.headline import DECK_NOTE

    selection = Selection(
        site=site,
        near=numbers("--near", near, "37.7,-122.8"),
        bbox=numbers("--bbox", bbox, "-11,38,-9,41"),
        method=method,
        crest_model=crest_model,
        lam=lam,
        return_period=return_period,
    )
    root = open_catalog(catalog).root
    rows = design_rows(root, find_runs(root, study, run), selection, extra or (), by)
    if rows.distance_km >= 0:
        say(f"The nearest site is {rows.distance_km:,.1f} km away.")
    show(rows, format)
    if any(column.startswith("deck_") for column in rows.columns):
        say(DECK_NOTE)
    if by == "sector":
        say("A sector is 30° wide, about the direction that waves come from, clockwise from north.")


def sites(
    catalog: CatalogArgument,
    study: StudyOption = None,
    run: RunOption = None,
    extra: Extra = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Print each site's record, fit and status."""
    from stormcrest.catalog.query import find_runs, open_catalog, site_rows

    root = open_catalog(catalog).root
    show(site_rows(root, find_runs(root, study, run), extra or ()), format)


def runs(
    catalog: CatalogArgument, study: StudyOption = None, format: FormatOption = Format.TABLE
) -> None:
    """List the committed runs, each study's oldest first."""
    from stormcrest.catalog.query import open_catalog, run_rows

    show(run_rows(open_catalog(catalog).root, study), format)


def show(rows: "Rows", format: Format) -> None:
    from stormcrest.flows.tabulate import print_rows, records

    print_rows(rows.columns, records(rows.batches), format)
