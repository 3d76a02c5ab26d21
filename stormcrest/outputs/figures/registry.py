"""A site's figures by name, with what each needs of the site."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormcrest.outputs.figures import contours, crests, populations, record, storm_peaks
from stormcrest.outputs.view import SiteView


@dataclass(frozen=True)
class SiteFigure:
    """How to draw a figure, and how to tell that a site cannot have it."""

    draw: Callable[..., None]  # takes the axes, the site and any choices of its own
    why_missing: Callable[[SiteView], str | None]  # the reason, or None if it can be drawn


def _no_series(site: SiteView) -> str | None:
    if site.source.archive is None:
        return "it is a published climate, with no record"
    return "it has no usable Hs" if site.record is None else None


def _no_result(site: SiteView) -> str | None:
    status = site.get("design", "status")
    return None if status == "ok" else f"it has no result ({status})"


def _no_fit(site: SiteView) -> str | None:
    return _no_result(site) or _no_series(site)


def _no_storms(site: SiteView) -> str | None:
    sparse = "its samples are too far apart to show storms"
    return _no_fit(site) or (None if site.largest_storms.size else sparse)


def _no_crest(site: SiteView) -> str | None:
    missing = np.isnan(site.get("design", "crest"))
    return _no_result(site) or ("it has no headline crest" if missing else None)


def _no_lambdas(site: SiteView) -> str | None:
    if not site.run_view.uses_lambda:
        return f"the method {site.run_view.headline.method} has no λ"
    return "the study has only one λ" if len(site.run_view.axis("lam")) < 2 else _no_crest(site)


def _no_thresholds(site: SiteView) -> str | None:
    missing = np.isnan(site.get("fit", "eps_by_threshold")).all()
    return _no_fit(site) or ("no threshold gives a crest" if missing else None)


def _no_cyclones(site: SiteView) -> str | None:
    return _no_fit(site) or (None if site.has_cyclones else "no cyclones are fitted there")


def _no_contours(site: SiteView) -> str | None:
    if "contours" not in site.run_view.run.tables:
        return "its study does not set design_basis = true in [analysis]"
    missing = not site.has_values("contours", "hs")
    return _no_result(site) or ("its periods have no distribution" if missing else None)


def _no_storm_peaks(site: SiteView) -> str | None:
    stored = site.run_view.stores("curves", "hs_level")
    return _no_result(site) or (None if stored else "an earlier release made its run")


SITE_FIGURES = {
    "series": SiteFigure(record.draw_series, _no_series),
    "storm": SiteFigure(record.draw_storm, _no_storms),
    "weibull": SiteFigure(record.draw_weibull, _no_fit),
    "populations": SiteFigure(populations.draw_populations, _no_cyclones),
    "bases": SiteFigure(record.draw_bases, _no_storms),
    "curves": SiteFigure(crests.draw_curves, _no_result),
    "lambdas": SiteFigure(crests.draw_lambdas, _no_lambdas),
    "thresholds": SiteFigure(crests.draw_thresholds, _no_thresholds),
    "contours": SiteFigure(contours.draw_contours, _no_contours),
    "height_curves": SiteFigure(storm_peaks.draw_height_curves, _no_storm_peaks),
    "peak_densities": SiteFigure(storm_peaks.draw_peak_densities, _no_storm_peaks),
}
