"""Looking for a trend or a step in a record's Hs over the years."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import YEAR, Array
from stormcrest.core.storms.time_above import TimeAbove

# A change counts if it is both this large in ln Hs and this many standard errors. A step is the
# largest of many tries, and the bar is set for that.
LARGE_CHANGE = 0.08
SIGNIFICANT = 3.5

FEWEST_YEARS = 8
_FEWEST_EACH_SIDE = 3  # years before and after a step


@dataclass(frozen=True)
class Change:
    """The linear trend of Hs, and the kind of change if one is large and significant."""

    percent_per_decade: float
    kind: Literal["trend", "step"] | None = None  # whichever fits better, if either counts
    step_year: int | None = None  # the first calendar year after a step


def find_change(time_above: TimeAbove, first_year: int) -> Change | None:
    """Regress the yearly mean of ln Hs on a trend, and on a step at each year, and keep the best.

    None if the record has too few years to tell.
    """
    seconds = time_above.observed.sum(axis=1)
    (years,) = (seconds > YEAR / 2).nonzero()
    if years.size < FEWEST_YEARS:
        return None

    span = int(years[-1] - years[0])
    anomaly = _yearly_anomaly(time_above.observed, time_above.log_moments, years)
    rise, best = _best_change(anomaly, _candidates(years.tobytes()))
    percent_per_decade = 100 * rise * 10 / span
    if best < 0:
        return Change(percent_per_decade)
    if best == 0:
        return Change(percent_per_decade, "trend")
    return Change(percent_per_decade, "step", first_year + int(years[_FEWEST_EACH_SIDE + best - 1]))


@lru_cache(maxsize=16)
def _candidates(packed_years: bytes) -> Array:
    """The centred candidates x, × year. The sites of a hindcast share them.

    The first is a ramp that rises by 1 over the record, and the others are each step of 1.
    """
    years = np.frombuffer(packed_years, np.intp)
    step_starts = np.arange(_FEWEST_EACH_SIDE, years.size - _FEWEST_EACH_SIDE + 1)
    x = np.vstack([years / (years[-1] - years[0]), np.arange(years.size) >= step_starts[:, None]])
    return x - x.mean(axis=1, keepdims=True)


@compiled
def _yearly_anomaly(seconds: Array, log_moments: Array, years: Array) -> Array:
    """The mean of ln Hs in each of `years`, less what is usual for the months that it covers.

    So a year that lacks its winter does not look calm.
    """
    usual = np.empty(12)
    for month in range(12):
        integral = time = 0.0
        for year in range(len(seconds)):
            integral, time = integral + log_moments[year, month, 0], time + seconds[year, month]
        usual[month] = integral / max(time, 1)

    anomaly = np.empty(years.size)
    for index, year in enumerate(years):
        excess = time = 0.0
        for month in range(12):
            excess += log_moments[year, month, 0] - seconds[year, month] * usual[month]
            time += seconds[year, month]
        anomaly[index] = excess / time
    return anomaly


@compiled
def _best_change(y: Array, x: Array) -> tuple[float, int]:
    """The slope of `y` on the ramp, and the most significant candidate x that counts, or −1.

    With x and y centred, the slope is Σxy/Σx². It explains E = slope² Σx² of Σy², and Student's
    t² = E (n − 2)/(Σy² − E).
    """
    mean = yy = 0.0
    for year in range(y.size):
        mean += y[year] / y.size
    for year in range(y.size):
        yy += (y[year] - mean) ** 2

    rise, best, highest_t = 0.0, -1, SIGNIFICANT
    for candidate in range(len(x)):
        xy = xx = 0.0
        for year in range(y.size):
            xy, xx = xy + x[candidate, year] * (y[year] - mean), xx + x[candidate, year] ** 2
        slope, explained = xy / xx, xy * xy / xx
        t = math.sqrt(explained * (y.size - 2) / max(yy - explained, 1e-12))
        if t > highest_t and abs(slope) > LARGE_CHANGE:
            best, highest_t = candidate, t
        rise = slope if candidate == 0 else rise
    return rise, best
