"""How the peaks of a site's equivalent storms are distributed, by the estimate of its climate."""

import math

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.numerics import (
    TINY,
    cubic_weights,
    floored_log,
    position_on,
    safe_log,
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
    falling = np.concatenate([above, sea.storms_per_year[lams, ESTIMATE] / sea.grid.peak_widths])
    at_levels = np.exp([np.interp(levels, peaks, each) for each in safe_log(falling)])
    per_metre = at_levels[len(above) :]

    fields = {"peak_level": levels}
    fields |= zip(
        ("ordinary_storm_rate", "cyclone_storm_rate"), at_levels[: len(above)], strict=False
    )
    fields["peak_density"] = per_metre / np.maximum(sea.peak_rates[lams, :1], TINY)

    to_levels = cubic_weights(position_on(peaks, levels), peaks.size)
    over_rate = per_metre[:, None] / assessment.design_rates[:, None]  # λ × return period × level
    models = {
        "storm_peak_density": assessment.crests,
        "hmax_storm_peak_density": assessment.heights,
    }
    for name, model in models.items():
        waves = np.exp(_log_waves_above_design(model, assessment.design_rates)[:, lams] @ to_levels)
        fields[name] = -np.expm1(-waves) * over_rate
    return fields


def _log_waves_above_design(model: LongTermModel, design_rates: Array) -> Array:
    """ln N of Borgman's integral at each return level of `eps`, law × λ × return period × peak.

    It is NaN where that level is off the grid.
    """
    grid = model.short_term.levels
    design = model.free_level_at(model.estimate_rates, design_rates)
    weights = cubic_weights(position_on(grid, design).ravel(), grid.size).T
    log_waves = weights.reshape(*design.shape, grid.size) @ floored_log(model.waves_above)
    log_waves[(design == 0) | (design == np.inf)] = np.nan
    return log_waves
