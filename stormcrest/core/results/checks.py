"""The model against the record and against a second opinion."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.tails import OTHER_FIRST_LEVELS
from stormcrest.core.numerics import safe_log
from stormcrest.core.resampling import ESTIMATE, RESAMPLES, WITHOUT_LARGEST
from stormcrest.core.results.assessment import Assessment, Fields, known
from stormcrest.core.results.crests import return_periods_at
from stormcrest.core.storms.occupancy import Occupancy

# The model may miss the record's crest by the first share, plus the second over the root of the
# number of storms that exceed it. Records whose law is a true Weibull seldom miss by more.
MISS, MISS_OF_ONE_STORM = 0.04, 0.13
# With no storms to compare, the model may miss the highest level of the fit by this share.
MISS_OF_HS = 0.10
# Leaving out the two largest storms may lower the 10,000-year crest by this share.
DOMINANCE = 0.10
# The second opinion may differ by these shares, at 100 and at 10,000 years.
DISAGREEMENT = np.array([0.10, 0.20])

_CHECKED_RATES = np.array([1e-2, 1e-4])
_TRIALS = [ESTIMATE, 2, 3, 4]  # the estimate, then the other thresholds


def check_model(site: Assessment, occupancy: Occupancy, eta: Array) -> tuple[Fields, list[str]]:
    """The fields of the checks, and the flags that they raise."""
    assert site.evidence is not None
    rates = site.headline_rates[: RESAMPLES.start]
    fitted = site.sea.model.tail.derivative(occupancy.levels, 0)[ESTIMATE]
    fields: Fields = {
        "fit_level": occupancy.levels,
        "observed_exceedance": site.evidence.exceedance,
        "fitted_exceedance": fitted,
        "eps_threshold": occupancy.levels[[0, *OTHER_FIRST_LEVELS]],
        "eps_by_threshold": known(site.crest_at(rates[_TRIALS])),
    }
    if (observed := site.sea.observed) is None:
        top = -np.log(site.evidence.exceedance[-1])
        level = np.interp(top, -safe_log(site.sea.exceedance[ESTIMATE]), site.sea.lattice.peaks)
        return fields, ["tail_misfit"] * bool(abs(level / occupancy.levels[-1] - 1) > MISS_OF_HS)

    years = float(observed.years[ESTIMATE, 0])
    record = site.crests.observed_rates[:, ESTIMATE]
    pot = site.second_opinion
    curve = return_periods_at(site, safe_log(record), eta)
    within_record = site.design_rates * years >= 0.999
    fields |= {
        # Past its own length a record shows only the spread of waves within the storms seen.
        "record_crest": known(site.crest_at(record) * within_record),
        "record_return_period": np.where(curve <= 3 * years, curve, np.nan),
        "pot_threshold": pot.thresholds,
        "pot_by_threshold": known(site.crest_at(pot.rates[_TRIALS])),
    }

    storms = np.array([max(years, 4), 4])  # at a year, and as far out as the record can speak
    rows = [rates[ESTIMATE], record[site.headline_law], rates[WITHOUT_LARGEST], pot.rates[ESTIMATE]]
    crests = known(site.crest_at(np.array(rows), np.append(storms / years, _CHECKED_RATES)))
    of_record, without_largest, of_pot = crests[1:] / crests[0] - 1
    raised = {
        "tail_misfit": np.abs(of_record[:2]) > MISS + MISS_OF_ONE_STORM / np.sqrt(storms),
        "dominant_storms": without_largest[-1] < -DOMINANCE,
        "methods_disagree": np.abs(of_pot[2:]) > DISAGREEMENT,
    }
    return fields, [name for name, found in raised.items() if found.any()]
