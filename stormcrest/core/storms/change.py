"""Looking for a trend or a step in a record's Hs over the years."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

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
    x, squares = _candidates(tuple(years.tolist()))
    sizes, t_values = _regress(_yearly_anomaly(time_above)[years] / seconds[years], x, squares)

    percent_per_decade = float(100 * sizes[0] * 10 / span)
    counts = (t_values > SIGNIFICANT) & (np.abs(sizes) > LARGE_CHANGE)
    if not np.count_nonzero(counts):
        return Change(percent_per_decade)
    best = int(np.where(counts, t_values, 0).argmax())
    if best == 0:
        return Change(percent_per_decade, "trend")
    return Change(percent_per_decade, "step", first_year + int(years[_FEWEST_EACH_SIDE + best - 1]))


@lru_cache(maxsize=16)
def _candidates(years: tuple[int, ...]) -> tuple[Array, Array]:
    """The centred candidates x, × year, and each one's Σx². The sites of a hindcast share them.

    The first is a ramp that rises by 1 over the record, and the others are each step of 1.
    """
    step_starts = np.arange(_FEWEST_EACH_SIDE, len(years) - _FEWEST_EACH_SIDE + 1)
    ramp = np.array(years) / (years[-1] - years[0])
    x = np.vstack([ramp, np.arange(len(years)) >= step_starts[:, None]])
    x -= x.mean(axis=1, keepdims=True)
    return x, (x**2).sum(axis=1)


def _yearly_anomaly(time_above: TimeAbove) -> Array:
    """The integral of ln Hs over each year, less what is usual for the months that it covers.

    So a year that lacks its winter does not look calm.
    """
    seconds, integral = time_above.observed, time_above.log_moments[..., 0]  # year × month
    usual = integral.sum(axis=0) / np.maximum(seconds.sum(axis=0), 1)
    return integral.sum(axis=1) - seconds @ usual


def _regress(y: Array, x: Array, squares: Array) -> tuple[Array, Array]:
    """The least-squares slope of `y` on each candidate x, and its size in standard errors.

    With x and y centred, the slope is Σxy/Σx². It explains E = slope² Σx² of Σy², and Student's
    t² = E (n − 2)/(Σy² − E).
    """
    y = y - y.sum() / y.size
    slopes = x @ y / squares
    explained = slopes**2 * squares
    return slopes, np.sqrt(explained * (y.size - 2) / np.maximum(y @ y - explained, 1e-12))
