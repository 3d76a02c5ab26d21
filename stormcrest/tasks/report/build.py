"""The report stage: which sites to detail, the work for the workers, and the file."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root
from stormcrest.catalog.outputs import check_not_inputs, suffix_of
from stormcrest.catalog.results import CatalogLike, RunResults, SiteResults, open_results
from stormcrest.catalog.runs import Run
from stormcrest.tasks.report.overview import choose_details, describe_region
from stormcrest.tasks.report.page import render_page
from stormcrest.tasks.workspace import MapTasks, Workspace, map_here

SUFFIXES = (".html", ".htm")


@dataclass(frozen=True)
class _Drawing:
    """The figures of one site, or with no position the maps."""

    root: Root
    run: Run
    position: int | None
    with_flow: bool  # the dearest figure, which only the first site gets


def report(
    catalog: CatalogLike,
    out: str | os.PathLike[str],
    *,
    study: str | None = None,
    run: str | None = None,
    site: str | Sequence[str] = (),
) -> None:
    """Write a run's report to the HTML file `out`. `site` names more sites to show in detail."""
    suffix_of("out", out := os.fspath(out), SUFFIXES)
    results = open_results(catalog, study, run)
    check_not_inputs(results.root, [out])
    names = [site] if isinstance(site, str | int) else site
    page = draw_report(results, results.positions([str(name) for name in names]))
    storage.write_bytes(storage.absolute(out), page)


def store_report(workspace: Workspace, run: Run) -> None:
    page = draw_report(RunResults(workspace.root, run), map_tasks=workspace.map_tasks)
    workspace.root.write(run.report, page)


def draw_report(
    results: RunResults, asked: Sequence[int] = (), map_tasks: MapTasks = map_here
) -> bytes:
    details = choose_details(results, asked)
    is_region = results.run.sites > 1
    wanted = [*details, *[None] * is_region]
    drawings = [_Drawing(results.root, results.run, each, each == wanted[0]) for each in wanted]
    drawn = map_tasks(_draw, drawings)
    region = describe_region(results, details, maps=drawn.pop()) if is_region else None
    return render_page(results, region, drawn)


def _draw(drawing: _Drawing) -> Any:
    # Only the workers pay for matplotlib.
    from stormcrest.tasks.report.pictures import map_pictures
    from stormcrest.tasks.report.site import describe_site

    results = RunResults(drawing.root, drawing.run)
    if drawing.position is None:
        return map_pictures(results)
    return describe_site(SiteResults(results, drawing.position), drawing.with_flow)
