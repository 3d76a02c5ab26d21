"""A site's environmental contours of Hs and Tp."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps

from stormcrest.outputs.figures.style import ACCENT, MUTED, finish, legend, years
from stormcrest.outputs.view import SiteView

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_contours(axes: Axes, site: SiteView) -> None:
    """The IFORM contour of each return period, and the storm peaks with their median Tp."""
    view = site.run_view
    periods = view.axis("return_period")
    hs, tp = (site.get("contours", name, "return_period") for name in ("hs", "tp"))
    shades = colormaps["YlGnBu"](np.linspace(0.95, 0.4, len(periods)))
    for at, shade in zip(np.argsort(periods)[::-1], shades, strict=True):
        width = 2 if periods[at] == view.headline.return_period else 1.1
        label = f"{years(periods[at])} year{'' if periods[at] == 1 else 's'}"
        axes.plot(tp[at], hs[at], color=shade, linewidth=width, label=label)
    peaks = (site.get("design", name, "return_period") for name in ("hs_tp", "hs"))
    axes.plot(*peaks, "o", color=ACCENT, markersize=3.5, label="storm peaks")
    axes.set(xlabel="peak period Tp (s)", ylabel="Hs (m)", xlim=(0, None), ylim=(0, None))
    axes.grid(color=MUTED, alpha=0.2)
    legend(axes, "upper left", labelspacing=0.25, handlelength=1.2)
    finish(axes, "Environmental contours")
