"""How the peaks of a site's equivalent storms are distributed, by the estimate of its climate."""

import math

import numpy as np

from stormcrest.core.compiled import compiled, single_precision
from stormcrest.core.constants import Array
from stormcrest.core.elementary import chance_of_any, exp, log
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.numerics import (
    LOWEST_RATE,
    TINY,
    cubic_at,
    cubics,
    position_on,
    safe_log,
    value_at,
)
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.storms.time_above import LEVELS

# The levels end at the peak with this return period, past nearly all storms of a design wave.
_LAST_YEARS = 1e7
EVEN_STEPS = np.linspace(0, 1, LEVELS)


def peak_once_in(sea: EquivalentSea, years: float) -> float:
    """The Hs in metres that a triangle's peak passes so often, up to what the depth can carry."""
    peak = np.interp(math.log(years), -safe_log(sea.peak_rates[sea.triangle]), sea.grid.peaks)
    return min(float(peak), sea.model.highest_hs)


def peak_levels(sea: EquivalentSea) -> Array:
    """Levels of Hs in metres from the storm threshold up, each a fixed factor above the last."""
    threshold = sea.grid.threshold
    return threshold * (peak_once_in(sea, _LAST_YEARS) / threshold) ** EVEN_STEPS


def peak_fields(assessment: Assessment) -> Fields:
    """The yearly storms above each level of the peak, and the densities of the peak per metre.

    With n(a) da storms a year of peak a, the density of all storms is n(a)/∫n da; Fedele & Arena
    (2010), eq. 14. That of the storms with a wave above the R-year level is n(a) P(a)/∫n P da,
    where P(a) is the chance of such a wave (eq. 27). By eq. 24 that integral is 1/R.
    """
    sea, lams = assessment.sea, assessment.requested_lams
    peaks, levels = sea.grid.peaks, peak_levels(sea)

    # The storms above each peak by population, and then those in a metre by λ.
    above = sea.storms_above(
        np.array([n[sea.triangle, ESTIMATE] for n in sea.storms_by_population])
    )
    falling = np.concatenate([above, sea.estimated_storms[lams] / sea.grid.peak_widths])
    between_peaks = np.interp(levels, peaks, np.arange(peaks.size))[None].repeat(len(falling), 0)
    at_levels = np.exp(value_at(safe_log(falling), between_peaks))
    per_metre = at_levels[len(above) :]

    fields = {"peak_level": levels}
    fields |= zip(
        ("ordinary_storm_rate", "cyclone_storm_rate"), at_levels[: len(above)], strict=False
    )
    fields["peak_density"] = per_metre / np.maximum(sea.peak_rates[lams, :1], TINY)

    on_peaks = position_on(peaks, levels)
    over_rate = per_metre[:, None] / assessment.design_rates[:, None]  # λ × return period × level
    for name, model, design in (
        ("storm_peak_density", assessment.crests, assessment.design_crests),
        ("hmax_storm_peak_density", assessment.heights, assessment.design_heights),
    ):
        on_levels = position_on(model.short_term.levels, design.free) + 0 * design.free
        fields[name] = _chances_between(model.waves_above, on_levels, on_peaks)[:, lams] * over_rate
    return fields


@compiled
@single_precision
def _chances_between(waves: Array, on_levels: Array, on_peaks: Array) -> Array:
    """P(a) = 1 − exp(−N) at positions on both grids, law × λ × return period × position.

    N is law × λ × level × peak, and ln N is interpolated by cubics. `on_levels` is law × λ ×
    return period, and NaN there gives NaN.
    """
    laws, lams, periods = on_levels.shape
    levels, peaks = waves.shape[2:]
    by_peak = np.empty((laws, lams, periods, 4, peaks), np.float32)
    weights = np.empty((laws, lams, periods, 4), np.float32)
    for law, lam, period in np.ndindex(on_levels.shape):
        first, of_nodes = cubic_at(float(on_levels[law, lam, period]), levels)
        for node in range(4):
            weights[law, lam, period, node] = of_nodes[node]
            for peak in range(peaks):
                by_peak[law, lam, period, node, peak] = waves[law, lam, first + node, peak]
    every = by_peak.reshape(-1)
    for i in range(every.size):
        every[i] = log(max(every[i], LOWEST_RATE))

    logs, weight = by_peak.reshape(-1, 4, peaks), weights.reshape(-1, 4)
    at_design = np.zeros((len(logs), peaks), np.float32)
    for row in range(len(logs)):
        for node in range(4):
            for peak in range(peaks):
                at_design[row, peak] += weight[row, node] * logs[row, node, peak]

    chances = cubics(at_design, on_peaks).reshape(-1)
    for i in range(chances.size):
        chances[i] = chance_of_any(exp(chances[i]))
    return chances.reshape(laws, lams, periods, on_peaks.size)
