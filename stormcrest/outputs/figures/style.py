"""What all figures share. The first colours are Okabe and Ito's, for colour-blind readers."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import NullLocator

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SEA, PALE_SEA, MUTED, INK, ACCENT = "#0b4f79", "#9dbfd6", "#8a8f98", "#1d2730", "#d55e00"
# For further lines, in turn.
OTHERS = ("#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#8a8f98", "#7a5195", "#a6761d")


def finish(axes: Axes, title: str) -> None:
    """Give a figure its title, and drop the top and right of its frame."""
    axes.set_title(title, loc="left", fontsize="medium")
    if hasattr(axes, "spines"):  # the report's own axes have no such lines
        axes.spines[["top", "right"]].set_visible(False)


def legend(axes: Axes, place: Any, **options: Any) -> None:
    axes.legend(loc=place, frameon=False, fontsize="small", **options)


def years(period: float) -> str:
    """A return period as a label, such as "10,000"."""
    return f"{period:,.10g}"


def return_period_axis(axes: Axes, shortest: float, longest: float) -> None:
    """Make x the logarithm of the return period in years, with a grid line at each decade."""
    decades = 10.0 ** np.arange(np.ceil(np.log10(shortest)), np.log10(longest) - 0.1)
    axes.set(xscale="log", xlim=(shortest, longest), xlabel="return period R (years)")
    axes.set_xticks(decades, map(years, decades))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(color=MUTED, alpha=0.2)
