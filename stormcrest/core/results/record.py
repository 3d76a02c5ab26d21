"""What the record itself says: its storms, and what is wrong with it."""

import numpy as np

from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.results.assessment import Fields
from stormcrest.core.settings import Analysis
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.storms.equivalent import best_lambda, equivalent_bases
from stormcrest.core.storms.occupancy import Occupancy
from stormcrest.core.summary import Storms, Summary

SHORT_RECORD_YEARS = 15
UNDER_SAMPLED = 0.5  # of a month's share of the time

LARGE_STORMS = 10
NEAR_PEAK = 0.8  # a gap that starts or ends above this share of the peak may hide a higher one

# A change is flagged if it is both this large in ln Hs and this many standard errors. A step is
# the largest of many tries, and the bar is set for that.
LARGE_CHANGE = 0.08
SIGNIFICANT = 3.5
_FEWEST_YEARS_EACH_SIDE = 3


def storm_fields(storms: Storms, analysis: Analysis) -> Fields:
    hours = equivalent_bases(storms.peak, storms.maximum, analysis.shapes) / HOUR
    triangles, asked = hours[:, analysis.shapes.index(1)], hours[:, : len(analysis.lambdas)]
    large = _largest(storms)
    peak, base = storms.peak - storms.peak.mean(), triangles - triangles.mean()
    return {
        "start": storms.start,
        "peak_time": storms.peak_time,
        "end": storms.end,
        "peak": storms.peak,
        "direction": storms.direction,
        "expected_hmax": storms.maximum * storms.peak,
        "hs_at_gap": storms.hs_at_gap,
        "base": asked,
        "base_hours": triangles.mean(),
        # Fedele & Arena (2010), eq. 29, and Arena & Pavone (2006), eq. 34.
        "mean_base": asked.mean(axis=0),
        "peak_base_correlation": peak @ base / max(np.sqrt((peak @ peak) * (base @ base)), 1e-30),
        "best_lambda": best_lambda(
            storms.peak[large], storms.profile[large], storms.maximum[large]
        ),
    }


def check_record(summary: Summary, occupancy: Occupancy) -> tuple[Fields, list[str]]:
    """The fields of the checks, and the flags that they raise."""
    shares = occupancy.observed.sum(axis=0) / occupancy.observed.sum()
    fields, change = _change(occupancy, summary.first_year)
    raised = {
        "short_record": summary.years < SHORT_RECORD_YEARS,
        "season_undersampled": (shares < UNDER_SAMPLED * MONTH_SHARES).any(),
        "sparse_samples": summary.storms is None,
    }
    if (storms := summary.storms) is not None:
        raised["storm_cut"] = (storms.hs_at_gap >= NEAR_PEAK * storms.peak)[_largest(storms)].any()
    return fields, [name for name, found in raised.items() if found] + change


def _largest(storms: Storms) -> Array:
    count = min(LARGE_STORMS, storms.peak.size)
    return np.argpartition(storms.peak, -count)[-count:]


def _change(occupancy: Occupancy, first_year: int) -> tuple[Fields, list[str]]:
    """A trend or a step in the yearly mean of ln Hs, taken against each month's usual level."""
    observed, total = occupancy.observed, occupancy.log_moments[..., 0]
    usual = total.sum(axis=0) / np.maximum(observed.sum(axis=0), 1)
    seconds = observed.sum(axis=1)
    years = np.flatnonzero(seconds > YEAR / 2)
    count = years.size
    if count < 2 * _FEWEST_YEARS_EACH_SIDE + 2:
        return {}, []
    anomaly = (total.sum(axis=1) - observed @ usual)[years] / seconds[years]
    anomaly -= anomaly.mean()

    # The first shape is a ramp over the record, and each of the others a step.
    splits = np.arange(_FEWEST_YEARS_EACH_SIDE, count - _FEWEST_YEARS_EACH_SIDE + 1)
    span = years[-1] - years[0]
    shapes = np.vstack([years / span, np.arange(count) >= splits[:, None]])
    shapes -= shapes.mean(axis=1, keepdims=True)
    squares = (shapes**2).sum(axis=1)
    sizes = shapes @ anomaly / squares
    explained = sizes**2 * squares
    errors = np.sqrt(explained * (count - 2) / np.maximum(anomaly @ anomaly - explained, 1e-12))

    fields = {"trend": 100 * sizes[0] * 10 / span}
    found = (errors > SIGNIFICANT) & (np.abs(sizes) > LARGE_CHANGE)
    if not found.any():
        return fields, []
    best = int((errors * found).argmax())
    if best == 0:
        return fields, ["trend"]
    return fields | {"step_year": first_year + years[splits[best - 1]]}, ["step"]
