"""Design crests by month and by direction sector, for the headline's crest model at λ = 1.

With `design_basis`, also Hs and the wave height, by the first height model.

Each month or sector, a "subset", takes its share of the site's storms (`longterm/shares.py`).
Cyclones are shared out apart, by their own season and directions.
"""

from enum import IntEnum

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.flags import BITS, mask_of
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.shares import Shares, scaled_to
from stormcrest.core.numerics import SINGLE_FLOOR, position_on, safe_log, value_at
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.checks import allowed_miss, storms_to_compare, surplus_of_storms
from stormcrest.core.results.validity import contradiction_mask, level_masks, mask_where
from stormcrest.core.return_levels import nan_off_grid
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.storms.time_above import SECTORS

FEWEST_STORMS = 15  # observed in a subset
# With fewer storms than this in a return period, seas that are no storms would matter.
FEWEST_PER_RETURN_PERIOD = 2
# Sectors are flagged if directions are known for less than this share of the storms, and years.
MOSTLY_DIRECTED, DIRECTED_YEARS = 0.8, 10
_SURPRISE = 2.0  # standard deviations
# Flags on a height law's range, and the share of a flagged height from which they are passed on.
_OF_THE_LAW, _NEARLY = mask_of(["too_steep", "too_shallow", "implausible"]), 0.9


class Reason(IntEnum):
    """Why a month or a sector has no crest. The numbers are stored."""

    NO_DATA = 0  # no record, no result for the site, or too few directions
    OK = 1
    TOO_FEW_STORMS = 2


def month_fields(assessment: Assessment) -> Fields:
    """The crest that each month's storms exceed once in each return period."""
    record_fit, summary = assessment.climate.record_fit, assessment.summary
    if not (record_fit and record_fit.months and summary and summary.time_above):
        return {}
    # The site's crest takes a month never seen, as under ice, to be like the others. That month's
    # share of the rate must not be handed to them.
    seen = summary.time_above.observed.any(axis=0)
    cyclones = record_fit.cyclone_fit.months if record_fit.cyclone_fit else None
    share_seen = float(MONTH_SHARES @ seen)
    rates, fields = _subset_fields(assessment, record_fit.months, cyclones, "month", share_seen)
    if summary.storms:
        own_rates = share_seen * assessment.crests.observed_parts[assessment.headline_law].by_month
        fields |= _against_record(assessment, rates, own_rates, fields, "month")
    fields["month_reason"][~seen] = Reason.NO_DATA
    return fields


def sector_fields(assessment: Assessment) -> Fields:
    """The crest that each sector's storms exceed once in each return period."""
    record_fit, summary = assessment.climate.record_fit, assessment.summary
    if record_fit is None or summary is None or summary.storms is None:
        return {}
    if not summary.storms.has_directions:
        return {"sector_flag_mask": 0}
    sector = summary.storms.sector
    share = np.count_nonzero(sector < SECTORS) / sector.size  # of storms with a direction
    is_short = 0 < share < MOSTLY_DIRECTED and share * summary.years < DIRECTED_YEARS
    short = BITS["short_directions"] if is_short else 0
    if record_fit.sectors is None:
        return {"sector_flag_mask": short}
    cyclones = record_fit.cyclone_fit.sectors if record_fit.cyclone_fit else None
    rates, fields = _subset_fields(assessment, record_fit.sectors, cyclones, "sector")

    # The storms with a direction at their peak stand for all.
    own_rates = assessment.crests.observed_parts[assessment.headline_law].by_sector / share
    fields |= _against_record(assessment, rates, own_rates, fields, "sector")
    return fields | {"sector_flag_mask": fields["sector_flag_mask"] | short}


def _subset_fields(
    assessment: Assessment, ordinary: Shares, cyclones: Array | None, name: str, seen: float = 1.0
) -> tuple[Array, Fields]:
    """The rates of crests, subset × case × level, and the fields of subsets with enough storms.

    `ordinary` and `cyclones` are each population's shares. The subsets make up the share `seen`
    of the site's rates.
    """
    sea = assessment.sea
    minus_log_p = -safe_log(sea.model.estimated_tails[0].derivative(sea.grid.peaks, 0)[ESTIMATE])
    storms = ordinary.split(sea.storms_by_population[0][sea.triangle], minus_log_p)
    if cyclones is not None:
        storms += (
            cyclones.astype(np.float32)[:, None, None] * sea.storms_by_population[1][sea.triangle]
        )
    rates = _wave_rates(
        storms, assessment.crests, assessment.headline_law, seen * assessment.triangle_rates
    )

    # Nearly every storm passes the lowest level, so the rate there counts the storms.
    storms_per_return_period = rates[:, ESTIMATE, :1] / assessment.design_rates
    enough_observed = ordinary.events[:, None] >= FEWEST_STORMS
    enough = enough_observed & (storms_per_return_period >= FEWEST_PER_RETURN_PERIOD)

    crests = assessment.crests
    found = assessment.return_levels(f"{name}_crest", crests.levels, rates, crests.ceiling)
    if assessment.analysis.design_basis:
        found |= _hs_and_hmax(assessment, storms, name, seen)
    return rates, {key: np.where(enough, levels, np.nan) for key, levels in found.items()} | {
        f"{name}_reason": np.where(enough, Reason.OK, Reason.TOO_FEW_STORMS),
        f"{name}_storms": ordinary.events,
    }


def _hs_and_hmax(assessment: Assessment, storms: Array, name: str, seen: float) -> Fields:
    """The return levels of Hs and of the wave height from `storms`, subset × case × peak."""
    sea, heights = assessment.sea, assessment.heights
    rates = _scaled_to(seen * sea.peak_rates_by_case[sea.triangle], sea.storms_above(storms))
    unlimited = assessment.return_levels(f"{name}_hs", sea.grid.peaks, rates)
    fields = {key: assessment.within_depth(hs) for key, hs in unlimited.items()}
    rates = _wave_rates(storms, heights, 0, seen * assessment.height_rates[0, sea.triangle])
    return fields | assessment.return_levels(f"{name}_hmax", heights.levels, rates, heights.ceiling)


def _wave_rates(storms: Array, model: LongTermModel, law: int, whole: Array) -> Array:
    """The rates of waves in the subsets' `storms`, subset × case × level. They sum to `whole`."""
    # Scaling them to the site's rate brings in each bootstrap sample's own bases and periods.
    chances = model.storm_exceedance[law, model.sea.triangle].astype(np.float32) + SINGLE_FLOOR
    rates = storms.reshape(-1, storms.shape[-1]) @ chances.T
    return _scaled_to(whole, rates.reshape(*storms.shape[:-1], -1))


def _scaled_to(whole: Array, rates: Array) -> Array:
    """`rates`, subset × …, scaled so that they sum to `whole`."""
    by_subset = rates.astype(np.float32, copy=False).reshape(len(rates), -1)
    return scaled_to(whole.astype(np.float32).ravel(), by_subset).reshape(rates.shape)


def subset_masks(assessment: Assessment, fields: Fields, name: str, of_site: int) -> Fields:
    """The flags' bits of the months' or sectors' results, each with those `of_site`."""
    shared = fields.get(f"{name}_flag_mask", 0) | of_site
    masks = {f"{name}_flag_mask": shared, f"{name}_hmax_flag_mask": shared}
    if f"{name}_crest" in fields:
        masks[f"{name}_flag_mask"] = shared | level_masks(
            assessment.crests, fields, f"{name}_crest"
        )
    if f"{name}_hmax" in fields:
        hs, hmax = fields[f"{name}_hs"], fields[f"{name}_hmax"]
        # A subset's wave that is as high as a flagged one of the whole has that one's flags too.
        lam = assessment.analysis.lambdas.index(assessment.analysis.headline.lam)
        of_whole = fields["hmax_flag_mask"][0, lam] & _OF_THE_LAW
        reached = hmax[..., None] >= _NEARLY * fields["hmax"][0, lam]
        known_hs = np.nan_to_num(hs, nan=assessment.sea.model.threshold)
        on_both = contradiction_mask(assessment, fields[f"{name}_crest"], hmax, known_hs)
        masks[f"{name}_flag_mask"] = masks[f"{name}_flag_mask"] | on_both
        masks[f"{name}_hmax_flag_mask"] = (
            shared
            | on_both
            | np.bitwise_or.reduce(reached * of_whole, axis=-1)
            | level_masks(assessment.heights, fields, f"{name}_hmax")
            | mask_where({"depth_limited": hs >= assessment.sea.model.highest_hs})
        )
    return masks


def _against_record(
    assessment: Assessment, rates: Array, own_rates: Array, fields: Fields, name: str
) -> Fields:
    """Each subset's own crests with no fit, and a flag where the model falls well below them."""
    assert assessment.sea.observed is not None
    years = assessment.sea.observed.record_years

    # As for the whole site: at one year, and as far out as the record can speak.
    exceeding = storms_to_compare(years)
    both = np.array([own_rates, rates[:, ESTIMATE]])
    own, modelled = nan_off_grid(assessment.crests.free_level_at(both, exceeding / years))
    is_lower = own / modelled - 1 > allowed_miss(exceeding)
    if np.count_nonzero(is_lower):
        # Among twelve subsets one is often lower by chance, so its storms must be too many as well.
        position = position_on(assessment.crests.short_term.levels, own)
        expected = years * np.exp(value_at(safe_log(rates[:, ESTIMATE]), position))
        is_lower &= surplus_of_storms(exceeding, expected) > _SURPRISE

    has_crest = np.isfinite(fields[f"{name}_crest"])
    shown = has_crest & (assessment.design_rates * years >= 0.999)
    own_crests = assessment.crest_at(own_rates)
    return {
        f"{name}_record_crest": np.where(shown, own_crests, np.nan),
        f"{name}_flag_mask": BITS["below_record"]
        * (has_crest & is_lower.any(axis=1, keepdims=True)),
    }
