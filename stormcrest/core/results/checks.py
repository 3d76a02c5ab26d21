"""Checks of the fitted model: against the record, against `storm-pot`, and on its threshold."""

import numpy as np

from stormcrest.core.climate import RecordFit
from stormcrest.core.constants import Array
from stormcrest.core.flags import raised
from stormcrest.core.longterm.registry import TAILS
from stormcrest.core.longterm.tails import OTHER_FIRST_LEVELS
from stormcrest.core.numerics import safe_log
from stormcrest.core.resampling import ESTIMATE, OTHER_THRESHOLDS, WITHOUT_LARGEST
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.storm_peaks import peak_fields
from stormcrest.core.return_levels import nan_off_grid

# The model may miss the record's crest by the first share, plus the second over the root of the
# number of storms that exceed it. Records whose law is a true Weibull seldom miss by more.
MISS, MISS_OF_ONE_STORM = 0.04, 0.13
# Triangles come out up to this much lower again where storms have round peaks. The tail is sound.
MISS_OF_SHAPE = 0.04
# With cyclones, the count of storms above those crests may be off by this many standard deviations.
MISCOUNT = 2.5
# With no storms to compare, the model may miss the highest level of the fit by this share.
MISS_OF_HS = 0.10
# The model must give a record of this length at least this chance of its own largest Hs.
CHANCE_OF_LARGEST = 0.01
# Leaving out the two largest storms may lower the 10,000-year crest by this share.
DOMINANCE = 0.10
# `storm-pot` may differ by these shares, at 100 and at 10,000 years.
DISAGREEMENT = np.array([0.10, 0.20])

_EXTREME_RATES = np.array([1e-2, 1e-4])  # per year
FEWEST_EXCEEDING = 4  # storms, for the record's own crest to be worth comparing
_EACH_THRESHOLD = np.r_[ESTIMATE, OTHER_THRESHOLDS]  # cases


def record_crests(assessment: Assessment) -> Fields:
    """The record's own crests, for the return periods that it is long enough to show."""
    if (observed := assessment.sea.observed) is None:
        return {}
    within_record = assessment.design_rates * observed.record_years >= 0.999
    crests = assessment.crest_at(assessment.crests.observed_rates)
    return {"record_crest": np.where(within_record, crests, np.nan)}


def fit_fields(assessment: Assessment) -> Fields:
    """The Weibull plot, and how the crests move with the thresholds of the tail and `storm-pot`."""
    if (record_fit := assessment.climate.record_fit) is None:
        return peak_fields(assessment)

    def crests_by_threshold(rates: Array) -> Array:
        return assessment.crest_at(rates[_EACH_THRESHOLD])

    fields = peak_fields(assessment) | {
        "fit_level": record_fit.levels,
        "observed_exceedance": record_fit.exceedance,
        "fitted_exceedance": assessment.sea.model.estimate(record_fit.levels),
    }
    if TAILS[record_fit.tail].uses_threshold:
        fields["eps_threshold"] = record_fit.tail_levels[[0, *OTHER_FIRST_LEVELS]]
        fields["eps_by_threshold"] = crests_by_threshold(assessment.triangle_rates)
    if assessment.sea.observed is not None:
        fields["pot_threshold"] = assessment.storm_pot_fit.thresholds
        fields["pot_by_threshold"] = crests_by_threshold(assessment.storm_pot_fit.rates)
    return fields


def model_flags(assessment: Assessment) -> list[str]:
    """The flags on a site's fit. With storms they compare crests, and with none only Hs."""
    if (record_fit := assessment.climate.record_fit) is None:
        return []
    if (observed := assessment.sea.observed) is None:
        misfit = _misses_top_level(assessment, record_fit) or _largest_is_unlikely(assessment)
        return raised({"tail_misfit": misfit})

    # The record is compared at one year, and as far out as it can speak. The model's variants are
    # compared at the extremes. One search finds every crest: curve × rate. They are free of
    # breaking, which would press them together and hide a misfit.
    years = observed.record_years
    storms_exceeding = storms_to_compare(years)
    wanted = np.append(storms_exceeding / years, _EXTREME_RATES)
    within_record, extremes, rarest = slice(2), slice(2, None), -1
    curves = [
        assessment.triangle_rates[ESTIMATE],
        assessment.crests.observed_rates[assessment.headline_law],
        assessment.triangle_rates[WITHOUT_LARGEST],
        assessment.storm_pot_fit.rates[ESTIMATE],
    ]
    crests = nan_off_grid(assessment.crests.free_level_at(np.array(curves), wanted))

    # The share by which each of the others lies above the model.
    record, without_largest, storm_pot = crests[1:] / crests[0] - 1
    if assessment.sea.model.cyclones is None:
        misses_record = _misses_record(record[within_record], storms_exceeding)
    else:
        misses_record = _miscounts(assessment, crests[1, within_record], storms_exceeding, years)
    # `storm-pot` has one population, and so is no second opinion where cyclones govern.
    disagrees = (np.abs(storm_pot[extremes]) > DISAGREEMENT).any()
    return raised(
        {
            "tail_misfit": misses_record or _largest_is_unlikely(assessment),
            "dominant_storms": without_largest[rarest] < -DOMINANCE,
            "methods_disagree": disagrees and not assessment.cyclones_govern,
        }
    )


def storms_to_compare(years: float) -> Array:
    """How many of a record's storms pass its 1-year crest, and the highest that it can speak of."""
    return np.array([max(years, FEWEST_EXCEEDING), FEWEST_EXCEEDING])


def allowed_miss(storms_exceeding: Array) -> Array:
    """The share by which a sound model may miss a crest that so many storms exceed."""
    return MISS + MISS_OF_ONE_STORM / np.sqrt(storms_exceeding)


def surplus_of_storms(seen: Array, expected: Array) -> Array:
    """In standard deviations: twice the root of a Poisson count has a standard deviation of 1."""
    return 2 * (np.sqrt(seen) - np.sqrt(expected))


def _misses_record(excess: Array, storms_exceeding: Array) -> bool:
    """Whether the record's crests, `excess` above the model's as a share, are too far off."""
    allowed = allowed_miss(storms_exceeding)
    return bool(((excess < -allowed) | (excess > allowed + MISS_OF_SHAPE)).any())


def _miscounts(assessment: Assessment, crests: Array, seen: Array, years: float) -> bool:
    """Whether the model expects far more or fewer storms above the record's crests than it had.

    Cyclones differ so much in height that a sound model can miss a crest by a fifth, so they are
    judged by their number.
    """
    rates = assessment.triangle_rates[ESTIMATE]
    expected = years / assessment.return_periods_at(rates, assessment.crests.ceiling.hold(crests))
    return bool((np.abs(surplus_of_storms(seen, expected)) > MISCOUNT).any())


def _misses_top_level(assessment: Assessment, record_fit: RecordFit) -> bool:
    """Whether the model's Hs is too far from the highest level fitted, at the same exceedance."""
    minus_log_p = -safe_log(assessment.sea.exceedance[ESTIMATE])
    modelled = np.interp(-np.log(record_fit.exceedance[-1]), minus_log_p, assessment.sea.grid.peaks)
    return bool(abs(modelled / record_fit.levels[-1] - 1) > MISS_OF_HS)


def _largest_is_unlikely(assessment: Assessment) -> bool:
    """Whether the model all but rules out the record's largest Hs.

    One great storm is too brief to move the fit, so it is looked at by itself.
    """
    summary, model = assessment.summary, assessment.sea.model
    assert summary is not None
    # As if each sample were a new chance, which can only overstate the model's.
    chance = summary.samples * model.estimate(np.array(summary.max_hs))
    return bool(chance < CHANCE_OF_LARGEST)
