"""Design crests by month and by direction sector, for the headline method and crest model."""

from enum import IntEnum

import numpy as np

from stormcrest.core.longterm.eps import eps_rates_by_subset
from stormcrest.core.longterm.shares import Shares
from stormcrest.core.numerics import safe_log
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.storms.calendar import MONTH_SHARES

FEWEST_STORMS = 15
# With fewer storms than this in a return period, seas that are no storms would matter.
FEWEST_PER_RETURN_PERIOD = 2


class Reason(IntEnum):
    """Why a month or a sector has no crest. The numbers are stored."""

    NO_DATA = 0  # no record, no result for the site, or too few directions
    OK = 1
    TOO_FEW_STORMS = 2


def month_fields(assessment: Assessment) -> Fields:
    record_fit, summary = assessment.climate.record_fit, assessment.summary
    if not (record_fit and summary and summary.time_above):
        return {}
    # The whole lets the months seen stand in for those never seen, as under ice. A month does not.
    seen = summary.time_above.observed.any(axis=0)
    fields = _divide(assessment, record_fit.months, "month", MONTH_SHARES @ seen)
    fields["month_reason"][~seen] = Reason.NO_DATA
    return fields


def sector_fields(assessment: Assessment) -> Fields:
    record_fit = assessment.climate.record_fit
    return (
        _divide(assessment, record_fit.sectors, "sector")
        if record_fit and record_fit.sectors
        else {}
    )


def _divide(assessment: Assessment, shares: Shares, name: str, covered: float = 1.0) -> Fields:
    at_peaks = shares.at(-safe_log(assessment.sea.exceedance[ESTIMATE]))
    rates = eps_rates_by_subset(assessment.crests, assessment.headline_law, at_peaks)
    # Each resample's own bases and periods reach the parts through the whole.
    rates *= covered * assessment.headline_rates / np.maximum(rates.sum(axis=0), 1e-300)

    crests = assessment.crest_at(rates)
    storms = rates[:, ESTIMATE, :1] / assessment.design_rates
    enough = (shares.events[:, None] >= FEWEST_STORMS) & (storms >= FEWEST_PER_RETURN_PERIOD)
    fields = assessment.with_interval(f"{name}_crest", np.where(enough[:, None], crests, 0))
    reason = np.where(enough, Reason.OK, Reason.TOO_FEW_STORMS)
    return fields | {f"{name}_reason": reason, f"{name}_storms": shares.events}
