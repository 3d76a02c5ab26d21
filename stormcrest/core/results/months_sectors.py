"""Design crests by month and by direction sector, for the headline's crest model at λ = 1.

Each month or sector, a "subset", takes its share of the site's storms (`longterm/shares.py`).
Cyclones are shared out apart, by their own season and directions.
"""

from enum import IntEnum

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.flags import BITS
from stormcrest.core.longterm.eps import eps_rates_by_subset
from stormcrest.core.longterm.shares import Shares
from stormcrest.core.numerics import TINY, position_on, safe_log, value_at
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields, nan_off_grid
from stormcrest.core.results.checks import FEWEST_EXCEEDING, MISS, MISS_OF_ONE_STORM
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.storms.time_above import SECTORS, sector_of

FEWEST_STORMS = 15  # observed in a subset
# With fewer storms than this in a return period, seas that are no storms would matter.
FEWEST_PER_RETURN_PERIOD = 2
# Sectors are flagged if directions are known for less than this share of the storms, and years.
MOSTLY_DIRECTED, DIRECTED_YEARS = 0.8, 10
_SURPRISE = 2.0  # standard deviations


class Reason(IntEnum):
    """Why a month or a sector has no crest. The numbers are stored."""

    NO_DATA = 0  # no record, no result for the site, or too few directions
    OK = 1
    TOO_FEW_STORMS = 2


def month_fields(assessment: Assessment) -> Fields:
    """The crest that each month's storms exceed once in each return period."""
    record_fit, summary = assessment.climate.record_fit, assessment.summary
    if not (record_fit and summary and summary.time_above):
        return {}
    # The site's crest takes a month never seen, as under ice, to be like the others. That month's
    # share of the rate must not be handed to them.
    seen = summary.time_above.observed.any(axis=0)
    cyclones = record_fit.cyclone_fit.months if record_fit.cyclone_fit else None
    rates = _subset_rates(assessment, record_fit.months, cyclones) * (MONTH_SHARES @ seen)
    fields = _subset_fields(assessment, rates, record_fit.months.events, "month")
    if summary.storms:
        in_month = summary.storms.month % 12 == np.arange(12)[:, None]
        fields |= _against_record(
            assessment, rates, in_month * (MONTH_SHARES @ seen), fields, "month"
        )
    fields["month_reason"][~seen] = Reason.NO_DATA
    return fields


def sector_fields(assessment: Assessment) -> Fields:
    """The crest that each sector's storms exceed once in each return period."""
    record_fit = assessment.climate.record_fit
    short = BITS["short_directions"] if _directions_are_short(assessment) else 0
    if record_fit is None or record_fit.sectors is None:
        return {"sector_flag_mask": short} if short else {}
    cyclones = record_fit.cyclone_fit.sectors if record_fit.cyclone_fit else None
    rates = _subset_rates(assessment, record_fit.sectors, cyclones)
    fields = _subset_fields(assessment, rates, record_fit.sectors.events, "sector")

    # The storms with a direction at their peak stand for all.
    assert assessment.sea.observed is not None
    sector = sector_of(assessment.sea.observed.storms.direction)
    counts = (sector == np.arange(SECTORS)[:, None]) / np.mean(sector < SECTORS)
    fields |= _against_record(assessment, rates, counts, fields, "sector")
    return fields | {"sector_flag_mask": fields["sector_flag_mask"] | short}


def _directions_are_short(assessment: Assessment) -> bool:
    """Whether the storms that have a direction are those of a few years, in a longer record."""
    if assessment.summary is None or assessment.summary.storms is None:
        return False
    share = np.mean(sector_of(assessment.summary.storms.direction) < SECTORS)
    return bool(0 < share < MOSTLY_DIRECTED and share * assessment.summary.years < DIRECTED_YEARS)


def _subset_rates(assessment: Assessment, ordinary: Shares, cyclones: Array | None) -> Array:
    """The rates, subset × case × level, from each population's shares. They sum to the site's."""
    sea = assessment.sea
    shares = [ordinary.at(-safe_log(sea.model.tail.derivative(sea.grid.peaks, 0)[ESTIMATE]))]
    if cyclones is not None:
        shares.append(cyclones[None, :, None])
    rates = eps_rates_by_subset(assessment.crests, assessment.headline_law, shares)
    # Scaling them to the site's rate brings in each bootstrap sample's own bases and periods.
    return rates * (assessment.triangle_rates / np.maximum(rates.sum(axis=0), TINY))


def _subset_fields(assessment: Assessment, rates: Array, storms: Array, name: str) -> Fields:
    """Crests, subset × return period, of the subsets in which enough `storms` were observed."""
    # Nearly every storm passes the lowest level, so the rate there counts the storms.
    storms_per_return_period = rates[:, ESTIMATE, :1] / assessment.design_rates
    enough_observed = storms[:, None] >= FEWEST_STORMS
    enough = enough_observed & (storms_per_return_period >= FEWEST_PER_RETURN_PERIOD)

    found = assessment.return_levels(f"{name}_crest", assessment.crests, rates)
    return {key: np.where(enough, crests, np.nan) for key, crests in found.items()} | {
        f"{name}_reason": np.where(enough, Reason.OK, Reason.TOO_FEW_STORMS),
        f"{name}_storms": storms,
    }


def _against_record(
    assessment: Assessment, rates: Array, counts: Array, fields: Fields, name: str
) -> Fields:
    """Each subset's own crests with no fit, and a flag where the model falls well below them.

    `counts`, subset × storm, is how many of a subset's storms each observed one stands for.
    """
    observed = assessment.sea.observed
    assert observed is not None
    years = float(observed.years[ESTIMATE, 0])
    weights = counts * observed.weights(slice(ESTIMATE + 1))[ESTIMATE] / years
    own_rates = weights @ assessment.crests.observed_storm_exceedance[assessment.headline_law]

    # As for the whole site: at one year, and as far out as the record can speak.
    exceeding = np.array([max(years, FEWEST_EXCEEDING), FEWEST_EXCEEDING])
    both = np.array([own_rates, rates[:, ESTIMATE]])
    own, modelled = nan_off_grid(assessment.crests.free_level_at(both, exceeding / years))
    is_lower = own / modelled - 1 > MISS + MISS_OF_ONE_STORM / np.sqrt(exceeding)
    # Among twelve subsets one is often lower by chance, so its storms must be too many as well.
    # Twice the root of a Poisson count has a standard deviation of 1.
    position = position_on(assessment.crests.short_term.levels, own)
    expected = years * np.exp(value_at(safe_log(rates[:, ESTIMATE]), position))
    low = (is_lower & (2 * (np.sqrt(exceeding) - np.sqrt(expected)) > _SURPRISE)).any(axis=1)

    has_crest = np.isfinite(fields[f"{name}_crest"])
    shown = has_crest & (assessment.design_rates * years >= 0.999)
    own_crests = nan_off_grid(assessment.crest_at(own_rates))
    return {
        f"{name}_record_crest": np.where(shown, own_crests, np.nan),
        f"{name}_flag_mask": np.where(has_crest & low[:, None], BITS["below_record"], 0),
    }
