"""Shorter bases for storms with round peaks, so that the model has as many storms as the record.

A round peak is matched by a very long triangle. Such triangles spend the record's time above a
level in too few storms, and so the crests of short return periods come out low. Hindcasts have
round peaks, as they smooth the wind.

Bases times a factor f give 1/f times the storms, each with f times the waves. The yearly rate is

    1/R(η) = Σ n(a)/f · (1 − exp(−f N(η, a)))

f is chosen so that this is the record's own rate, at the crest that the record passes once a year.
Further out the tail is steeper, only the tip of a storm counts, and the triangle is right again. So
f fades to 1 between the 3-year and the 30-year peak, and leaves the design crest alone.

Rayleigh's law and a wind sea's periods serve for both, so f depends on no setting.
"""

import math
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.bases import Shortening
from stormcrest.core.longterm.grid import PEAK_STEP, Grid
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.sea import EquivalentSea, StormModel
from stormcrest.core.longterm.short_term import SeaStates, ShortTermRates
from stormcrest.core.numerics import level_at_rate, safe_log
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.seastate.periods import named_periods
from stormcrest.core.shortterm.rayleigh import RAYLEIGH

# Bases are never lengthened: a model that is above its record errs on the safe side.
_FACTORS = np.geomspace(1, 0.3, 10)
_LOG_FADE_YEARS = np.log([3, 30])
_FEWEST_STORMS = 15  # above the crest that is matched; a short record takes a lower crest

# The crest is first looked for on this many levels, from this share of the peak of that rate.
_NEAR_LEVELS, _NEAR_SHARE = 16, 0.75
# Under this share of a level, a sea has less than one wave above it in ten thousand years.
_LOWEST_PEAK_SHARE = 0.56


def fit_shortening(
    model: StormModel, lams: tuple[float, ...], observed: ObservedStorms, ordinary: Array
) -> Shortening | None:
    """The factor on the bases of each λ that gives the model the record's 1-year crest.

    `model` has ordinary storms alone, and `ordinary` is each observed storm's chance of being one.
    """
    sea = EquivalentSea(model, lams, observed)
    storms, peaks = sea.storms_per_year[:, ESTIMATE], sea.grid.peaks  # λ × peak
    log_years = -safe_log(storms[sea.triangle, ::-1].cumsum()[::-1] - storms[sea.triangle] / 2)

    # The crest that the record passes at the chosen rate.
    rate = max(1, _FEWEST_STORMS / float(observed.years[ESTIMATE, 0]))
    as_frequent = float(np.interp(-math.log(rate), log_years, peaks))
    crest = _record_crest(sea.grid, observed, ordinary, rate, as_frequent)
    if not 0 < crest < math.inf:
        return None

    # The peaks between which the factor fades.
    full_below, none_above = np.interp(_LOG_FADE_YEARS, log_years, peaks).tolist()
    strength = Shortening(np.ones(len(lams)), full_below, none_above).strength(peaks)

    # The model's rate at that crest for each factor, λ × factor. It rises as the factor falls.
    seas = _in_thresholds(peaks.size).seas
    at_crest = ShortTermRates((RAYLEIGH,), np.array([crest / model.threshold]), seas).borgman_rate
    waves = sea.in_storms(at_crest / math.sqrt(model.threshold))[0]  # λ × 1 × peak
    trials = _FACTORS[:, None] ** strength
    rates = (-np.expm1(-trials * waves) / trials @ storms[..., None])[..., 0]
    factors = np.array([np.interp(rate, each, _FACTORS) for each in rates])
    return Shortening(factors, full_below, none_above)


def _record_crest(
    grid: Grid, observed: ObservedStorms, ordinary: Array, rate: float, as_frequent: float
) -> float:
    """The crest in metres that the ordinary storms pass at `rate` a year, as they do that peak."""
    table = _in_thresholds(grid.peaks.size)
    levels, weights = grid.threshold * table.levels, (observed.per_year * ordinary).astype("f4")

    def rates_at(some: slice, storms: Array | slice) -> Array:
        per_second = table.borgman_rate[:, some] / math.sqrt(grid.threshold)
        return weights[storms] @ observed.exceedance(grid, per_second, storms)[0]

    start = min(int(levels.searchsorted(_NEAR_SHARE * as_frequent)), levels.size - 4)
    near = slice(start, start + _NEAR_LEVELS)
    lowest_peak = min(_LOWEST_PEAK_SHARE * levels[start], observed.storms.peak.max())
    rates = rates_at(near, (observed.storms.peak >= lowest_peak).nonzero()[0])
    if not rates[1] >= rate > rates[-2]:  # the crest needs two levels on either side
        near = slice(None)
        rates = rates_at(near, slice(None))
    return float(level_at_rate(levels[near], rates, np.array([rate]))[0])


@lru_cache(maxsize=256)
def _in_thresholds(peaks: int) -> ShortTermRates:
    """The rates on a grid of so many peaks, for a storm threshold of 1 m.

    They serve every site: with heights in units of its threshold, only Tz differs, as its root.
    """
    grid = Grid(1.0, math.exp(PEAK_STEP * (peaks - 1.5)))
    seas = SeaStates.of(named_periods("jonswap", MEAN_GAMMA), grid.hs, math.inf, 0.0)
    return ShortTermRates((RAYLEIGH,), grid.levels(1), seas)
