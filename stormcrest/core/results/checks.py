"""The model against the record and against a second opinion."""

import numpy as np

from stormcrest.core.longterm.tails import OTHER_FIRST_LEVELS
from stormcrest.core.numerics import safe_log
from stormcrest.core.resampling import ESTIMATE, OTHER_THRESHOLDS, WITHOUT_LARGEST
from stormcrest.core.results.assessment import Assessment, Fields, nan_off_grid

# The model may miss the record's crest by the first share, plus the second over the root of the
# number of storms that exceed it. Records whose law is a true Weibull seldom miss by more.
MISS, MISS_OF_ONE_STORM = 0.04, 0.13
# Triangles come out up to this much lower again where storms have round peaks. The tail is sound.
MISS_OF_SHAPE = 0.04
# With no storms to compare, the model may miss the highest level of the fit by this share.
MISS_OF_HS = 0.10
# The model must give a record of this length at least this chance of its own largest Hs.
CHANCE_OF_LARGEST = 0.01
# Leaving out the two largest storms may lower the 10,000-year crest by this share.
DOMINANCE = 0.10
# The second opinion may differ by these shares, at 100 and at 10,000 years.
DISAGREEMENT = np.array([0.10, 0.20])

_CHECKED_RATES = np.array([1e-2, 1e-4])
_TRIALS = np.r_[ESTIMATE, OTHER_THRESHOLDS]


def record_crests(assessment: Assessment) -> Fields:
    """The record's own crests, for the return periods that it is long enough to show."""
    if (observed := assessment.sea.observed) is None:
        return {}
    within_record = assessment.design_rates * observed.years[ESTIMATE] >= 0.999
    crests = nan_off_grid(assessment.crest_at(assessment.crests.observed_rates))
    return {"record_crest": np.where(within_record, crests, np.nan)}


def fit_fields(assessment: Assessment) -> Fields:
    """The Weibull plot, and how the crests move with each fit's threshold."""
    if (record_fit := assessment.climate.record_fit) is None:
        return {}
    fields = {
        "fit_level": record_fit.levels,
        "observed_exceedance": record_fit.exceedance,
        "fitted_exceedance": assessment.sea.model.tail.derivative(record_fit.levels, 0)[ESTIMATE],
    }
    if record_fit.tail_uses_threshold:
        fields["eps_threshold"] = record_fit.levels[[0, *OTHER_FIRST_LEVELS]]
        fields["eps_by_threshold"] = nan_off_grid(
            assessment.crest_at(assessment.headline_rates[_TRIALS])
        )
    if assessment.sea.observed is not None:
        fields["pot_threshold"] = assessment.storm_pot_fit.thresholds
        fields["pot_by_threshold"] = nan_off_grid(
            assessment.crest_at(assessment.storm_pot_fit.rates[_TRIALS])
        )
    return fields


def model_flags(assessment: Assessment) -> list[str]:
    if (record_fit := assessment.climate.record_fit) is None:
        return []
    if (observed := assessment.sea.observed) is None:
        minus_log_p = -safe_log(assessment.sea.exceedance[ESTIMATE])
        top = np.interp(-np.log(record_fit.exceedance[-1]), minus_log_p, assessment.sea.grid.peaks)
        missed = abs(top / record_fit.levels[-1] - 1) > MISS_OF_HS
        return ["tail_misfit"] if missed or _largest_is_unlikely(assessment) else []

    years = float(observed.years[ESTIMATE, 0])
    storms = np.array([max(years, 4), 4])  # at a year, and as far out as the record can speak
    curves = [
        assessment.headline_rates[ESTIMATE],
        assessment.crests.observed_rates[assessment.headline_law],
        assessment.headline_rates[WITHOUT_LARGEST],
        assessment.storm_pot_fit.rates[ESTIMATE],
    ]
    crests = nan_off_grid(
        assessment.crest_at(np.array(curves), np.append(storms / years, _CHECKED_RATES))
    )
    of_record, without_largest, of_pot = crests[1:] / crests[0] - 1
    allowed = MISS + MISS_OF_ONE_STORM / np.sqrt(storms)
    raised = {
        "tail_misfit": (of_record[:2] < -allowed) | (of_record[:2] > allowed + MISS_OF_SHAPE),
        "dominant_storms": without_largest[-1] < -DOMINANCE,
        "methods_disagree": np.abs(of_pot[2:]) > DISAGREEMENT,
    }
    raised["tail_misfit"] |= _largest_is_unlikely(assessment)
    return [name for name, found in raised.items() if found.any()]


def _largest_is_unlikely(assessment: Assessment) -> bool:
    """One great storm is too brief to move the fit, so it is looked at by itself."""
    assert assessment.summary is not None
    largest = np.array([assessment.summary.max_hs])
    # As if each sample were a new chance, which can only overstate the model's.
    chance = (
        assessment.summary.samples * assessment.sea.model.tail.derivative(largest, 0)[ESTIMATE, 0]
    )
    return bool(chance < CHANCE_OF_LARGEST)
