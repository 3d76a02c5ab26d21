"""Return periods as curves: R(η) with the record's own beside it, R(Hs) and R(Hmax)."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.numerics import periods_at, position_on
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import (
    LONGEST_RETURN_PERIOD,
    Assessment,
    Fields,
)
from stormcrest.core.results.storm_peaks import EVEN_STEPS, peak_levels
from stormcrest.core.storms.time_above import LEVELS

CURVE_POINTS = LEVELS  # so that R(Hs) has the levels of the `fit` table's storm peaks

_END_RATES = np.array([10, 1e-7])  # per year, at the ends of the triangular storms' curve
# Past this many times its length, a record shows only the spread of waves in the storms it saw.
_RECORD_REACH = 3


def curve_fields(assessment: Assessment) -> Fields:
    """The curves of the crest, of a storm's peak Hs and of the wave height."""
    return _crest_curves(assessment) | _hs_curves(assessment) | _height_curves(assessment)


def _crest_curves(assessment: Assessment) -> Fields:
    """Return periods in years at evenly spaced crests η, and the chance of each in a lifetime."""
    eta = _even_levels(assessment.crests, assessment.triangle_rates[ESTIMATE])
    position = assessment.crests.position_of(eta)
    curves = assessment.return_periods("curve", assessment.method_rates, position)
    on_grid = curves["curve"] < LONGEST_RETURN_PERIOD
    fields = {"eta": eta}
    for name, curve in curves.items():
        capped = np.where(on_grid, np.minimum(curve, LONGEST_RETURN_PERIOD), np.nan)
        fields[name] = assessment.nan_unless_applies(capped)

    # P(a crest above η in L years) = 1 − exp(−L/R); Arena & Pavone (2006), eq. 35.
    lifetimes = np.array(assessment.analysis.lifetimes)[:, None]
    fields["lifetime_probability"] = -np.expm1(-lifetimes / fields["curve"][..., None, :])

    if (observed := assessment.sea.observed) is not None:
        of_record = periods_at(assessment.crests.observed_rates, position)
        reach = _RECORD_REACH * observed.record_years
        fields["record_return_period"] = np.where(of_record <= reach, of_record, np.nan)
    return fields


def _hs_curves(assessment: Assessment) -> Fields:
    """R(Hs > h), the mean years between storms that peak above h; Fedele & Arena (2010), eq. 18."""
    sea = assessment.sea
    levels = peak_levels(sea)
    rates = sea.peak_rates[assessment.requested_lams]
    periods = _return_periods(rates, position_on(sea.grid.peaks, levels))
    return {"hs_level": levels, "hs_return_period": periods}


def _height_curves(assessment: Assessment) -> Fields:
    """R(Hmax > H), the mean years between storms with a wave above H; their eq. 24."""
    model = assessment.heights
    levels = _even_levels(model, model.estimate_rates[0, assessment.sea.triangle])
    rates = model.estimate_rates[:, assessment.requested_lams]
    periods = _return_periods(rates, model.position_of(levels))
    return {"hmax_level": levels, "hmax_return_period": periods}


def _even_levels(model: LongTermModel, rates: Array) -> Array:
    """Evenly spaced levels in metres, over which `rates` fall from one end rate to the other."""
    grid = model.ceiling.hold(model.short_term.levels)
    lowest, highest = (
        min(max(end, grid[1]), grid[-1]) for end in model.level_at(rates, _END_RATES)
    )
    return lowest + (highest - lowest) * EVEN_STEPS


def _return_periods(rates: Array, position: Array) -> Array:
    """R in years at these positions on the grid of `rates`, or NaN where the grid ends too soon."""
    periods = periods_at(rates, position)
    return np.where(periods < LONGEST_RETURN_PERIOD, periods, np.nan)
