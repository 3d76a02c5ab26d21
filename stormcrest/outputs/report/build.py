"""Draw a report: choose the sites to detail, hand their figures to the workers, fill the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from stormcrest.catalog.workspace import MapTasks, map_here
from stormcrest.outputs.report.overview import choose_details, describe_region
from stormcrest.outputs.report.page import render_page
from stormcrest.outputs.view import RunView, SiteView

SUFFIXES = (".html", ".htm")


@dataclass(frozen=True)
class _Drawing:
    """One worker's job: the figures of the site at `position`, or with None the maps."""

    view: RunView  # jobs in one process share what it has read
    position: int | None
    in_full: bool  # with the further figures, which only the first site gets


def draw_report(view: RunView, asked: Sequence[int] = (), map_tasks: MapTasks = map_here) -> bytes:
    """A run's report as HTML. `asked` holds the positions of more sites to show in detail."""
    if view.run.sites == 1:
        return render_page(view, view.sources, None, _draw_one(view, 0, map_tasks))
    details = choose_details(view, asked)
    drawings = [
        _Drawing(view, position, in_full=number == 0) for number, position in enumerate(details)
    ]
    *sites, maps = map_tasks(_draw, [*drawings, _Drawing(view, None, in_full=False)])
    return render_page(view, view.sources, describe_region(view, details, maps), sites)


def draw_site_report(site: SiteView) -> bytes:
    """The report of one site as HTML, with nothing of the run's other sites."""
    view = site.run_view
    return render_page(view, [site.source_alone], None, _draw_one(view, site.position, map_here))


def _draw_one(view: RunView, position: int, map_tasks: MapTasks) -> list[Any]:
    return map_tasks(_draw, [_Drawing(view, position, in_full=True)])


def _draw(drawing: _Drawing) -> Any:
    # Only the workers pay for matplotlib.
    from stormcrest.outputs.report.pictures import map_pictures
    from stormcrest.outputs.report.site import describe_site

    if drawing.position is None:
        return map_pictures(drawing.view)
    return describe_site(SiteView(drawing.view, drawing.position), drawing.in_full)
