"""Flags on the record itself, whatever is fitted to it."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.flags import raised
from stormcrest.core.resampling import FEWEST_YEARS
from stormcrest.core.results.assessment import Assessment
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.summary import Storms

SHORT_RECORD_YEARS = 15
UNDER_SAMPLED = 0.5  # of a month's share of the time

MOSTLY_RESOLVED = 0.8  # of the time, at a step that shows storms

LARGE_STORMS = 10
# A gap may hide a peak that matters if it starts or ends above this share of the peak that was
# seen, in one of the few largest storms. Buoys have so many gaps that a looser test flags them all.
NEAR_PEAK, DECISIVE_STORMS = 0.95, 3


def record_flags(assessment: Assessment) -> list[str]:
    """The flags on a record's length, its coverage and its steadiness over the years."""
    summary, record_fit = assessment.summary, assessment.climate.record_fit
    if summary is None or summary.time_above is None or record_fit is None:
        return []
    storms, by_month = summary.storms, summary.time_above.observed.sum(axis=0)
    seconds, years_drawn = by_month.sum(), record_fit.resampling.years
    flags = raised(
        {
            "short_record": summary.years < SHORT_RECORD_YEARS,
            "no_interval": assessment.analysis.bootstrap > 0 and years_drawn < FEWEST_YEARS,
            "season_undersampled": (by_month < UNDER_SAMPLED * MONTH_SHARES * seconds).any(),
            "sparse_samples": storms is None or storms.observed.sum() < MOSTLY_RESOLVED * seconds,
            "storm_cut": storms is not None and _gap_near_a_large_peak(storms),
        }
    )
    if assessment.change is not None and assessment.change.kind is not None:
        flags.append(assessment.change.kind)
    return flags


def _gap_near_a_large_peak(storms: Storms) -> bool:
    is_cut = storms.hs_at_gap >= NEAR_PEAK * storms.peak
    return bool(is_cut.any() and is_cut[largest_storms(storms, DECISIVE_STORMS)].any())


def largest_storms(storms: Storms, count: int = LARGE_STORMS) -> Array:
    """The indices of the `count` highest peaks, in no order."""
    count = min(count, storms.peak.size)
    return np.argpartition(storms.peak, -count)[-count:]
