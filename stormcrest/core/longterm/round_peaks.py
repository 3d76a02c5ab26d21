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

from stormcrest.core.compiled import any_order, compiled
from stormcrest.core.constants import Array
from stormcrest.core.elementary import chance_of_any, exp, log
from stormcrest.core.longterm.bases import Shortening, fading
from stormcrest.core.longterm.grid import PEAK_STEP, Grid
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.sea import EquivalentSea, StormModel
from stormcrest.core.longterm.short_term import SeaStates, ShortTermRates
from stormcrest.core.numerics import safe_log
from stormcrest.core.return_levels import level_at_rate
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.seastate.periods import named_periods
from stormcrest.core.shortterm.rayleigh import RAYLEIGH

# Bases are never lengthened: a model that is above its record errs on the safe side.
_FACTORS = np.geomspace(1, 0.3, 10)
_LOG_FADE_YEARS = np.log([3, 30])
_FEWEST_STORMS = 15  # above the crest that is matched; a short record takes a lower crest
_LOW_CREST = 0.75  # of the peak Hs that storms pass as often


def fit_shortening(
    model: StormModel, lams: tuple[float, ...], observed: ObservedStorms, ordinary: Array
) -> Shortening | None:
    """The factor on the bases of each λ that gives the model the record's 1-year crest.

    `model` has ordinary storms alone, and `ordinary` is each observed storm's chance of being one.
    """
    sea = EquivalentSea(model, lams, observed)
    storms, peaks = sea.estimated_storms, sea.grid.peaks  # λ × peak

    # The crest that the record passes at the chosen rate.
    rate = max(1, _FEWEST_STORMS / observed.record_years)
    crest = _record_crest(sea.grid, observed, ordinary, rate)
    if not 0 < crest < math.inf:
        return None

    # The peaks between which the factor fades.
    log_years = -safe_log(storms[sea.triangle, ::-1].cumsum()[::-1] - storms[sea.triangle] / 2)
    full_below, none_above = np.interp(_LOG_FADE_YEARS, log_years, peaks).tolist()

    # The model's waves above that crest, λ × peak.
    seas = _in_thresholds(peaks.size).seas
    at_crest = ShortTermRates((RAYLEIGH,), np.array([crest / model.threshold]), seas).borgman_rate
    waves = sea.in_storms(at_crest / math.sqrt(model.threshold))[0, :, 0]
    factors = _factors(storms, waves, peaks, full_below, none_above, rate)
    return Shortening(factors, full_below, none_above)


def _record_crest(grid: Grid, observed: ObservedStorms, ordinary: Array, rate: float) -> float:
    """The crest in metres that the ordinary storms pass at `rate` a year."""
    table = _in_thresholds(grid.peaks.size)
    levels = grid.threshold * table.levels

    # Most storms reach only the low levels, so the search first does without those.
    storms = observed.storms
    peak = storms.peak[storms.highest(math.ceil(rate * observed.record_years))[0]]
    crest = 0.0
    for first in (max(levels.searchsorted(_LOW_CREST * peak) - 1, 0), 0):
        per_second = table.borgman_rate[0, first:] * (1 / math.sqrt(grid.threshold))
        rates = observed.rates(grid, per_second, ordinary)
        crest = level_at_rate(levels[first:], rates, np.array([rate])).item()
        if crest > levels[first + 1]:
            break
    return crest


@compiled
@any_order
def _factors(
    storms: Array, waves: Array, peaks: Array, full_below: float, none_above: float, rate: float
) -> Array:
    """The f of each λ at which 1/R is `rate`, between _FACTORS. 1/R rises as f falls."""
    factors = np.full(len(storms), _FACTORS[-1])
    for lam in range(len(storms)):
        last = 0.0
        for trial in range(_FACTORS.size):
            total, log_factor = 0.0, log(_FACTORS[trial])
            for peak in range(peaks.size):
                f = exp(log_factor * fading(peaks[peak], full_below, none_above))
                total += storms[lam, peak] / f * chance_of_any(f * waves[lam, peak])
            if total >= rate:
                back = (total - rate) / (total - last) if trial else 0.0
                factors[lam] = _FACTORS[trial] + back * (_FACTORS[trial - 1] - _FACTORS[trial])
                break
            last = total
    return factors


@lru_cache(maxsize=256)
def _in_thresholds(peaks: int) -> ShortTermRates:
    """The rates on a grid of so many peaks, for a storm threshold of 1 m.

    They serve every site: with heights in units of its threshold, only Tz differs, as its root.
    """
    grid = Grid(1.0, math.exp(PEAK_STEP * (peaks - 1.5)))
    seas = SeaStates.of(named_periods("jonswap", MEAN_GAMMA), grid.hs, math.inf, 0.0)
    return ShortTermRates((RAYLEIGH,), grid.levels(1), seas)
