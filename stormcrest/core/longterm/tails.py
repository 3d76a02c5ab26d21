"""What a record offers to the fit of a tail, the distribution of its high Hs.

A tail is a function from `TailData` to an `HsDistribution`, named in `registry.TAILS`.
"""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log
from stormcrest.core.resampling import ESTIMATE, OTHER_THRESHOLDS, WITHOUT_LARGEST, Resampling
from stormcrest.core.storms.time_above import TimeAbove
from stormcrest.core.summary import Storms

# A residual in ln P counts as this power of P. At ½ the fit is steadiest on a true Weibull, but
# falls short of a heavier tail. At ¼ it follows the few highest seas, and their noise.
WEIGHT_POWER = 0.375

# The first level that is fitted in each of the cases OTHER_THRESHOLDS.
OTHER_FIRST_LEVELS = (6, 12, 18)

_FEWEST_LEVELS = 3  # that a case must reach to have a tail of its own
_ROUNDING_SECONDS = 60


@dataclass(frozen=True)
class TailCurves:
    """The observed P(Hs > level) of each case, ready for least squares.

    A fit that uses these `weights` gets every case right, the other thresholds included.
    """

    levels: Array  # of Hs in metres, evenly spaced from the storm threshold up
    minus_log_p: Array  # −ln P, case × level; always finite and positive
    weights: Array  # of a residual in ln P, case × level; 0 where a level is left out
    events: int  # independent rises above the first level: storms, or else samples
    prior_draws: Array  # a standard normal for each bootstrap sample, 0 for the other cases


@dataclass(frozen=True)
class TailData:
    """All that a tail may be fitted to. Most need only `curves`."""

    curves: TailCurves
    time_above: TimeAbove  # the sums by year and month behind those curves
    storms: Storms | None  # None where the samples are too far apart to show them
    resampling: Resampling  # turns sums by year into sums by case

    @classmethod
    def of(
        cls, exceedance: Array, time_above: TimeAbove, storms: Storms | None, resampling: Resampling
    ) -> TailData:
        """For a record with this `observed_exceedance`."""
        # A case with next to no storms has no tail to fit, and keeps the estimate's.
        has_tail = exceedance[:, _FEWEST_LEVELS - 1, None] > 0
        exceedance = np.where(has_tail, exceedance, exceedance[ESTIMATE])

        log_p = log(exceedance)
        weights = exp(WEIGHT_POWER * log_p)
        for case, first in enumerate(OTHER_FIRST_LEVELS, OTHER_THRESHOLDS.start):
            weights[case, :first] = 0

        minus_log_p = np.maximum(np.minimum(-log_p, -math.log(1e-12)), -math.log(0.999))
        events = int(time_above.samples_above.sum()) if storms is None else storms.peak.size
        curves = TailCurves(time_above.levels, minus_log_p, weights, events, resampling.prior_draws)
        return cls(curves, time_above, storms, resampling)


def observed_exceedance(
    time_above: TimeAbove, storms: Storms | None, resampling: Resampling
) -> Array:
    """P(Hs > level), case × level: the time above each level over the time observed.

    Every month is weighted to its due share of the year.
    """
    above = resampling.over_months(time_above.above.reshape(-1, time_above.levels.size))
    if storms is not None:
        weights = resampling.month_weights[ESTIMATE, storms.month[storms.largest]]
        rest = above[ESTIMATE] - weights @ storms.largest_above
        # What little remains is rounding, or a storm that straddles two months.
        rest = np.where(rest > _ROUNDING_SECONDS, rest, 0)
        above[WITHOUT_LARGEST] = np.minimum.accumulate(rest)
    above = np.maximum(above, 0)  # taking cyclones out can leave a trace below 0
    return above / resampling.over_years(time_above.observed.sum(axis=1, keepdims=True))
