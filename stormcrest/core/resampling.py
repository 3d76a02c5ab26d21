"""The bootstrap over years, and the axis of cases that carries it through every formula.

A site is fitted and evaluated many times over, and each time is a **case**:

    ESTIMATE          the record as it is, which gives the reported result
    WITHOUT_LARGEST   the record less its two largest storms, to see how much hangs on them
    OTHER_THRESHOLDS  three fits from other thresholds, to see how much hangs on that choice
    BOOTSTRAP         the bootstrap samples, which give the confidence intervals

There is no loop over them. Arrays have an axis of cases in this order, as in "case × level", so
a formula written once gives them all, and `values[ESTIMATE]` picks the result. A fitted parameter
is a column, case × 1. Whatever was given and not fitted, such as a published climate, has one
case only and broadcasts against the rest.

A bootstrap sample is a draw of whole years with replacement, which keeps storms and seasons
intact. No series is built for it: its sums are the record's yearly sums, each weighted by the
number of times that its year was drawn. The other cases weight every year by 1.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri, stdtrit

from stormcrest.core.compiled import any_order, compiled, inlined
from stormcrest.core.constants import Array
from stormcrest.core.numerics import TINY
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.tags import stored_as

ESTIMATE = 0
WITHOUT_LARGEST = 1
OTHER_THRESHOLDS = slice(2, 5)
_FIRST_SAMPLE = 5
BOOTSTRAP = slice(_FIRST_SAMPLE, None)

FEWEST_YEARS = 3  # for a bootstrap
# A year with less than this share of the fullest one's time is drawn with its nearest neighbour.
_SMALLEST_YEAR = 0.25

# A record that by chance lacks great storms gives both a low estimate and a narrow interval. This
# acceleration, in Efron's sense, makes simulated intervals miss about as often on either side.
INTERVAL_SKEW = 0.08

# A month is weighted up by no more than this, or a few days would stand for all of it.
_LARGEST_MONTH_FACTOR = 5.0


def has_bootstrap(cases: int) -> bool:
    """Whether an axis of cases this long holds bootstrap samples."""
    return cases > BOOTSTRAP.start


def other_tail_start(cases: int) -> int:
    """The first of the bootstrap samples that the `auto` tail may fit with a log-normal."""
    return cases - (cases - BOOTSTRAP.start) // 4


@lru_cache(maxsize=64)
def _draws(years: int, samples: int, seed: int) -> tuple[Array, Array]:
    """How often each year is drawn, sample × year, and a standard normal for each sample.

    They depend on nothing else, so neither blocks nor workers can change an interval.
    """
    rng = np.random.default_rng(seed)
    # One year fewer than the record holds makes the resampled variance unbiased.
    counts = rng.multinomial(years - 1, np.full(years, 1 / years), samples)
    return counts, rng.standard_normal(samples)


@stored_as("resampling")
@dataclass(frozen=True)
class Resampling:
    """The weights that each case puts on a record's years and months."""

    year_weights: Array  # case × year
    month_factors: Array  # case × month: they give each month its due share of the time
    prior_draws: Array  # a standard normal for each bootstrap sample, 0 for the other cases
    years: int  # the number that are drawn from

    @classmethod
    def of(cls, observed: Array, samples: int, seed: int) -> Resampling:
        """With this many bootstrap samples, for a record's `observed` seconds, year × month."""
        return _resampling(observed.astype(float, copy=False).tobytes(), samples, seed)

    @cached_property
    def month_weights(self) -> Array:
        """Each year's weight times each month's factor, case × month of the record."""
        weights = self.year_weights[:, :, None] * self.month_factors[:, None]
        return weights.reshape(len(weights), -1)

    @cached_property
    def _sample_weights(self) -> Array:
        return self.month_weights[BOOTSTRAP].astype(np.float32)

    def over_months(self, table: Array) -> Array:
        """Each case's sum over a month of the record × value table, with `month_weights`."""
        sums = self.month_weights[:_FIRST_SAMPLE] @ table.astype(float, copy=False)
        if not has_bootstrap(len(self.year_weights)):
            return sums
        return np.concatenate([sums, self._sample_weights @ table.astype(np.float32, copy=False)])

    def over_years(self, table: Array) -> Array:
        """Each case's weighted sum over the years of a year × … table, case × …."""
        by_year = np.ascontiguousarray(table, float).reshape(len(table), -1)
        return (self.year_weights @ by_year).reshape(-1, *table.shape[1:])

    def by_month(self, table: Array) -> Array:
        """`over_years` of a year × month × … table, with each month weighted to its due share."""
        further_axes = (1,) * (table.ndim - 2)
        return self.over_years(table) * self.month_factors.reshape(-1, 12, *further_axes)


@lru_cache(maxsize=4)
def _resampling(observed_bytes: bytes, samples: int, seed: int) -> Resampling:
    """The sites of a hindcast have the same months, and so share one value, which is read-only."""
    observed = np.frombuffer(observed_bytes).reshape(-1, 12)
    seconds = observed.sum(axis=1)
    drawn_years = np.flatnonzero(seconds >= _SMALLEST_YEAR * seconds.max())
    if drawn_years.size < FEWEST_YEARS:
        samples = 0
    weights = np.ones((BOOTSTRAP.start + samples, seconds.size))
    normals = np.zeros(len(weights))
    if samples:
        counts, normals[BOOTSTRAP] = _draws(drawn_years.size, samples, seed)
        nearest = np.abs(np.arange(seconds.size)[:, None] - drawn_years).argmin(axis=1)
        weights[BOOTSTRAP] = counts[:, nearest]
    factors = _month_factors(weights @ observed)
    for array in (weights, factors, normals):
        array.flags.writeable = False
    return Resampling(weights, factors, normals, drawn_years.size)


def _month_factors(seconds: Array) -> Array:
    """Factors that bring `seconds`, case × month, to the calendar's shares, with the same total."""
    total = seconds.sum(axis=1, keepdims=True)
    factors = np.minimum(MONTH_SHARES * total / np.maximum(seconds, 1), _LARGEST_MONTH_FACTOR)
    return factors * (total / (factors * seconds).sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class ByYear:
    """Regressions over storms, in which each case weights a storm as it does its year.

    The storms are summed by year first, so the cost does not grow as cases times storms.
    """

    year: Array  # of each storm, rising, from 0
    year_weights: Array  # case × year

    def only(self, chosen: Array) -> ByYear:
        """The same for a selection of the storms."""
        return ByYear(self.year[chosen], self.year_weights)

    def regress(self, x: Array, y: Array, weights: Array) -> tuple[Array, Array]:
        """Least-squares slopes and intercepts, case × column, of `y` (storm × column) on `x`.

        slope = (E[xy] − E[x] E[y]) / (E[x²] − E[x]²), with x centred first to keep its digits.
        Where x does not vary, the slope is 0 and the intercept is the mean of y.
        """
        centre, columns = float(x.sum()) / x.size, np.ascontiguousarray(y.T, float)
        starts = self.year.searchsorted(np.arange(self.year_weights.shape[1] + 1))
        yearly = _yearly_sums(starts, x - centre, columns, weights.astype(float, copy=False))
        return _lines(self.year_weights @ yearly, centre)


@compiled
@any_order
def _yearly_sums(starts: Array, x: Array, y: Array, weights: Array) -> Array:
    """Year × column × (Σw, Σwx, Σwx², Σwy, Σwxy), with the last two axes as one."""
    sums = np.empty((starts.size - 1, 5 * len(y)))
    for year in range(starts.size - 1):
        for column in range(len(y)):
            w = wx = wxx = wy = wxy = 0.0
            for storm in range(np.uintp(starts[year]), np.uintp(starts[year + 1])):
                w += weights[storm]
                wx += weights[storm] * x[storm]
                wxx += weights[storm] * x[storm] * x[storm]
                wy += weights[storm] * y[column, storm]
                wxy += weights[storm] * x[storm] * y[column, storm]
            for index, total in enumerate((w, wx, wxx, wy, wxy)):
                sums[year, 5 * column + index] = total
    return sums


@compiled
def _lines(sums: Array, centre: float) -> tuple[Array, Array]:
    """The slopes and intercepts from each case's total of `_yearly_sums`."""
    shape = len(sums), sums.shape[1] // 5
    slopes, intercepts = np.empty(shape), np.empty(shape)
    for case in range(shape[0]):
        # A bootstrap sample that drew none of these storms keeps the estimate.
        row = sums[case if sums[case, 0] > 0 else ESTIMATE]
        for column in range(shape[1]):
            at, total = 5 * column, max(row[0], TINY)
            x, xx = row[at + 1] / total, row[at + 2] / total
            y, xy = row[at + 3] / total, row[at + 4] / total
            slopes[case, column] = (xy - x * y) / max(xx - x * x, 1e-6)
            intercepts[case, column] = y - slopes[case, column] * (x + centre)
    return slopes, intercepts


def interval(
    values: Array, confidence: float, years: int, skew: float, doubted: bool = False
) -> tuple[Array, Array]:
    """The lower and upper confidence bounds, … × value, of positive `values`, … × case × value.

        bound = estimate · (percentile / median)^(widening / (1 ± skew · z))

    The percentile and the median are the bootstrap samples'. The widening is that of Student's t
    for so few `years`, and z is the normal deviate of `confidence`. A `skew` above 0 moves both
    bounds up.

    If the tail is `doubted`, that is done for the samples that keep the estimate's tail. The other
    tail is heavier, so the bound on the side of `skew` then goes out to the plain percentile of all
    the samples, if that lies further.
    """
    *leading, cases, size = values.shape
    by_row = values.reshape(-1, cases, size).mT  # row × value × case
    ordered = by_row[..., _FIRST_SAMPLE : other_tail_start(cases) if doubted else cases].copy()
    ordered.sort()
    rank, widening = _rank_and_widening(ordered.shape[-1], confidence, years)
    stretch = skew * float(ndtri((1 + confidence) / 2))
    plain_rank = max(round((cases - _FIRST_SAMPLE + 1) * (1 - confidence) / 2) - 1, 0)
    estimates = by_row[..., ESTIMATE].copy()
    others = by_row[..., _FIRST_SAMPLE + ordered.shape[-1] :].copy()
    bounds = _bounds(
        estimates, ordered, others, rank, widening, stretch, plain_rank if doubted else -1
    )
    return bounds[0].reshape(*leading, size), bounds[1].reshape(*leading, size)


@compiled
def _bounds(
    estimates: Array,
    ordered: Array,
    others: Array,
    rank: int,
    widening: float,
    stretch: float,
    plain_rank: int,
) -> Array:
    """The two bounds, 2 × row × value. A value off the grid is 0 or infinite, and leaves NaN."""
    rows, size, count = ordered.shape
    bounds, outermost = np.empty((2, rows, size)), np.empty(plain_rank + 2)
    for row in range(rows):
        for value in range(size):
            estimate = np.float64(estimates[row, value])
            median = np.float64(ordered[row, value, count // 2])
            low, high = ordered[row, value, rank], ordered[row, value, count - 1 - rank]
            lower = estimate * (low / median) ** (widening / (1 + stretch))
            upper = estimate * (high / median) ** (widening / (1 - stretch))
            if plain_rank >= 0:
                percentile = _plain_percentile(ordered, others, row, value, stretch > 0, outermost)
                if stretch > 0:
                    upper = np.maximum(upper, estimate * percentile / median)
                else:
                    lower = np.minimum(lower, estimate * percentile / median)
            bounds[0, row, value], bounds[1, row, value] = lower, upper
    return bounds


@inlined
def _plain_percentile(
    ordered: Array, others: Array, row: int, value: int, upper: bool, outermost: Array
) -> float:
    """The percentile of all samples: those that are `ordered`, and the `others`.

    `outermost` is room for the samples beyond it, itself, and one more.
    """
    count, kept, sign = ordered.shape[2], outermost.size - 1, 1.0 if upper else -1.0
    for place in range(kept):
        outermost[place] = sign * ordered[row, value, count - 1 - place if upper else place]
    for other in range(others.shape[2]):
        sample, place = sign * others[row, value, other], kept
        while place > 0 and sample > outermost[place - 1]:
            outermost[place], place = outermost[place - 1], place - 1
        outermost[place] = sample
    return float(sign * outermost[kept - 1])


@lru_cache(maxsize=256)
def _rank_and_widening(count: int, confidence: float, years: int) -> tuple[int, float]:
    """Which sorted sample to read, and the factor from its normal deviate to Student's.

    The outermost few samples are too noisy to read, so a high confidence is reached by the factor.
    """
    tail = (1 - confidence) / 2
    rank = max(round((count + 1) * tail), min(5, count // 5))
    return rank - 1, float(stdtrit(years - 1, tail) / ndtri(rank / (count + 1)))
