"""A site's two populations of storms: the ordinary ones, and tropical cyclones."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from stormcrest.outputs.figures.style import (
    ACCENT,
    INK,
    OTHERS,
    SEA,
    finish,
    legend,
    return_period_axis,
)
from stormcrest.outputs.view import SiteView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHORTEST, _LONGEST = 0.1, 1e5  # years
_SHADES = LinearSegmentedColormap.from_list("cyclone chance", ["white", ACCENT])


def draw_populations(axes: Axes, site: SiteView) -> None:
    """Storm peak Hs against return period: each population, their sum, and the observed storms."""
    levels = site.get("fit", "peak_level")
    ordinary, cyclones = (
        site.get("fit", f"{kind}_storm_rate").astype(float) for kind in ("ordinary", "cyclone")
    )
    curves = (
        ("all storms", ordinary + cyclones, "-", SEA, 2.6),
        ("ordinary storms", ordinary, "--", OTHERS[0], 1.5),
        ("cyclones", cyclones, "--", ACCENT, 1.5),
    )
    for label, rates, dashes, colour, width in curves:
        periods = 1 / np.maximum(rates, 1e-30)
        axes.plot(periods, levels, dashes, color=colour, linewidth=width, label=label)

    log_periods = -np.log(np.maximum(ordinary + cyclones, 1e-30))
    top = highest_in_view = np.interp(np.log(_LONGEST), log_periods, levels)
    if site.largest_storms.size:
        _mark_storms(axes, site)
        top = max(top, site.get("sites", "max_hs"))
    # The levels end at the limit if the storms in view would pass it.
    if (limit := site.get("sites", "hs_limit")) <= 1.001 * highest_in_view:
        axes.axhline(limit, color=INK, linewidth=0.9, linestyle=":", label="the depth's limit")

    return_period_axis(axes, _SHORTEST, _LONGEST)
    axes.set(ylabel="storm peak Hs (m)", ylim=(0, 1.08 * top))
    legend(axes, "upper left", labelspacing=0.25)
    finish(axes, "Ordinary storms and cyclones")


def _mark_storms(axes: Axes, site: SiteView) -> None:
    """The kth highest peak at 1/k of the observed years, shaded by its `cyclone_chance`."""
    periods = site.get("sites", "years") / np.arange(1, site.largest_storms.size + 1)
    in_view = periods >= _SHORTEST
    storms = site.largest_storms[in_view]
    shades = _SHADES(np.nan_to_num(site.get("storms", "cyclone_chance")[storms]))
    peaks = site.get("storms", "peak")[storms]
    axes.scatter(periods[in_view], peaks, 18, shades, edgecolors=INK, linewidths=0.4, zorder=3)
    for label, chance in (("observed, ordinary", 0.0), ("observed, surely a cyclone", 1.0)):
        axes.plot([], [], "o", color=INK, markersize=4.2, mfc=_SHADES(chance), mew=0.4, label=label)
