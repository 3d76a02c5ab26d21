"""A site's R(Hs) and R(Hmax), and the peaks of the storms that bring its design waves."""

from typing import TYPE_CHECKING

import numpy as np

from stormcrest.outputs.figures.style import (
    ACCENT,
    MUTED,
    OTHERS,
    SEA,
    finish,
    legend,
    return_period_axis,
    years,
)
from stormcrest.outputs.view import SiteView

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_height_curves(axes: Axes, site: SiteView) -> None:
    """R(Hs) and R(Hmax) by the first height model, with the design table's values and intervals."""
    periods = site.run_view.axis("return_period")
    shortest, longest = min(0.5, min(periods) / 2), 3 * max(periods)
    for name, label, colour in (("hmax", "Hmax", OTHERS[0]), ("hs", "storm peak Hs", SEA)):
        levels = site.get("curves", f"{name}_level")
        curve = np.atleast_2d(site.get("curves", f"{name}_return_period"))[0]
        in_view = curve < 10 * longest
        axes.plot(curve[in_view], levels[in_view], color=colour, linewidth=2, label=label)
        value, lower, upper = (
            site.get("design", name + end, "return_period").reshape(len(periods), -1)[:, 0]
            for end in ("", "_lower", "_upper")
        )
        axes.plot(periods, value, "o", color=colour, markersize=4)
        axes.vlines(periods, lower, upper, color=colour, linewidth=0.8)
    return_period_axis(axes, shortest, longest)
    axes.set(ylabel="height (m)", ylim=(0, None))
    legend(axes, "upper left", labelspacing=0.25)
    finish(axes, "R(Hs) and R(Hmax)")


def draw_peak_densities(axes: Axes, site: SiteView) -> None:
    """The density of the peak Hs of all storms, and of those that pass the headline's waves."""
    levels, period = site.get("fit", "peak_level"), years(site.run_view.headline.return_period)
    densities = (
        ("peak_density", "all storms", MUTED),
        ("storm_peak_density", f"those above the {period}-year crest", ACCENT),
        ("hmax_storm_peak_density", f"those above the {period}-year Hmax", OTHERS[0]),
    )
    for name, label, colour in densities:
        axes.plot(levels, np.atleast_2d(site.get("fit", name))[0], color=colour, label=label)
    axes.set(xlabel="storm peak Hs (m)", ylabel="probability density (1/m)")
    axes.set_ylim(0, 1.3 * axes.get_ylim()[1])  # room for the legend
    axes.grid(color=MUTED, alpha=0.2)
    legend(axes, "upper right", labelspacing=0.25)
    finish(axes, "Densities of storm peaks")
