"""The report's figures, on matplotlib axes.

The headline crest is the 10,000-year crest by `eps`, `forristall-3d` and λ = 1. Where a study does
not ask for one of those, its longest return period or its first listed value stands in. A study's
`headline_return_period` chooses another return period.
"""

import textwrap
from typing import Any, Literal

from matplotlib.axes import Axes

from stormcrest.api.catalog import CatalogLike, open_view
from stormcrest.core.errors import InputError
from stormcrest.outputs.design_wave import headline_wave
from stormcrest.outputs.figures import region as _region
from stormcrest.outputs.figures import wave as _wave
from stormcrest.outputs.figures.registry import SITE_FIGURES
from stormcrest.outputs.formatting import graded_flags, printable
from stormcrest.outputs.view import SiteView

__all__ = [
    "bases",
    "contours",
    "curves",
    "design_wave",
    "lambdas",
    "populations",
    "region",
    "series",
    "storm",
    "thresholds",
    "weibull",
]


def series(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot Hs (m) over the whole record, with its storms and gaps.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    return _draw("series", _site(catalog, site, study, run), ax)


def storm(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    rank: int = 1,
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot one storm's Hs (m) against hours, with its equivalent power storm at each λ.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        rank: Which storm, by its peak Hs: 1 is the highest.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    found = _site(catalog, site, study, run)
    if (count := found.largest_storms.size) and rank not in range(1, count + 1):
        raise InputError(f"rank is {rank!r}. Give a whole number from 1 to {count}.")
    return _draw("storm", found, ax, int(rank))


def weibull(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot the observed and the fitted tail of Hs (m), on Weibull paper.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    return _draw("weibull", _site(catalog, site, study, run), ax)


def populations(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot storm peak Hs (m) against return period (years), for ordinary storms and for cyclones.

    Their sum is drawn too, with the observed storms shaded by their chance of being a cyclone.
    A site at which no cyclones are fitted is refused.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    return _draw("populations", _site(catalog, site, study, run), ax)


def bases(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot the equivalent storms' bases (hours) against their peak Hs (m).

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    return _draw("bases", _site(catalog, site, study, run), ax)


def curves(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    by: Literal["crest_model", "method"] = "crest_model",
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot the crest η (m) against its return period R (years), with its interval.

    The record's own curve, which needs no fit, is drawn beside it.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        by: Whether the other curves are those of each "crest_model" or of each "method".
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    _check_choice("by", by, ("crest_model", "method"))
    return _draw("curves", _site(catalog, site, study, run), ax, by)


def lambdas(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot the headline crest (m) and its interval at each storm shape λ.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    return _draw("lambdas", _site(catalog, site, study, run), ax)


def thresholds(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot the crests (m) of `eps` and `storm-pot` against the threshold (m) of their fits.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    return _draw("thresholds", _site(catalog, site, study, run), ax)


def contours(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot the IFORM contours of Hs (m) and Tp (s), for a study with `design_basis = true`.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    return _draw("contours", _site(catalog, site, study, run), ax)


def design_wave(
    catalog: CatalogLike,
    site: str | None = None,
    *,
    view: Literal["history", "section", "profile"] = "history",
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Plot the wave that has the headline crest.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        site: The site's name. It may be left out if the run has only one site.
        view: "history" for the surface (m) in time (s), "section" for the flow (m/s) at the
            instant of the crest, or "profile" for the velocity (m/s) under the crest.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    _check_choice("view", view, tuple(_wave.VIEWS))
    found = _site(catalog, site, study, run)
    wave = headline_wave(found).wave
    ax = _axes(ax)
    _wave.VIEWS[view](ax, wave)
    return _label_with_site(ax, found)


def region(
    catalog: CatalogLike,
    *,
    show: Literal["crest", "uncertainty"] = "crest",
    ax: Axes | None = None,
    study: str | None = None,
    run: str | None = None,
) -> Axes:
    """Map the headline crest, or its uncertainty.

    Where distant sites would shrink a grid to a dot, the map is of the largest such grid, and says
    how many sites lie outside it.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        show: "crest" for the crest (m), or "uncertainty" for the width of its interval, in
            percent of the crest.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.

    Returns:
        The axes.
    """
    _check_choice("show", show, tuple(_region.MAPS))
    run_view = open_view(catalog, study, run)
    if not _region.has_map(run_view, show):
        needed = "a crest" if show == "crest" else "an interval"
        raise InputError(f"There is no map to draw: no site has both a position and {needed}.")
    ax = _axes(ax)
    _region.MAPS[show](ax, run_view, _region.base_maps_of(run_view, show)[0])
    if run_view.synthetic:
        _prefix_title(ax, "synthetic" if run_view.synthetic == "all" else "partly synthetic")
    return ax


def _site(catalog: CatalogLike, site: str | None, study: str | None, run: str | None) -> SiteView:
    run_view = open_view(catalog, study, run)
    if site is None and run_view.run.sites > 1:
        raise InputError(f"The run has {run_view.run.sites:,} sites. Give the name of one.")
    return SiteView(run_view, 0) if site is None else run_view.site(str(site))


def _draw(name: str, site: SiteView, ax: Axes | None, *choices: Any) -> Axes:
    figure = SITE_FIGURES[name]
    if reason := figure.why_missing(site):
        raise InputError(f"Site {site.name!r} has no {name} plot: {reason}.")
    ax = _axes(ax)
    figure.draw(ax, site, *choices)
    return _label_with_site(ax, site)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _label_with_site(ax: Axes, site: SiteView) -> Axes:
    """Put the site's name and flags above the title, as the figure has no report around it."""
    name = printable(site.name)
    if site.source.synthetic:
        name += " (synthetic)"
    flags = site.flags
    warnings = textwrap.wrap(f"flags: {graded_flags(flags, ', ')}", 60) if flags else []
    _prefix_title(ax, name, *warnings)
    return ax


def _prefix_title(ax: Axes, *lines: str) -> None:
    title = "\n".join([*lines, ax.get_title("left")])
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False, usetex=False)


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} is {value!r}. Choose from {', '.join(choices)}.")
