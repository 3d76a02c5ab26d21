"""Sums of a series over calendar months, laid out as year × month. Times are UTC."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import Array

MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_SHARES = MONTH_DAYS / MONTH_DAYS.sum()  # each month's share of a mean year

_EPOCH_YEAR = 1970


def year_of(time: int) -> int:
    """The calendar year of a time in seconds since 1970."""
    return _EPOCH_YEAR + int(np.datetime64(int(time), "s").astype("datetime64[Y]").astype(int))


@lru_cache(maxsize=32)
def month_edges(first_year: int, last_year: int) -> Array:
    """The start of every month of these years, and the end of the last, in seconds since 1970."""
    months = np.arange((first_year - _EPOCH_YEAR) * 12, (last_year + 1 - _EPOCH_YEAR) * 12 + 1)
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


@dataclass(frozen=True)
class Calendar:
    """Where each month starts in a series, from January of its first year to the end of its last.

    Month m holds the samples from `starts[m]` up to `starts[m + 1]`.
    """

    first_year: int
    starts: Array

    @classmethod
    def of(cls, time: Array) -> Calendar:
        """The calendar of rising times, in seconds since 1970."""
        first, last = year_of(time[0]), year_of(time[-1])
        return cls(first, np.searchsorted(time, month_edges(first, last)))

    @property
    def years(self) -> int:
        return (self.starts.size - 1) // 12

    def months_of(self, samples: Array) -> Array:
        """The month of each of these rising sample indices, from January of the first year."""
        before = samples.searchsorted(self.starts)
        return np.arange(before.size - 1).repeat(before[1:] - before[:-1])

    def total(self, values: Array) -> Array:
        """The sum of one value per sample over each month, year × month."""
        # `reduceat` gives an empty month the next sample's value, so those months are left out.
        has_samples = self.starts[1:] > self.starts[:-1]
        totals = np.zeros(has_samples.size)
        totals[has_samples] = np.add.reduceat(values, self.starts[:-1][has_samples])
        return totals.reshape(-1, 12)
