"""Draw a report: choose the sites to detail, hand their figures to the workers, fill the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from stormcrest.catalog.layout import Root
from stormcrest.catalog.runs import Run
from stormcrest.catalog.workspace import MapTasks, map_here
from stormcrest.outputs.report.overview import choose_details, describe_region
from stormcrest.outputs.report.page import render_page
from stormcrest.outputs.view import RunView, SiteView

SUFFIXES = (".html", ".htm")


@dataclass(frozen=True)
class _Drawing:
    """The figures of one site, or with no position the maps."""

    root: Root
    run: Run
    position: int | None
    with_flow: bool  # the dearest figure, which only the first site gets


def draw_report(
    results: RunView, asked: Sequence[int] = (), map_tasks: MapTasks = map_here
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
    from stormcrest.outputs.report.pictures import map_pictures
    from stormcrest.outputs.report.site import describe_site

    results = RunView(drawing.root, drawing.run)
    if drawing.position is None:
        return map_pictures(results)
    return describe_site(SiteView(results, drawing.position), drawing.with_flow)
