"""What a site's fit rests on: its series, its storms, their bases, and the tail of Hs."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import MaxNLocator

from stormcrest.core.constants import HOUR, Array
from stormcrest.outputs.figures.style import (
    ACCENT,
    INK,
    MUTED,
    OTHERS,
    PALE_SEA,
    SEA,
    finish,
    legend,
)
from stormcrest.outputs.view import SiteView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKED_STORMS = 3

_COLUMNS = 900  # of the series: more than a page can show
# The shortest gaps that are shaded: in a series, and between an altimeter's passes.
_SHOWN_GAP_HOURS, _PASS_GAP_HOURS = 48, 60 * 24
_GAP_COLOUR = "#f6e3cf"


def draw_series(axes: Axes, site: SiteView) -> None:
    """Hs over the whole record, with its gaps, the storm threshold and each storm's peak."""
    record = site.record
    assert record is not None
    days = _date_numbers(record.time)
    longest = _PASS_GAP_HOURS if record.passes else _SHOWN_GAP_HOURS
    steps = np.diff(days)
    gaps = np.flatnonzero(steps > max(longest / 24, 4 * _median_step(steps)))
    if record.passes:
        axes.plot(days, record.hs, ".", color=SEA, markersize=2, rasterized=True, label="pass")
    else:
        axes.fill_between(*_envelope(days, record.hs, gaps), color=PALE_SEA, lw=0.4, label="Hs")
    if gaps.size:
        spans = list(zip(days[gaps], steps[gaps], strict=True))
        label = f"gap over {longest // 24} days"
        full_height = axes.get_xaxis_transform()
        axes.broken_barh(
            spans, (0, 0.85), transform=full_height, color=_GAP_COLOUR, lw=0, zorder=0, label=label
        )
    if np.isfinite(threshold := site.get("sites", "threshold")):
        axes.axhline(threshold, color=INK, linewidth=0.7, linestyle="--", label="storm threshold")
    if site.largest_storms.size:
        _mark_peaks(axes, site)
    locator = AutoDateLocator(minticks=3)
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    axes.set(ylabel="Hs (m)", ylim=(0, 1.25 * record.hs.max()))
    axes.margins(x=0.01)
    legend(axes, "upper left", ncols=4, markerscale=2, borderaxespad=0.1)
    finish(axes, "Significant wave height")


def _date_numbers(time: Array) -> Array:
    """Times as matplotlib's days."""
    return date2num(time.astype("datetime64[s]"))


def _median_step(steps: Array) -> float:
    return float(np.median(steps)) if steps.size else 0.0


def _envelope(days: Array, hs: Array, gaps: Array) -> tuple[Array, Array, Array]:
    """The time, lowest Hs and highest Hs of each column of the picture, with NaN at the gaps.

    `gaps` holds the index of the last sample before each gap.
    """
    columns = np.searchsorted(days, np.linspace(days[0], days[-1], _COLUMNS))
    starts = np.unique(np.concatenate([columns, gaps, gaps + 1]))
    breaks = np.searchsorted(starts, gaps + 1)
    lines = days[starts], np.minimum.reduceat(hs, starts), np.maximum.reduceat(hs, starts)
    time, low, high = (np.insert(line, breaks, np.nan) for line in lines)
    return time, low, high


def _mark_peaks(axes: Axes, site: SiteView) -> None:
    """Dot every storm's peak, and number the largest."""
    days = _date_numbers(site.get("storms", "peak_time")[site.largest_storms])
    peaks = site.get("storms", "peak")[site.largest_storms]
    axes.plot(days, peaks, ".", color=SEA, markersize=2, rasterized=True, label="storm peak")
    top = slice(MARKED_STORMS)
    axes.plot(days[top], peaks[top], "o", color=ACCENT, markersize=4)
    for rank, place in enumerate(zip(days[top], peaks[top], strict=True), 1):
        axes.annotate(str(rank), place, (4, -3), textcoords="offset points", color=ACCENT)


def draw_storm(axes: Axes, site: SiteView, rank: int = 1) -> None:
    """The storm with the `rank`th highest peak, and its equivalent power storm at each λ."""
    record = site.record
    assert record is not None
    storm = site.largest_storms[rank - 1]
    start, time, end, peak = (
        site.get("storms", name)[storm] for name in ("start", "peak_time", "end", "peak")
    )
    bases = site.get("storms", "base", "lam")[:, storm]

    # The record, over enough hours on each side of the peak to show the storm and its base.
    longer_side = np.array([time - start, end - time]).astype(float).max() / HOUR
    reach = max(0.6 * site.get("storms", "base")[storm], min(1.1 * longer_side, 96), 24)
    hours = (record.time - time.astype(np.int64)) / HOUR
    shown = np.abs(hours) <= reach
    hours, hs = hours[shown], record.hs[shown]
    steps = np.diff(hours)
    gaps = np.flatnonzero(steps > 2.5 * _median_step(steps)) + 1
    line = np.insert(hours, gaps, np.nan), np.insert(hs, gaps, np.nan)
    axes.plot(*line, ".-", color=SEA, linewidth=1.3, markersize=2.5, zorder=3, label="record")

    # The equivalent power storms, h(t) = a (1 − |2t/b|^λ), with peak a and base b.
    scaled_time = np.linspace(-1, 1, 81)  # 2t/b
    for lam, base, colour in zip(site.run_view.axis("lam"), bases, cycle(OTHERS), strict=False):
        shape = peak * (1 - np.abs(scaled_time) ** lam)
        axes.plot(scaled_time * base / 2, shape, color=colour, linewidth=1, label=f"λ = {lam:g}")

    axes.axhline(site.get("sites", "threshold"), color=INK, linewidth=0.7, linestyle="--")
    axes.set(xlabel="hours from the peak", ylabel="Hs (m)")
    axes.set(xlim=(-reach, reach), ylim=(0, 1.12 * peak))
    legend(axes, "upper left", handlelength=1, labelspacing=0.2, borderaxespad=0.1)
    finish(axes, f"{rank}. {time.item():%d %b %Y}, {peak:.2f} m")


def draw_weibull(axes: Axes, site: SiteView) -> None:
    """ln(−ln P) against ln(Hs − hl), on which a Weibull tail is a straight line.

    With cyclones the fitted tail is the sum of two populations, and bends away from that line.
    """
    levels = site.get("fit", "fit_level")
    location = np.nan_to_num(site.get("sites", "weibull_hl"))
    observed, fitted = (site.get("fit", f"{kind}_exceedance") for kind in ("observed", "fitted"))

    def paper_x(hs: Array) -> Array:
        return np.log(hs - location)

    def paper_y(share: Array) -> Array:
        return np.log(-np.log(np.clip(share.astype(float), 1e-30, 1 - 1e-9)))

    heights = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(levels[0], levels[-1]))
    heights = heights[(heights >= levels[0]) & (heights <= levels[-1])]
    label = "fitted tail, with cyclones" if site.has_cyclones else "fitted tail"
    axes.plot(paper_x(levels), paper_y(fitted), color=SEA, linewidth=1.8, label=label)
    axes.plot(
        paper_x(levels),
        paper_y(observed),
        "o",
        color=INK,
        markersize=3.5,
        mfc="none",
        label="record",
    )
    limits, powers = axes.get_ylim(), np.arange(1, 8)
    if site.has_cyclones:
        shape, scale = site.get("sites", "weibull_u"), site.get("sites", "weibull_w")
        line = shape * (paper_x(levels) - np.log(scale))
        axes.plot(paper_x(levels), line, "--", color=OTHERS[0], label="ordinary storms' Weibull")
    axes.set_xticks(paper_x(heights), [f"{height:g}" for height in heights])
    axes.set_yticks(paper_y(10.0**-powers), [f"10⁻{'⁰¹²³⁴⁵⁶⁷'[power]}" for power in powers])
    axes.set(xlabel="Hs (m)", ylabel="share of the time above Hs", ylim=limits)
    axes.grid(color=MUTED, alpha=0.2)
    legend(axes, "lower right" if site.has_cyclones else "upper left")
    finish(axes, "Weibull plot")


def draw_bases(axes: Axes, site: SiteView) -> None:
    """Each storm's base against its peak, with the mean base that the model uses."""
    peaks, bases = (site.get("storms", name)[site.largest_storms] for name in ("peak", "base"))
    axes.plot(peaks, bases, ".", color=PALE_SEA, markersize=3.5, rasterized=True, label="storm")
    levels = np.linspace(peaks[-1], peaks[0], 40)
    line = site.get("sites", "base_k1") * np.log(levels) + site.get("sites", "base_k2")
    if np.isfinite(line).all():
        axes.plot(levels, line, color=SEA, linewidth=1.8, label="the model's mean base")
    axes.set(xlabel="peak Hs (m)", ylabel="base (hours)", ylim=(0, None))
    legend(axes, "upper right")
    finish(axes, f"Bases against peaks, λ = {site.run_view.headline.lam:g}")
