"""R(η) of every method, crest model and λ, with the record's own beside them."""

import numpy as np

from stormcrest.core.resampling import ESTIMATE, LEAN
from stormcrest.core.results.assessment import LONGEST_RETURN_PERIOD, Assessment, Fields

CURVE_POINTS = 40

_SPAN = np.array([10, 1e-7])  # rates per year at the headline curve's ends
# Far past its own length, a record shows only the spread of waves within the storms it saw.
_RECORD_REACH = 3


def curve_fields(site: Assessment) -> Fields:
    levels = site.crests.hazard.levels
    ends = site.crest_at(site.headline_rates[ESTIMATE], _SPAN)
    lowest, highest = np.clip(ends, levels[1], levels[-1])
    eta = np.linspace(lowest, highest, CURVE_POINTS)
    curves = site.with_interval("curve", site.return_periods_at(site.method_rates, eta), -LEAN)
    reached = curves["curve"] < LONGEST_RETURN_PERIOD
    fields = {
        name: np.where(reached, np.minimum(curve, LONGEST_RETURN_PERIOD), np.nan) * site.possible
        for name, curve in curves.items()
    }
    # Arena & Pavone (2006), eq. 35.
    lifetimes = np.array(site.analysis.lifetimes)[:, None]
    fields["lifetime_probability"] = -np.expm1(-lifetimes / fields["curve"][..., None, :])

    if (observed := site.sea.observed) is not None:
        own = site.return_periods_at(site.crests.observed_rates, eta)
        reach = _RECORD_REACH * observed.years[ESTIMATE]
        fields["record_return_period"] = np.where(own <= reach, own, np.nan)
    return fields | {"eta": eta}
