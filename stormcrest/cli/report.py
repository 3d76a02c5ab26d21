"""The command that writes a report."""

from typing import Annotated

from typer import Option

from stormcrest.cli.options import CatalogArgument, RunOption, StudyOption
from stormcrest.flows.console import say

Out = Annotated[str, Option(metavar="FILE.html", help="The file to write.")]
Sites = Annotated[
    list[str] | None, Option("--site", metavar="NAME", help="Also show this site in detail.")
]
Only = Annotated[
    bool, Option("--only", help="Report on the one --site alone, and leave out all other sites.")
]


def report(
    catalog: CatalogArgument,
    out: Out,
    study: StudyOption = None,
    run: RunOption = None,
    site: Sites = None,
    only: Only = False,
) -> None:
    """Write a run's report, as one HTML file that works offline.

    A region's highest and most doubtful sites are shown in detail. Repeat --site to add others.
    """
    from stormcrest.api.report import report as write_report
    from stormcrest.catalog import storage
    from stormcrest.outputs.destinations import suffix_of
    from stormcrest.outputs.report import build

    suffix_of("--out", out, build.SUFFIXES)
    write_report(catalog, out, study=study, run=run, site=site or (), only=only)
    say(f"Wrote {storage.public_url(out)}.")
