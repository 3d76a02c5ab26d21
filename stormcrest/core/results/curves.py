"""R(η) of every method, crest model and λ, with the record's own beside them."""

import numpy as np

from stormcrest.core.resampling import ESTIMATE, INTERVAL_SKEW
from stormcrest.core.results.assessment import LONGEST_RETURN_PERIOD, Assessment, Fields

CURVE_POINTS = 40

_END_RATES = np.array([10, 1e-7])  # per year, at the ends of the triangular storms' curve
# Past this many times its length, a record shows only the spread of waves in the storms it saw.
_RECORD_REACH = 3


def curve_fields(assessment: Assessment) -> Fields:
    """Return periods in years at evenly spaced crests η, and the chance of each in a lifetime."""
    levels = assessment.crests.ceiling.hold(assessment.crests.short_term.levels)
    ends = assessment.crest_at(assessment.triangle_rates[ESTIMATE], _END_RATES)
    lowest, highest = np.clip(ends, levels[1], levels[-1])
    eta = np.linspace(lowest, highest, CURVE_POINTS)

    periods = assessment.return_periods_at(assessment.method_rates, eta)
    curves = assessment.with_interval("curve", periods, -INTERVAL_SKEW)
    on_grid = curves["curve"] < LONGEST_RETURN_PERIOD
    fields = {"eta": eta}
    for name, curve in curves.items():
        capped = np.where(on_grid, np.minimum(curve, LONGEST_RETURN_PERIOD), np.nan)
        fields[name] = assessment.nan_unless_applies(capped)

    # P(a crest above η in L years) = 1 − exp(−L/R); Arena & Pavone (2006), eq. 35.
    lifetimes = np.array(assessment.analysis.lifetimes)[:, None]
    fields["lifetime_probability"] = -np.expm1(-lifetimes / fields["curve"][..., None, :])

    if (observed := assessment.sea.observed) is not None:
        of_record = assessment.return_periods_at(assessment.crests.observed_rates, eta)
        reach = _RECORD_REACH * observed.years[ESTIMATE]
        fields["record_return_period"] = np.where(of_record <= reach, of_record, np.nan)
    return fields
