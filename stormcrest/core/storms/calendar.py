"""Sums over calendar months, laid out as year × month."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import Array

MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_SHARES = MONTH_DAYS / MONTH_DAYS.sum()


def year_of(time: int) -> int:
    return int(np.datetime64(int(time), "s").astype("datetime64[Y]").astype(int)) + 1970


@lru_cache(maxsize=32)
def month_edges(first_year: int, last_year: int) -> Array:
    """The start of every month of these years, and the end of the last, in seconds since 1970."""
    months = np.arange((first_year - 1970) * 12, (last_year - 1969) * 12 + 1)
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


@dataclass(frozen=True)
class Calendar:
    """Where each month starts in a series."""

    first_year: int
    starts: Array

    @classmethod
    def of(cls, time: Array) -> "Calendar":
        first, last = year_of(time[0]), year_of(time[-1])
        return cls(first, np.searchsorted(time, month_edges(first, last)))

    @property
    def years(self) -> int:
        return (self.starts.size - 1) // 12

    def months_of(self, samples: Array) -> Array:
        """Months since January of the first year, for rising sample indices."""
        counts = np.diff(np.searchsorted(samples, self.starts))
        return np.repeat(np.arange(counts.size), counts)

    def total(self, values: Array) -> Array:
        filled = self.starts[1:] > self.starts[:-1]
        totals = np.zeros(filled.size)
        totals[filled] = np.add.reduceat(values, self.starts[:-1][filled])
        return totals.reshape(-1, 12)
