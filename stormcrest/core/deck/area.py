"""How many more crests pass a level under a deck than at one point.

In a linear sea, the level zσ is passed under a deck of X along the waves by Y across

    t (1 + √(2π) (x r + y) z + 2π x y r z²) exp(−z²/2)

times in t mean periods; Fedele (2012). Here x = X/Lx, y = Y/Ly and r = √(1 − α²), with the scales
of `WaveScales`. The bracket is the gain over a point. It is carried over to any crest law by
taking z as the linear level that one wave passes with the same chance.
"""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.jonswap import jonswap_shape
from stormcrest.core.seastate.state import SeaState

# In peak frequencies. ∫ k² S dω diverges, so the gain grows without end as the cut-off rises.
CUT_OFF = 3.0
_LOWEST_FREQUENCY, _FREQUENCY_STEP = 0.4, 0.025

# The count is that of high levels. Below this z² it would fall as the level falls.
_LOWEST_Z_SQUARED = 2.0


@dataclass(frozen=True)
class WaveScales:
    """The size of a sea's waves in space, from the moments mᵢⱼₗ = ∬ kxⁱ kyʲ ωˡ S dω dθ."""

    waves_along: Array  # per metre: 1/Lx = √(m₂₀₀/m₀₀₀)/2π
    waves_across: Array  # per metre: 1/Ly = √(m₀₂₀/m₀₀₀)/2π, and 0 in a long-crested sea
    correlation: Array  # of slope and vertical speed: α = m₁₀₁/√(m₂₀₀ m₀₀₂)

    @classmethod
    def of(cls, sea: SeaState) -> WaveScales:
        """The scales of JONSWAP seas at their depth, with the same spreading at all frequencies."""
        w = np.arange(_LOWEST_FREQUENCY + _FREQUENCY_STEP / 2, CUT_OFF, _FREQUENCY_STEP)
        shape = jonswap_shape(w, np.asarray(sea.gamma)[..., None])
        shares = shape / shape.sum(axis=-1, keepdims=True)
        omega = 2 * np.pi / sea.tp[..., None] * w
        k = wavenumber(omega, sea.depth)
        kk, kw, ww = ((shares * each).sum(axis=-1) for each in (k * k, k * omega, omega * omega))
        mean_cos, mean_cos_squared = _direction_moments(sea.spreading)
        return cls(
            waves_along=np.sqrt(mean_cos_squared * kk) / (2 * np.pi),
            waves_across=np.sqrt((1 - mean_cos_squared) * kk) / (2 * np.pi),
            correlation=mean_cos * kw / np.sqrt(mean_cos_squared * kk * ww),
        )

    def gain_terms(self, size: tuple[float, float]) -> tuple[Array, Array]:
        """The factors of z and of z² in the gain of a deck of this size, in metres."""
        r = np.sqrt(np.maximum(1 - self.correlation**2, 0))
        xr, y = size[0] * self.waves_along * r, size[1] * self.waves_across
        return math.sqrt(2 * math.pi) * (xr + y), 2 * math.pi * xr * y


def _direction_moments(s: float) -> tuple[float, float]:
    """The means of cos θ and cos² θ under cos-2s spreading. s = 0 stands for a long-crested sea."""
    if s == 0:
        return 1.0, 1.0
    return s / (s + 1), 0.5 + s * (s - 1) / (2 * (s + 1) * (s + 2))


def over_area(at_point: Array, gain_terms: tuple[Array, Array]) -> Array:
    """The chance that one wave passes a level under the deck, from that chance Q at a point.

    It is 1 − (1 − Q)^gain, which is gain × Q for a rare crest and never more than 1.
    Q lies strictly between 0 and 1.
    """
    of_edges, of_surface = gain_terms
    z_squared = np.maximum(-2 * np.log(at_point), _LOWEST_Z_SQUARED)
    gain = 1 + of_edges * np.sqrt(z_squared) + of_surface * z_squared
    return -np.expm1(gain * np.log1p(-at_point))
