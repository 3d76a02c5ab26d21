"""How the high seas divide among months or direction sectors, here called subsets.

Each subset is given a share of the whole at every Hs, not a tail of its own. So the subsets' rates
of exceedance add up to the whole's, and no subset's crest can be above it.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import any_order, compiled, single_precision
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp
from stormcrest.core.numerics import LOWEST_RATE, SINGLE_FLOOR, safe_log
from stormcrest.core.tags import stored_as

LEVEL_STRIDE = 4  # every fourth level: ten bands of Hs are enough to show a slope

# The prior standard deviation of a slope. Without it, a subset's few storms would be extrapolated
# to all of the extremes or to none.
_SLOPE_SPREAD = 0.3
_LOWEST_SLOPE, _HIGHEST_SLOPE = -2.5, 0.9
_NEWTON_STEPS, _LARGEST_RISE = 4, 0.4

_EMPTY_BAND = 1e-3  # seconds, so that a subset with no high seas still has a mean t
_HIGHEST_T = 200.0  # seas past it add nothing
_LOWEST_LOG_WEIGHT = -80.0  # keeps single precision clear of denormal numbers, which are slow


@stored_as("shares")
@dataclass(frozen=True)
class Shares:
    """A subset's share at Hs = h goes as exp(offset + slope · t), with t = −ln P(Hs > h)."""

    offset: Array  # case × subset, in single precision
    slope: Array  # likewise
    events: Array  # the number of storms in each subset

    def split(self, storms: Array, minus_log_p: Array) -> Array:
        """Share out `storms`, case × value, at these values of t: subset × case × value."""
        storms = np.ascontiguousarray(storms, np.float32)
        return _split(self.offset, self.slope, storms, minus_log_p)


@compiled
@single_precision
def _split(offset: Array, slope: Array, storms: Array, t: Array) -> Array:
    (cases, subsets), size = offset.shape, t.size
    weights, held_t = np.empty((subsets, cases, size), np.float32), np.empty(size, np.float32)
    for value in range(size):
        held_t[value] = min(t[value], _HIGHEST_T)
    for case in range(cases):
        # Only ratios of weights matter. Slopes are taken from the steepest, so that none overflows.
        steepest = slope[case, 0]
        for subset in range(subsets):
            steepest = max(steepest, slope[case, subset])
        for subset in range(subsets):
            at_zero, rise = offset[case, subset], slope[case, subset] - steepest
            for value in range(size):
                weights[subset, case, value] = at_zero + rise * held_t[value]
    every = weights.reshape(-1)
    for i in range(every.size):
        every[i] = exp(max(every[i], _LOWEST_LOG_WEIGHT))
    shared = scaled_to(storms.reshape(-1), weights.reshape(subsets, -1))
    return shared.reshape(weights.shape)


@compiled
@single_precision
def scaled_to(whole: Array, parts: Array) -> Array:
    """`parts`, subset × value, with the one factor for each value that sums them to `whole`."""
    total, scaled = np.zeros(whole.size, np.float32), np.empty(parts.shape, np.float32)
    for subset in range(len(parts)):
        for i in range(whole.size):
            total[i] += parts[subset, i]
    for subset in range(len(parts)):
        for i in range(whole.size):
            share = parts[subset, i] / max(total[i], LOWEST_RATE)
            scaled[subset, i] = share * whole[i] + SINGLE_FLOOR
    return scaled


def fit_shares(above: Array, minus_log_p: Array, events: Array) -> Shares:
    """Fit the shares to the seconds `above` some levels of Hs, case × subset × level.

    `minus_log_p` is t at those levels. A subset's time in each band between two levels is taken
    as the whole's times exp(offset + slope · t).
    """
    # The t of each band. The last has no top, and t is exponential, so its mean is 1 higher.
    t = minus_log_p + 1
    t[:-1] = (minus_log_p[:-1] + minus_log_p[1:]) / 2

    # The slope matches each subset's mean t, and then the offset matches its time.
    whole, subset_time, mean_t = _bands(above, t)
    slope, time_without_offset = _likeliest_slope(whole.astype(np.float32), t, mean_t, events)
    offset = safe_log(subset_time / time_without_offset)
    return Shares(offset.T.astype(np.float32, order="C"), slope.T.copy(), events)


@compiled
def _bands(above: Array, t: Array) -> tuple[Array, Array, Array]:
    """The whole's seconds, band × case, and each subset's seconds and mean t, subset × case."""
    cases, subsets, bands = above.shape
    whole = np.zeros((bands, cases))
    seconds, mean_t = np.empty((subsets, cases)), np.empty((subsets, cases))
    for case in range(cases):
        for subset in range(subsets):
            total = moment = 0.0
            for band in range(bands):
                higher = above[case, subset, band + 1] if band + 1 < bands else 0.0
                in_band = max(above[case, subset, band] - higher, 0.0) + _EMPTY_BAND
                whole[band, case] += in_band
                total += in_band
                moment += in_band * t[band]
            seconds[subset, case], mean_t[subset, case] = total, moment / total
    return whole, seconds, mean_t


@compiled
@any_order
@single_precision
def _likeliest_slope(
    whole: Array, t: Array, observed_mean: Array, events: Array
) -> tuple[Array, Array]:
    """The slopes s of highest posterior density, by Newton's method, and Σ whole · exp(s t).

    With n storms as the independent draws, and σ the prior's spread, the log posterior has the
    gradient n (observed mean t − E[t]) − s/σ² and the curvature −(n Var[t] + 1/σ²). E and Var
    weight each band by `whole` · exp(s t). Both results are subset × case.
    """
    subsets, cases = observed_mean.shape
    slope, total = np.zeros((subsets, cases), np.float32), np.empty((subsets, cases), np.float32)
    of_t, of_square = np.empty(cases, np.float32), np.empty(cases, np.float32)
    prior = 1.0 / (_SLOPE_SPREAD * _SLOPE_SPREAD)
    for subset in range(subsets):
        n = np.float32(events[subset])
        for done in range(_NEWTON_STEPS + 1):
            for case in range(cases):
                total[subset, case] = of_t[case] = of_square[case] = 0.0
            for band in range(t.size):
                at = np.float32(t[band])
                for case in range(cases):
                    weight = whole[band, case] * exp(slope[subset, case] * at)
                    total[subset, case] += weight
                    of_t[case] += weight * at
                    of_square[case] += weight * at * at
            for case in range(cases if done < _NEWTON_STEPS else 0):
                s, mean = slope[subset, case], of_t[case] / total[subset, case]
                variance = of_square[case] / total[subset, case] - mean * mean
                gradient = n * (np.float32(observed_mean[subset, case]) - mean) - s * prior
                s += min(gradient / (n * variance + prior), _LARGEST_RISE)
                slope[subset, case] = min(max(s, _LOWEST_SLOPE), _HIGHEST_SLOPE)
    return slope, total
