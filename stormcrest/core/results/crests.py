"""Predictive crests and expected maxima, for every method, crest model and λ."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.elementary import chance_of_any
from stormcrest.core.numerics import log_rates_at, nan_off_grid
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
    mean_rates = rates[..., BOOTSTRAP, :].mean(axis=-2)
    return {"predictive_crest": nan_off_grid(assessment.crest_at(mean_rates))}


def _expected_maximum(assessment: Assessment) -> Array:
    """∫ (1 − exp(−L/R(η))) dη in metres, method × law × λ × lifetime L.

    The integrand is eq. 35 of Arena & Pavone (2006). Below the first level it is taken as 1, and
    above that the rule is the trapezoid's.
    """
    levels = assessment.crests.short_term.levels
    position = np.arange(_POINTS_PER_STEP * (levels.size - 1) + 1) / _POINTS_PER_STEP
    crests = assessment.crests.ceiling.hold(levels[0] * (levels[1] / levels[0]) ** position)
    rates = np.exp(log_rates_at(assessment.method_rates[..., ESTIMATE, :], position))
    exceeded = chance_of_any(rates[..., None, :] * np.array(assessment.analysis.lifetimes)[:, None])
    return crests[0] + (exceeded[..., 1:] + exceeded[..., :-1]) @ ((crests[1:] - crests[:-1]) / 2)
