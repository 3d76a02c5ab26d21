"""From the time above each level to a fitted distribution of Hs."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.distribution import HsDistribution, TailCurves
from stormcrest.core.longterm.lognormal import fit_lognormal
from stormcrest.core.longterm.two_population import fit_two_populations
from stormcrest.core.longterm.weibull import fit_weibull
from stormcrest.core.resampling import ESTIMATE, OTHER_THRESHOLDS, WITHOUT_LARGEST, Resampling
from stormcrest.core.storms.time_above import TimeAbove
from stormcrest.core.summary import Storms

# A residual in ln P counts as this power of P. At ½ the fit is steadiest on a true Weibull, but
# falls short of a heavier tail. At ¼ it follows the few highest seas, and their noise.
WEIGHT_POWER = 0.375

# The levels from which the fit is tried again, to show how it depends on its threshold.
OTHER_FIRST_LEVELS = (6, 12, 18)


def observed_exceedance(
    time_above: TimeAbove, storms: Storms | None, resampling: Resampling
) -> Array:
    """P(Hs > level), fit × level, with every month given its due share of the year."""
    factors = resampling.month_factors
    above = (factors[:, None, :] @ resampling.over_years(time_above.above))[:, 0]
    if storms is not None:
        largest = factors[ESTIMATE, storms.month[storms.largest] % 12] @ storms.largest_above
        # Less than a minute is rounding, or a storm that straddles two months.
        rest = above[ESTIMATE] - largest
        above[WITHOUT_LARGEST] = np.minimum.accumulate(np.where(rest > 60, rest, 0))
    return above / resampling.over_years(time_above.observed).sum(axis=1, keepdims=True)


def fit_tail(
    kind: str,
    time_above: TimeAbove,
    exceedance: Array,
    events: int,
    resampling: Resampling,
) -> HsDistribution:
    if kind == "lognormal":
        moments = resampling.by_month(time_above.log_moments)
        return fit_lognormal(resampling.by_month(time_above.observed), moments)
    # A resample with next to no storms has no tail to fit, and keeps the estimate's.
    exceedance = np.where(exceedance[:, 2:3] > 0, exceedance, exceedance[ESTIMATE])
    weights = exceedance**WEIGHT_POWER * (exceedance > 0)
    weights[OTHER_THRESHOLDS] *= (
        np.arange(time_above.levels.size) >= np.array(OTHER_FIRST_LEVELS)[:, None]
    )
    minus_log_p = -np.log(np.minimum(np.maximum(exceedance, 1e-12), 0.999))
    curves = TailCurves(time_above.levels, minus_log_p, weights, events, resampling.prior_draws)
    return fit_weibull(curves) if kind == "weibull" else fit_two_populations(curves)
