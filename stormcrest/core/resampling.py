"""Whole years drawn with replacement, as weights on yearly sums.

Every fit is made for many rows of weights at once. The rows always come in this order.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri, stdtrit

from stormcrest.core.constants import Array
from stormcrest.core.numerics import TINY
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.tags import stored_as

ESTIMATE = 0
WITHOUT_LARGEST = 1  # the two largest storms left out
OTHER_THRESHOLDS = slice(2, 5)
BOOTSTRAP = slice(5, None)

FEWEST_YEARS = 3
# A year with less than this share of the fullest one's time is drawn with its nearest neighbour.
_STUB = 0.25

# A record that by chance lacks great storms gives both a low estimate and a narrow interval. This
# acceleration, in Efron's sense, makes simulated intervals miss about as often on either side.
INTERVAL_SKEW = 0.08

# A month is weighted up by no more than this, or a few days would stand for all of it.
_LARGEST_MONTH_FACTOR = 5.0


@lru_cache(maxsize=64)
def _draws(years: int, resamples: int, seed: int) -> tuple[Array, Array]:
    """They depend on nothing else, so neither blocks nor workers can change an interval."""
    rng = np.random.default_rng(seed)
    # One year fewer than the record holds makes the resampled variance unbiased.
    counts = rng.multinomial(years - 1, np.full(years, 1 / years), resamples)
    return counts, rng.standard_normal(resamples)


@stored_as("resampling")
@dataclass(frozen=True)
class Resampling:
    year_weights: Array  # fit × year
    month_factors: Array  # fit × month: they give each month its due share of the time
    prior_draws: Array  # a standard normal for each resample
    years: int  # that are drawn from

    @classmethod
    def of(cls, observed: Array, resamples: int, seed: int) -> "Resampling":
        """For a record with these `observed` seconds, year × month."""
        seconds = observed.sum(axis=1)
        whole = np.flatnonzero(seconds >= _STUB * seconds.max())
        resamples = resamples if whole.size >= FEWEST_YEARS else 0
        weights = np.ones((BOOTSTRAP.start + resamples, seconds.size))
        draws = np.zeros(len(weights))
        if resamples:
            counts, draws[BOOTSTRAP] = _draws(whole.size, resamples, seed)
            nearest = np.abs(np.arange(seconds.size)[:, None] - whole).argmin(axis=1)
            weights[BOOTSTRAP] = counts[:, nearest]
        months = weights @ observed
        total = months.sum(axis=1, keepdims=True)
        factors = np.minimum(MONTH_SHARES * total / np.maximum(months, 1), _LARGEST_MONTH_FACTOR)
        factors *= total / (factors * months).sum(axis=1, keepdims=True)
        return cls(weights, factors, draws, whole.size)

    def over_years(self, table: Array) -> Array:
        """The weighted sum of a year × … table, fit × …."""
        return (self.year_weights @ table.reshape(len(table), -1)).reshape(-1, *table.shape[1:])

    def by_month(self, table: Array) -> Array:
        """The same for a year × month × … table, with the seasons evened out."""
        factors = self.month_factors.reshape(-1, 12, *[1] * (table.ndim - 2))
        return self.over_years(table) * factors


@dataclass(frozen=True)
class ByYear:
    """Statistics of storms under each fit's weights. They are summed by year first, for speed."""

    year: Array  # of each storm, rising
    year_weights: Array

    def only(self, chosen: Array) -> "ByYear":
        return ByYear(self.year[chosen], self.year_weights)

    def mean(self, values: Array, weights: Array) -> Array:
        """fit × quantity, from quantity × storm."""
        starts = np.flatnonzero(np.append(True, self.year[1:] != self.year[:-1]))
        weights, years = weights.astype(float), self.year_weights[:, self.year[starts]]
        sums = years @ np.add.reduceat(np.vstack([weights, weights * values]), starts, axis=1).T
        # A resample that drew none of these storms keeps the estimate.
        sums = np.where(sums[:, :1] > 0, sums, sums[ESTIMATE])
        return sums[:, 1:] / np.maximum(sums[:, :1], TINY)

    def regress(self, x: Array, y: Array, weights: Array) -> tuple[Array, Array]:
        """Least-squares slopes and intercepts, fit × column, of the columns of `y` on `x`."""
        centre = x.mean()
        x = x - centre
        means = self.mean(np.vstack([x, x * x, y.T, x * y.T]), weights)
        mean_x, mean_y, mean_xy = (
            means[:, :1],
            means[:, 2 : 2 + y.shape[1]],
            means[:, 2 + y.shape[1] :],
        )
        slope = (mean_xy - mean_x * mean_y) / np.maximum(means[:, 1:2] - mean_x**2, 1e-6)
        return slope, mean_y - slope * (mean_x + centre)


def interval(values: Array, confidence: float, years: int, skew: float) -> tuple[Array, Array]:
    """Bounds from the resamples of positive `values`, … × fit × value.

    They are the percentiles' distances from the median, laid off from the estimate, and widened as
    Student's t is for so few years. A `lean` above 0 moves both bounds up.
    """
    ordered = np.sort(values[..., BOOTSTRAP, :], axis=-2)
    count = ordered.shape[-2]
    rank, widening = _percentile(count, confidence, years)
    estimate, median = values[..., ESTIMATE, :], ordered[..., count // 2, :]
    stretch = skew * ndtri((1 + confidence) / 2)
    # A value off the lattice is 0 or infinite, and leaves its bound unknown.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        lower = estimate * (ordered[..., rank, :] / median) ** (widening / (1 + stretch))
        upper = estimate * (ordered[..., -1 - rank, :] / median) ** (widening / (1 - stretch))
    return lower, upper


@lru_cache(maxsize=256)
def _percentile(count: int, confidence: float, years: int) -> tuple[int, float]:
    """The rank to read, and the factor from its normal deviate to Student's at `confidence`.

    The last few resamples are too noisy to read, so a high confidence is reached by the factor.
    """
    tail = (1 - confidence) / 2
    rank = max(round((count + 1) * tail), min(5, count // 5))
    return rank - 1, float(stdtrit(years - 1, tail) / ndtri(rank / (count + 1)))
