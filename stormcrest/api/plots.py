"""The report's figures, on matplotlib axes.

Each function takes a catalog, as `open_catalog` gives it or as its folder or URL. It draws on `ax`,
or else on a new pyplot figure, and returns the axes. `study` and `run` are as in a query.
"""

import textwrap
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from stormcrest.api.catalog import CatalogLike, open_view
from stormcrest.core.errors import InputError
from stormcrest.outputs.design_wave import headline_wave
from stormcrest.outputs.figures import region as _region
from stormcrest.outputs.figures import wave as _wave
from stormcrest.outputs.figures.registry import SITE_FIGURES
from stormcrest.outputs.formatting import printable
from stormcrest.outputs.view import SiteView

__all__ = [
    "bases",
    "curves",
    "design_wave",
    "lambdas",
    "region",
    "series",
    "storm",
    "thresholds",
    "weibull",
]

_Name = str | None


def series(
    catalog: CatalogLike,
    site: _Name = None,
    *,
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """Hs over the whole record, with its storms and gaps."""
    return _draw("series", _site(catalog, site, study, run), ax)


def storm(
    catalog: CatalogLike,
    site: _Name = None,
    *,
    rank: int = 1,
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """The storm with the `rank`th highest peak, and its equivalent power storms."""
    found = _site(catalog, site, study, run)
    if (count := found.largest_storms.size) and rank not in range(1, count + 1):
        raise InputError(f"rank is {rank!r}. Give a whole number from 1 to {count}.")
    return _draw("storm", found, ax, int(rank))


def weibull(
    catalog: CatalogLike,
    site: _Name = None,
    *,
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """The observed and the fitted tail of Hs, on Weibull paper."""
    return _draw("weibull", _site(catalog, site, study, run), ax)


def bases(
    catalog: CatalogLike,
    site: _Name = None,
    *,
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """The storms' bases against their peaks."""
    return _draw("bases", _site(catalog, site, study, run), ax)


def curves(
    catalog: CatalogLike,
    site: _Name = None,
    *,
    by: Literal["crest_model", "method"] = "crest_model",
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """R(η) with its interval, the record's own curve, and the other crest models or methods."""
    _check_choice("by", by, ("crest_model", "method"))
    return _draw("curves", _site(catalog, site, study, run), ax, by)


def lambdas(
    catalog: CatalogLike,
    site: _Name = None,
    *,
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """The headline crest at each storm shape λ."""
    return _draw("lambdas", _site(catalog, site, study, run), ax)


def thresholds(
    catalog: CatalogLike,
    site: _Name = None,
    *,
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """The crests of eps and storm-pot at each threshold of their fits."""
    return _draw("thresholds", _site(catalog, site, study, run), ax)


def design_wave(
    catalog: CatalogLike,
    site: _Name = None,
    *,
    view: Literal["history", "section", "profile"] = "history",
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """The wave of the headline crest: its surface in time, its flow, or the velocity under it."""
    _check_choice("view", view, tuple(_wave.VIEWS))
    found = _site(catalog, site, study, run)
    wave = headline_wave(found).wave
    _wave.VIEWS[view](ax := _axes(ax), wave)
    return _named(ax, found)


def region(
    catalog: CatalogLike,
    *,
    show: Literal["crest", "uncertainty"] = "crest",
    ax: Axes | None = None,
    study: _Name = None,
    run: _Name = None,
) -> Axes:
    """A map of the headline crest, or of the width of its interval."""
    _check_choice("show", show, tuple(_region.MAPS))
    results = open_view(catalog, study, run)
    if not _region.has_map(results, show):
        needed = "a crest" if show == "crest" else "an interval"
        raise InputError(f"There is no map to draw: no site has both a position and {needed}.")
    _region.MAPS[show](ax := _axes(ax), results, _region.chart_of(results))
    if results.synthetic:
        _lead_title(ax, "synthetic" if results.synthetic == "all" else "partly synthetic")
    return ax


def _site(catalog: CatalogLike, site: _Name, study: _Name, run: _Name) -> SiteView:
    results = open_view(catalog, study, run)
    if site is None and results.run.sites > 1:
        raise InputError(f"The run has {results.run.sites:,} sites. Give the name of one.")
    return SiteView(results, 0 if site is None else results.positions([str(site)])[0])


def _draw(name: str, site: SiteView, ax: Axes | None, *choices: Any) -> Axes:
    figure = SITE_FIGURES[name]
    if reason := figure.lack(site):
        raise InputError(f"Site {site.name!r} has no {name} plot: {reason}.")
    figure.draw(ax := _axes(ax), site, *choices)
    return _named(ax, site)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _named(ax: Axes, site: SiteView) -> Axes:
    """A figure that leaves the report takes its site's name and warnings along."""
    name = printable(site.name) + (
        " (synthetic)" if site.source["options"].get("synthetic") else ""
    )
    (flags,) = site.results.flags(np.array([site.position]))
    warnings = textwrap.wrap(f"flags: {', '.join(flags)}", 60) if flags else []
    _lead_title(ax, name, *warnings)
    return ax


def _lead_title(ax: Axes, *lines: str) -> None:
    title = "\n".join([*lines, ax.get_title("left")])
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False, usetex=False)


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} is {value!r}. Choose from {', '.join(choices)}.")
