"""Flags on the record itself, whatever is fitted to it."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.resampling import FEWEST_YEARS
from stormcrest.core.results.assessment import Assessment
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.summary import Storms

SHORT_RECORD_YEARS = 15
UNDER_SAMPLED = 0.5  # of a month's share of the time

MOSTLY_RESOLVED = 0.8  # of the time, at a step that shows storms

LARGE_STORMS = 10
NEAR_PEAK = 0.8  # a gap that starts or ends above this share of the peak may hide a higher one


def record_flags(assessment: Assessment) -> list[str]:
    summary, record_fit = assessment.summary, assessment.climate.record_fit
    if summary is None or summary.time_above is None or record_fit is None:
        return []
    by_month = summary.time_above.observed.sum(axis=0)
    raised = {
        "short_record": summary.years < SHORT_RECORD_YEARS,
        "no_interval": assessment.analysis.bootstrap > 0
        and record_fit.resampling.years < FEWEST_YEARS,
        "season_undersampled": (by_month < UNDER_SAMPLED * MONTH_SHARES * by_month.sum()).any(),
        "sparse_samples": not summary.storms
        or summary.storms.observed.sum() < MOSTLY_RESOLVED * by_month.sum(),
    }
    if (storms := summary.storms) is not None:
        large = largest_storms(storms)
        raised["storm_cut"] = (storms.hs_at_gap[large] >= NEAR_PEAK * storms.peak[large]).any()
    if assessment.change is not None and assessment.change.kind is not None:
        raised[assessment.change.kind] = True
    return [name for name, found in raised.items() if found]


def largest_storms(storms: Storms) -> Array:
    count = min(LARGE_STORMS, storms.peak.size)
    return np.argpartition(storms.peak, -count)[-count:]
