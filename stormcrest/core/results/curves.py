"""R(η) of every method, crest model and λ, with the record's own beside them."""

import numpy as np

from stormcrest.core.resampling import ESTIMATE, INTERVAL_SKEW
from stormcrest.core.results.assessment import LONGEST_RETURN_PERIOD, Assessment, Fields

CURVE_POINTS = 40

_SPAN = np.array([10, 1e-7])  # rates per year at the headline curve's ends
# Far past its own length, a record shows only the spread of waves within the storms it saw.
_RECORD_REACH = 3


def curve_fields(assessment: Assessment) -> Fields:
    levels = assessment.crests.short_term.levels
    ends = assessment.crest_at(assessment.headline_rates[ESTIMATE], _SPAN)
    lowest, highest = np.clip(ends, levels[1], levels[-1])
    eta = np.linspace(lowest, highest, CURVE_POINTS)
    curves = assessment.with_interval(
        "curve", assessment.return_periods_at(assessment.method_rates, eta), -INTERVAL_SKEW
    )
    reached = curves["curve"] < LONGEST_RETURN_PERIOD
    fields = {
        name: np.where(reached, np.minimum(curve, LONGEST_RETURN_PERIOD), np.nan)
        * assessment.method_applies
        for name, curve in curves.items()
    }
    # Arena & Pavone (2006), eq. 35.
    lifetimes = np.array(assessment.analysis.lifetimes)[:, None]
    fields["lifetime_probability"] = -np.expm1(-lifetimes / fields["curve"][..., None, :])

    if (observed := assessment.sea.observed) is not None:
        own = assessment.return_periods_at(assessment.crests.observed_rates, eta)
        reach = _RECORD_REACH * observed.years[ESTIMATE]
        fields["record_return_period"] = np.where(own <= reach, own, np.nan)
    return fields | {"eta": eta}
