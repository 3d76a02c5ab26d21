"""The geometric grids of Hs, storm peaks and wave levels that all the integrals share.

On a geometric grid a power storm of any peak spends the same share of its base at each node below
that peak. Borgman's integral over a power storm is then one fixed set of weights.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import roots_jacobi

from stormcrest.core.compiled import any_order, compiled
from stormcrest.core.constants import Array
from stormcrest.core.storms.profiles import TYPICAL_POWER

# Steps in the logarithm. Every second Hs from the threshold up is a peak.
HS_STEP = 0.025
PEAK_STEP = 2 * HS_STEP
LEVEL_STEP = 0.06

# From a peak down to half of it, below which a storm adds no large wave.
STEPS_BELOW_PEAK = 28
_HALF_STEPS = STEPS_BELOW_PEAK // 2
_FEWEST_PEAK_STEPS = 8

# The levels start at this share of the typical largest wave of a storm at the threshold, and
# span this many times the range of the peaks.
_LOWEST_LEVEL, _LEVEL_SPAN = 0.72, 1.75


@dataclass(frozen=True)
class Grid:
    """Grids in metres, anchored at the storm threshold so that a higher `top` only adds nodes."""

    threshold: float
    top: float  # the highest Hs that matters

    @cached_property
    def peaks(self) -> Array:
        """Storm peaks, from the threshold to the top."""
        steps = math.ceil(math.log(self.top / self.threshold) / PEAK_STEP)
        return self.threshold * _ratios(PEAK_STEP, 0, max(steps, _FEWEST_PEAK_STEPS) + 1)

    @cached_property
    def hs(self) -> Array:
        """The Hs of sea states, from half the threshold to the highest peak."""
        return self.threshold * _ratios(HS_STEP, -STEPS_BELOW_PEAK, 2 * self.peaks.size - 1)

    @cached_property
    def peak_widths(self) -> Array:
        """Trapezoid weights for ∫ da = ∫ a d(ln a), which converge fast on a bell-shaped curve."""
        widths = PEAK_STEP * self.peaks
        widths[0] /= 2
        return widths

    def at_peaks(self, on_hs: Array) -> Array:
        """From … × Hs to … × peak."""
        return on_hs[..., STEPS_BELOW_PEAK::2]

    def levels(self, over_hs: Array | float) -> Array:
        """Crests or heights, for waves that reach about `over_hs` times Hs in a storm."""
        count = math.ceil(math.log(_LEVEL_SPAN * self.peaks[-1] / self.threshold) / LEVEL_STEP)
        return _LOWEST_LEVEL * over_hs * self.threshold * _ratios(LEVEL_STEP, 0, count)

    def in_power_storms(self, per_second: Array, lams: tuple[float, ...], bases: Array) -> Array:
        """∫ f(h(t)) dt over power storms, law × λ × level × peak.

        f is `per_second`, law × level × Hs, and `bases` are in seconds, λ × peak. For a peak a the
        integral is b Σₘ wₘ f(a exp(−m HS_STEP)), with the weights of `_time_shares`.
        """
        shares, bases = _rising_shares(lams), np.ascontiguousarray(bases)
        return _in_power_storms(np.ascontiguousarray(per_second, float), shares, bases)


@compiled
@any_order
def _in_power_storms(per_second: Array, shares: Array, bases: Array) -> Array:
    (laws, levels, size), (lams, peaks) = per_second.shape, bases.shape

    # Peaks lie at every second node. With the even and the odd nodes apart, and all levels end to
    # end, the sum is one long moving average.
    row = (size + 1) // 2
    even, odd = np.zeros(levels * row + _HALF_STEPS), np.zeros(levels * row + _HALF_STEPS)
    means, totals = np.empty(levels * row), np.empty((laws, lams, levels, peaks))
    for law in range(laws):
        for level in range(levels):
            start = np.uintp(level * row)
            for pair in range(row - 1):
                even[start + np.uintp(pair)] = per_second[law, level, 2 * pair]
                odd[start + np.uintp(pair)] = per_second[law, level, 2 * pair + 1]
            even[start + np.uintp(row - 1)] = per_second[law, level, size - 1]
        for lam in range(lams):
            for i in range(means.size):
                mean = shares[lam, STEPS_BELOW_PEAK] * even[i + _HALF_STEPS]
                for m in range(_HALF_STEPS):
                    mean += shares[lam, 2 * m] * even[i + m] + shares[lam, 2 * m + 1] * odd[i + m]
                means[i] = max(mean, 0.0)  # the cubics can dip below 0
            for level in range(levels):
                for peak in range(peaks):
                    mean = means[np.uintp(level * row) + np.uintp(peak)]
                    totals[law, lam, level, peak] = bases[lam, peak] * mean
    return totals


@lru_cache(maxsize=1024)
def _ratios(step: float, first: int, stop: int) -> Array:
    return np.exp(step * np.arange(first, stop))


@lru_cache(maxsize=64)
def _rising_shares(lams: tuple[float, ...]) -> Array:
    return np.array([_time_shares(lam)[::-1] for lam in lams])


@lru_cache(maxsize=64)
def _time_shares(lam: float) -> Array:
    """The weights wₘ of a power storm's mean of f, on the nodes x = h/a = exp(−m HS_STEP).

    The storm is above x for the share (1 − x)^ν of its base, with ν = 1/λ. So the mean is
    ∫ f(x) ν (1 − x)^(ν−1) dx; Fedele & Arena (2010), eq. 5.
    """
    nu = 1 / lam
    shares = np.zeros(STEPS_BELOW_PEAK + 1)
    for step in range(STEPS_BELOW_PEAK):
        # Gauss points within this step, and the share of time at each. (1 − x)^(ν−1) is singular
        # at the peak for λ > 1, so in the first step Gauss–Jacobi's weights take that power.
        power = nu - 1 if step == 0 else 0
        points, weights = roots_jacobi(8, 0, power)
        position = step + (points + 1) / 2
        x = np.exp(-HS_STEP * position)
        time = weights / (1 + points) ** power * HS_STEP / 2 * nu * (1 - x) ** (nu - 1) * x

        # f at those points, from Lagrange's cubic through f/x^TYPICAL_POWER at four nodes.
        stencil = min(max(step - 1, 0), STEPS_BELOW_PEAK - 3) + np.arange(4)
        for node in stencil:
            others = stencil[stencil != node]
            cubic = ((position[:, None] - others) / (node - others)).prod(axis=1)
            shares[node] += time @ (cubic * np.exp(TYPICAL_POWER * HS_STEP * (node - position)))
    return shares
