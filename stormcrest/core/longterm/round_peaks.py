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
from dataclasses import replace

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.bases import Shortening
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
_FADE_YEARS = np.array([3, 30])
_FEWEST_STORMS = 15  # above the crest that is matched; a short record takes a lower crest


def fit_shortening(
    model: StormModel, lams: tuple[float, ...], observed: ObservedStorms, ordinary: Array
) -> Shortening | None:
    """The factor on the bases of each λ that gives the model the record's 1-year crest.

    `model` has ordinary storms alone, and `ordinary` is each observed storm's chance of being one.
    """
    sea = EquivalentSea(model, lams, observed)
    wind_sea = named_periods("jonswap", MEAN_GAMMA)
    seas = SeaStates.of(wind_sea, sea.grid.hs, math.inf, 0.0)
    short_term = ShortTermRates((RAYLEIGH,), sea.grid.levels(1), seas)

    # The crest that the record passes at the chosen rate.
    years = float(observed.years[ESTIMATE, 0])
    rate = max(1, _FEWEST_STORMS / years)
    weights = observed.weights(slice(ESTIMATE + 1))[ESTIMATE] * ordinary / years
    chances = -np.expm1(-observed.waves_above(sea.grid, short_term.borgman_rate)[0])
    crest = level_at_rate(short_term.levels, weights @ chances, np.array([rate]))
    if not 0 < crest[0] < math.inf:
        return None

    # The peaks between which the factor fades.
    storms, peaks = sea.storms_per_year[:, ESTIMATE], sea.grid.peaks  # λ × peak
    above = np.cumsum(storms[sea.triangle, ::-1])[::-1] - storms[sea.triangle] / 2
    full_below, none_above = np.interp(np.log(_FADE_YEARS), -safe_log(above), peaks)
    none = Shortening(np.ones(len(lams)), float(full_below), float(none_above))

    # The model's rate at that crest for each factor, λ × factor. It rises as the factor falls.
    waves = sea.in_storms(replace(short_term, levels=crest).borgman_rate)[0]  # λ × 1 × peak
    trials = _FACTORS[:, None] ** none.strength(peaks)
    rates = (storms[:, None] / trials * -np.expm1(-trials * waves)).sum(axis=2)
    return replace(none, factors=np.array([np.interp(rate, each, _FACTORS) for each in rates]))
