"""Predictive crests and expected maxima, for every method, crest model and λ."""

from functools import lru_cache

import numpy as np

from stormcrest.core.compiled import any_order, compiled
from stormcrest.core.constants import Array
from stormcrest.core.elementary import chance_of_any
from stormcrest.core.longterm.grid import LEVEL_STEP
from stormcrest.core.numerics import periods_at, rows_of
from stormcrest.core.resampling import BOOTSTRAP, ESTIMATE, has_bootstrap
from stormcrest.core.results.assessment import Assessment, Fields

_POINTS_PER_STEP = 4  # of the grid of levels, in the integral for the expected maximum


def crest_fields(assessment: Assessment) -> Fields:
    """The predictive crest at each return period, and the expected largest of each lifetime."""
    maximum = assessment.nan_unless_applies(_expected_maximum(assessment))
    return _predictive_crest(assessment) | {"expected_maximum": maximum}


def _predictive_crest(assessment: Assessment) -> Fields:
    """The crest at which the mean rate of the bootstrap samples is 1/R.

    A rate grows faster on the high side of the estimate than it falls on the low side, so at long
    return periods this is above `crest`, and the more so the less certain the fit.
    """
    rates = assessment.method_rates
    if not has_bootstrap(rates.shape[-2]):
        return {}
    samples = rates[..., BOOTSTRAP, :]
    mean_rates = np.full(samples.shape[-2], 1 / samples.shape[-2], samples.dtype) @ samples
    return {"predictive_crest": assessment.crest_at(mean_rates)}


def _expected_maximum(assessment: Assessment) -> Array:
    """∫ (1 − exp(−L/R(η))) dη in metres, method × law × λ × lifetime L.

    The integrand is eq. 35 of Arena & Pavone (2006). Below the first level it is taken as 1, and
    above that the rule is the trapezoid's.
    """
    levels, rates = assessment.crests.levels, assessment.method_rates[..., ESTIMATE, :]
    position = _finer(levels.size)
    crests = assessment.crests.ceiling.hold(levels[0] * np.exp(LEVEL_STEP * position))
    lifetimes = np.array(assessment.analysis.lifetimes, float)
    maxima = _mean_maxima(crests, rows_of(periods_at(rates, position)), lifetimes)
    return maxima.reshape(*rates.shape[:-1], lifetimes.size)


@lru_cache(maxsize=256)
def _finer(nodes: int) -> Array:
    return np.arange(_POINTS_PER_STEP * (nodes - 1) + 1) / _POINTS_PER_STEP


@compiled
@any_order
def _mean_maxima(crests: Array, periods: Array, lifetimes: Array) -> Array:
    """From the return periods of the `crests`, curve × crest, to curve × lifetime."""
    widths = np.zeros(crests.size)
    for i in range(crests.size - 1):
        widths[i] += (crests[i + 1] - crests[i]) / 2
        widths[i + 1] += (crests[i + 1] - crests[i]) / 2
    maxima = np.empty((len(periods), lifetimes.size))
    for curve in range(len(periods)):
        for index, lifetime in enumerate(lifetimes):
            total = 0.0
            for i in range(crests.size):
                total += widths[i] * chance_of_any(lifetime / periods[curve, i])
            maxima[curve, index] = crests[0] + total
    return maxima
