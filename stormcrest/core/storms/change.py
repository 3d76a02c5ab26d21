"""A trend or a step in a record's Hs over the years."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stormcrest.core.constants import YEAR
from stormcrest.core.storms.time_above import TimeAbove

# A change counts if it is both this large in ln Hs and this many standard errors. A step is the
# largest of many tries, and the bar is set for that.
LARGE_CHANGE = 0.08
SIGNIFICANT = 3.5

FEWEST_YEARS = 8
_FEWEST_EACH_SIDE = 3


@dataclass(frozen=True)
class Change:
    percent_per_decade: float
    kind: Literal["trend", "step"] | None = None  # whichever fits better, if either counts
    step_year: int | None = None


def find_change(time_above: TimeAbove, first_year: int) -> Change | None:
    """From the yearly mean of ln Hs, taken against each month's usual level."""
    observed, total = time_above.observed, time_above.log_moments[..., 0]
    usual = total.sum(axis=0) / np.maximum(observed.sum(axis=0), 1)
    seconds = observed.sum(axis=1)
    years = np.flatnonzero(seconds > YEAR / 2)
    if (count := years.size) < FEWEST_YEARS:
        return None
    anomaly = (total.sum(axis=1) - observed @ usual)[years] / seconds[years]
    anomaly -= anomaly.mean()

    # The first shape is a ramp over the record, and each of the others a step.
    splits = np.arange(_FEWEST_EACH_SIDE, count - _FEWEST_EACH_SIDE + 1)
    span = years[-1] - years[0]
    shapes = np.vstack([years / span, np.arange(count) >= splits[:, None]])
    shapes -= shapes.mean(axis=1, keepdims=True)
    squares = (shapes**2).sum(axis=1)
    sizes = shapes @ anomaly / squares
    explained = sizes**2 * squares
    errors = np.sqrt(explained * (count - 2) / np.maximum(anomaly @ anomaly - explained, 1e-12))

    rate = float(100 * sizes[0] * 10 / span)
    counts = (errors > SIGNIFICANT) & (np.abs(sizes) > LARGE_CHANGE)
    if not counts.any():
        return Change(rate)
    if (best := int((errors * counts).argmax())) == 0:
        return Change(rate, "trend")
    return Change(rate, "step", first_year + int(years[splits[best - 1]]))
