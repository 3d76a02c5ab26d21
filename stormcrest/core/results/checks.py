"""The model against the record and against a second opinion."""

import numpy as np

from stormcrest.core.longterm.lognormal import SeasonalLognormal
from stormcrest.core.longterm.tails import OTHER_FIRST_LEVELS
from stormcrest.core.numerics import safe_log
from stormcrest.core.resampling import ESTIMATE, OTHER_THRESHOLDS, WITHOUT_LARGEST
from stormcrest.core.results.assessment import Assessment, Fields, known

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


def record_crests(site: Assessment) -> Fields:
    """The record's own crests, for the return periods that it is long enough to show."""
    if (observed := site.sea.observed) is None:
        return {}
    within_record = site.design_rates * observed.years[ESTIMATE] >= 0.999
    crests = known(site.crest_at(site.crests.observed_rates))
    return {"record_crest": np.where(within_record, crests, np.nan)}


def fit_fields(site: Assessment) -> Fields:
    """The Weibull plot, and how the crests move with each fit's threshold."""
    if (evidence := site.climate.evidence) is None:
        return {}
    fields = {
        "fit_level": evidence.levels,
        "observed_exceedance": evidence.exceedance,
        "fitted_exceedance": site.sea.model.tail.derivative(evidence.levels, 0)[ESTIMATE],
    }
    if not isinstance(site.sea.model.tail, SeasonalLognormal):  # it is fitted with no threshold
        fields["eps_threshold"] = evidence.levels[[0, *OTHER_FIRST_LEVELS]]
        fields["eps_by_threshold"] = known(site.crest_at(site.headline_rates[_TRIALS]))
    if site.sea.observed is not None:
        fields["pot_threshold"] = site.second_opinion.thresholds
        fields["pot_by_threshold"] = known(site.crest_at(site.second_opinion.rates[_TRIALS]))
    return fields


def model_flags(site: Assessment) -> list[str]:
    if (evidence := site.climate.evidence) is None:
        return []
    if (observed := site.sea.observed) is None:
        reduced = -safe_log(site.sea.exceedance[ESTIMATE])
        top = np.interp(-np.log(evidence.exceedance[-1]), reduced, site.sea.lattice.peaks)
        missed = abs(top / evidence.levels[-1] - 1) > MISS_OF_HS
        return ["tail_misfit"] if missed or _largest_is_unlikely(site) else []

    years = float(observed.years[ESTIMATE, 0])
    storms = np.array([max(years, 4), 4])  # at a year, and as far out as the record can speak
    curves = [
        site.headline_rates[ESTIMATE],
        site.crests.observed_rates[site.headline_law],
        site.headline_rates[WITHOUT_LARGEST],
        site.second_opinion.rates[ESTIMATE],
    ]
    crests = known(site.crest_at(np.array(curves), np.append(storms / years, _CHECKED_RATES)))
    of_record, without_largest, of_pot = crests[1:] / crests[0] - 1
    allowed = MISS + MISS_OF_ONE_STORM / np.sqrt(storms)
    raised = {
        "tail_misfit": (of_record[:2] < -allowed) | (of_record[:2] > allowed + MISS_OF_SHAPE),
        "dominant_storms": without_largest[-1] < -DOMINANCE,
        "methods_disagree": np.abs(of_pot[2:]) > DISAGREEMENT,
    }
    raised["tail_misfit"] |= _largest_is_unlikely(site)
    return [name for name, found in raised.items() if found.any()]


def _largest_is_unlikely(site: Assessment) -> bool:
    """One great storm is too brief to move the fit, so it is looked at by itself."""
    assert site.summary is not None
    largest = np.array([site.summary.max_hs])
    # As if each sample were a new chance, which can only overstate the model's.
    chance = site.summary.samples * site.sea.model.tail.derivative(largest, 0)[ESTIMATE, 0]
    return bool(chance < CHANCE_OF_LARGEST)
