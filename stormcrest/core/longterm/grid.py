"""The geometric grids of Hs, storm peaks and wave levels that all the integrals share.

On a geometric grid a storm of any peak spends the same share of its base at each node below
that peak. Borgman's integral over a power storm is then one fixed set of weights.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import roots_jacobi

from stormcrest.core.constants import Array
from stormcrest.core.storms.profiles import TYPICAL_POWER

STEP = 0.025  # in ln Hs
PEAK_STEP = 2 * STEP
LEVEL_STEP = 0.06
DEPTH = 28  # nodes from a peak down to half of it, below which a storm adds no large wave


@dataclass(frozen=True)
class Grid:
    """Grids anchored at the storm threshold, so that a higher top only adds nodes."""

    threshold: float
    top: float

    @cached_property
    def peaks(self) -> Array:
        count = max(math.ceil(math.log(self.top / self.threshold) / PEAK_STEP), 8) + 1
        return self.threshold * np.exp(PEAK_STEP * np.arange(count))

    @cached_property
    def hs(self) -> Array:
        return self.threshold * np.exp(STEP * np.arange(-DEPTH, 2 * self.peaks.size - 1))

    @cached_property
    def peak_widths(self) -> Array:
        """Trapezoid weights for ∫ da, which converge geometrically on a bell-shaped integrand."""
        widths = PEAK_STEP * self.peaks
        widths[0] /= 2
        return widths

    def at_peaks(self, on_hs: Array) -> Array:
        """The part of an array over `hs` that lies at `peaks`."""
        return on_hs[..., DEPTH::2]

    def levels(self, over_hs: float) -> Array:
        """Crests or heights, for waves that reach about `over_hs` times Hs in a storm."""
        count = math.ceil(math.log(1.75 * self.peaks[-1] / self.threshold) / LEVEL_STEP)
        return 0.72 * over_hs * self.threshold * np.exp(LEVEL_STEP * np.arange(count))

    def in_power_storms(self, per_second: Array, lams: tuple[float, ...], bases: Array) -> Array:
        """The integral of law × level × Hs over storms with `bases` (λ × peak) in seconds.

        The result is law × λ × level × peak.
        """
        # With Hs before the level, the nodes below each peak are one matrix, and need no copy.
        by_hs = np.ascontiguousarray(per_second.mT)
        below_peaks = sliding_window_view(by_hs, DEPTH + 1, axis=1)[:, ::2].mT
        seconds = bases.T[..., None] * np.array([_shares(lam)[::-1] for lam in lams])
        return (seconds @ below_peaks).transpose(0, 2, 3, 1)


@lru_cache(maxsize=64)
def _shares(lam: float) -> Array:
    """Weights of ∫ f(x) ν (1 − x)^(ν−1) dx on the nodes x = exp(−m STEP), with ν = 1/λ.

    Fedele & Arena (2010), eq. 5. f over its typical power of x is interpolated by cubics, and
    the kernel, singular at the peak for λ > 1, goes into Gauss–Jacobi weights.
    """
    nu = 1 / lam
    shares = np.zeros(DEPTH + 1)
    for cell in range(DEPTH):
        power = nu - 1 if cell == 0 else 0
        nodes, weights = roots_jacobi(8, 0, power)
        position = cell + (nodes + 1) / 2
        x = np.exp(-STEP * position)
        time = weights / (1 + nodes) ** power * STEP / 2 * nu * (1 - x) ** (nu - 1) * x
        stencil = min(max(cell - 1, 0), DEPTH - 3) + np.arange(4)
        for node in stencil:
            others = stencil[stencil != node]
            cubic = ((position[:, None] - others) / (node - others)).prod(axis=1)
            shares[node] += time @ (cubic * np.exp(TYPICAL_POWER * STEP * (node - position)))
    return shares
