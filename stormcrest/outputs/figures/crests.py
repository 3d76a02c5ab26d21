"""A site's design crests: R(η), and how they move with λ and with the threshold."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from stormcrest.core.constants import Array
from stormcrest.outputs.figures.style import (
    ACCENT,
    INK,
    MUTED,
    OTHERS,
    PALE_SEA,
    SEA,
    finish,
    legend,
    return_period_axis,
    years,
)
from stormcrest.outputs.view import SiteView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {"crest_model": "R(η) by crest model", "method": "R(η) by method"}


def draw_curves(axes: Axes, site: SiteView, by: str = "crest_model") -> None:
    """The headline R(η) in its interval, the record's own, and the other values of axis `by`."""
    view, eta = site.run_view, site.get("curves", "eta")
    chosen, period = getattr(view.headline, by), view.headline.return_period

    # The headline's curve, in its interval.
    curve = site.get("curves", "return_period")
    axes.plot(curve, eta, color=SEA, linewidth=2, zorder=3, label=chosen)
    band_top = _draw_band(axes, site, curve, eta)

    # What to compare it with.
    colours = cycle(OTHERS)
    for name, other in zip(view.axis(by), site.get("curves", "return_period", by), strict=True):
        if name != chosen and np.isfinite(other).any():
            axes.plot(other, eta, color=next(colours), linewidth=1.1, label=name)
    if np.isfinite(own := site.get("curves", "record_return_period")).any():
        axes.plot(
            own, eta, "o", color=INK, markersize=3.5, mfc="none", zorder=4, label="record, no fit"
        )

    # The headline crest itself.
    if np.isfinite(crest := site.get("design", "crest")):
        axes.plot(period, crest, "o", color=ACCENT, markersize=5, zorder=5)
        aside: dict[str, Any] = {"xytext": (-6, 6), "textcoords": "offset points", "ha": "right"}
        axes.annotate(f"{crest:.1f} m", (period, crest), color=ACCENT, weight="bold", **aside)

    # The frame reaches just above the highest level whose curve or interval is in view.
    shortest, longest = min(0.5, period / 2), max(1e5, 3 * period)
    top = min(1.03 * eta[curve <= longest].max(initial=eta[1]), eta[-1])
    top = max(top, 1.03 * band_top)
    return_period_axis(axes, shortest, longest)
    axes.set(ylabel="crest η above mean water level (m)", ylim=(eta[0], top))
    legend(axes, "upper left", labelspacing=0.25)
    finish(axes, _TITLES[by])


def _draw_band(axes: Axes, site: SiteView, curve: Array, eta: Array) -> float:
    """Draw the design table's intervals as bars, joined by a band. Return its highest crest.

    The curves table has bounds too. They are those of R at a given crest, and read the other way
    they are not the table's. Between two bars, the band keeps its distance from the curve.
    """
    order = np.argsort(site.run_view.axis("return_period"))
    periods = np.array(site.run_view.axis("return_period"))[order]
    crest, lower, upper = (each[order] for each in site.crest_interval("return_period"))
    if not np.isfinite(lower + upper).any():
        return 0.0
    axes.vlines(periods, lower, upper, color=SEA, linewidth=0.8, alpha=0.6)

    between = (curve > periods[0]) & (curve < periods[-1]) & ~np.isin(curve, periods)
    places, middle = np.append(periods, curve[between]), np.append(crest, eta[between])
    rising = np.argsort(places)
    low, high = (
        (middle + np.interp(np.log(places), np.log(periods), end - crest))[rising]
        for end in (lower, upper)
    )
    label = f"{site.run_view.confidence_label} interval"
    axes.fill_between(places[rising], low, high, color=PALE_SEA, alpha=0.5, lw=0, label=label)
    return float(np.nanmax(upper))


def draw_lambdas(axes: Axes, site: SiteView) -> None:
    """The headline crest at each storm shape λ, with its interval."""
    order = np.argsort(site.run_view.axis("lam"))
    lams = np.array(site.run_view.axis("lam"))[order]
    crest, lower, upper = (each[order] for each in site.crest_interval("lam"))
    places = np.arange(len(lams))
    axes.vlines(places, lower, upper, color=PALE_SEA, linewidth=6)
    axes.plot(places, crest, "o", color=SEA)
    for place in places[np.isfinite(crest)]:
        point = place, crest[place]
        axes.annotate(f"{point[1]:.2f}", point, (7, -3), textcoords="offset points", color=SEA)
    axes.set_xticks(places, [f"{lam:g}" for lam in lams])
    axes.set(xlabel="storm shape λ", xlim=(-0.5, len(lams) - 0.3))
    _crest_axis(axes, site)
    finish(axes, "Sensitivity to λ")


def draw_thresholds(axes: Axes, site: SiteView) -> None:
    """The crest of eps, and of storm-pot, fitted from each of their four thresholds."""
    fits = ("eps", "eps: threshold on Hs", SEA), ("pot", "storm-pot: on the crest", OTHERS[0])
    used = []
    for name, label, colour in fits:
        levels, crests = (site.get("fit", name + end) for end in ("_threshold", "_by_threshold"))
        if np.isfinite(crests).any():
            order = np.argsort(levels)
            axes.plot(levels[order], crests[order], "o-", color=colour, markersize=4, label=label)
            used.append((levels[0], crests[0]))  # the first trial is the one that counts
    axes.plot(
        *zip(*used, strict=True), "o", color=ACCENT, markersize=10, mfc="none", label="the one used"
    )
    axes.set(xlabel="threshold of the fit (m)")
    axes.margins(x=0.08)
    _crest_axis(axes, site, headroom=0.4)
    legend(axes, "upper left", labelspacing=0.25)
    finish(axes, "Sensitivity to the threshold")


def _crest_axis(axes: Axes, site: SiteView, headroom: float = 0) -> None:
    """Label the crest's axis, and make it span ±5%: a centimetre must not look like a slope.

    `headroom` adds that share of the span at the top, for a legend.
    """
    low, high = axes.get_ylim()
    middle = (low + high) / 2
    reach = max(0.55 * (high - low), 0.05 * middle)
    period = years(site.run_view.headline.return_period)
    axes.set(ylabel=f"{period}-year crest (m)")
    axes.set_ylim(middle - reach, middle + reach * (1 + 2 * headroom))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.grid(axis="y", color=MUTED, alpha=0.2)
