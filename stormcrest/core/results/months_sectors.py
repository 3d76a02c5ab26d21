"""Design crests by month and by direction sector, for the headline's crest model at λ = 1.

Each month or sector, a "subset", takes its share of the site's storms (`longterm/shares.py`).
"""

from enum import IntEnum

import numpy as np

from stormcrest.core.longterm.eps import eps_rates_by_subset
from stormcrest.core.longterm.shares import Shares
from stormcrest.core.numerics import TINY, safe_log
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.storms.calendar import MONTH_SHARES

FEWEST_STORMS = 15  # observed in a subset
# With fewer storms than this in a return period, seas that are no storms would matter.
FEWEST_PER_RETURN_PERIOD = 2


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
    fields = _subset_fields(assessment, record_fit.months, "month", MONTH_SHARES @ seen)
    fields["month_reason"][~seen] = Reason.NO_DATA
    return fields


def sector_fields(assessment: Assessment) -> Fields:
    """The crest that each sector's storms exceed once in each return period."""
    record_fit = assessment.climate.record_fit
    if record_fit is None or record_fit.sectors is None:
        return {}
    return _subset_fields(assessment, record_fit.sectors, "sector")


def _subset_fields(
    assessment: Assessment, shares: Shares, name: str, covered: float = 1.0
) -> Fields:
    """Crests, subset × return period. Together the subsets have the share `covered` of the rate."""
    at_peaks = shares.at(-safe_log(assessment.sea.exceedance[ESTIMATE]))
    rates = eps_rates_by_subset(assessment.crests, assessment.headline_law, at_peaks)
    # Scaling them to the site's rate brings in each bootstrap sample's own bases and periods.
    rates *= covered * assessment.triangle_rates / np.maximum(rates.sum(axis=0), TINY)

    # Nearly every storm passes the lowest level, so the rate there counts the storms.
    storms_per_return_period = rates[:, ESTIMATE, :1] / assessment.design_rates
    enough_observed = shares.events[:, None] >= FEWEST_STORMS
    enough = enough_observed & (storms_per_return_period >= FEWEST_PER_RETURN_PERIOD)

    crests = np.where(enough[:, None], assessment.crest_at(rates), np.nan)
    return assessment.with_interval(f"{name}_crest", crests) | {
        f"{name}_reason": np.where(enough, Reason.OK, Reason.TOO_FEW_STORMS),
        f"{name}_storms": shares.events,
    }
