"""How the high seas divide among months or direction sectors, here called subsets.

Each subset is given a share of the whole at every Hs, not a tail of its own. So the subsets' rates
of exceedance add up to the whole's, and no subset's crest can be above it.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.numerics import safe_log
from stormcrest.core.tags import stored_as

LEVEL_STRIDE = 4  # every fourth level: ten bands of Hs are enough to show a slope

# The prior standard deviation of a slope. Without it, a subset's few storms would be extrapolated
# to all of the extremes or to none.
_SLOPE_SPREAD = 0.3
_LOWEST_SLOPE, _HIGHEST_SLOPE = -2.5, 0.9
_NEWTON_STEPS, _LARGEST_RISE = 4, 0.4

_EMPTY_BAND = 1e-3  # seconds, so that a subset with no high seas still has a mean t
_HIGHEST_T = 200  # keeps exp(slope · t) finite


@stored_as("shares")
@dataclass(frozen=True)
class Shares:
    """A subset's share at Hs = h goes as exp(offset + slope · t), with t = −ln P(Hs > h)."""

    offset: Array  # case × subset
    slope: Array  # case × subset
    events: Array  # the number of storms in each subset

    def at(self, minus_log_p: Array) -> Array:
        """The shares at these values of t, case × subset × value. They sum to 1 over subsets."""
        t = np.minimum(minus_log_p, _HIGHEST_T)
        weights = np.exp(self.offset[..., None] + self.slope[..., None] * t)
        return weights / weights.sum(axis=1, keepdims=True)


def fit_shares(above: Array, minus_log_p: Array, events: Array) -> Shares:
    """Fit the shares to the seconds `above` some levels of Hs, case × subset × level.

    `minus_log_p` is t at those levels. A subset's time in each band between two levels is taken
    as the whole's times exp(offset + slope · t).
    """
    in_band = above.copy()
    in_band[..., :-1] -= above[..., 1:]
    in_band = np.maximum(in_band, 0) + _EMPTY_BAND
    # The t of each band. The last has no top, and t is exponential, so its mean is 1 higher.
    t = np.append((minus_log_p[:-1] + minus_log_p[1:]) / 2, minus_log_p[-1] + 1)
    whole, subset_time = in_band.sum(axis=1, keepdims=True), in_band.sum(axis=2)

    # The slope matches each subset's mean t, and then the offset matches its time.
    slope = _likeliest_slope(whole, t, in_band @ t / subset_time, events)
    time_without_offset = (whole * np.exp(slope[..., None] * t)).sum(axis=2)
    return Shares(safe_log(subset_time / time_without_offset), slope, events)


def _likeliest_slope(whole: Array, t: Array, observed_mean: Array, events: Array) -> Array:
    """The slopes s, case × subset, of highest posterior density, by Newton's method.

    With n storms as the independent draws, and σ the prior's spread, the log posterior has the
    gradient n (observed mean t − E[t]) − s/σ² and the curvature −(n Var[t] + 1/σ²). E and Var
    weight each band by `whole` · exp(s t).
    """
    powers = np.column_stack([np.ones_like(t), t, t * t])
    slope = np.zeros_like(observed_mean)
    for _ in range(_NEWTON_STEPS):
        moments = (whole * np.exp(slope[..., None] * t)) @ powers
        mean, mean_square = moments[..., 1] / moments[..., 0], moments[..., 2] / moments[..., 0]
        gradient = events * (observed_mean - mean) - slope / _SLOPE_SPREAD**2
        step = gradient / (events * (mean_square - mean**2) + 1 / _SLOPE_SPREAD**2)
        slope = slope + np.minimum(step, _LARGEST_RISE)
        slope = np.minimum(np.maximum(slope, _LOWEST_SLOPE), _HIGHEST_SLOPE)
    return slope
