"""Battjes & Groenendijk's (2000) heights on a shallow foreshore, where the highest have broken.

    P = exp(−(H/H₁)²) below the transition Htr = (0.35 + 5.8 × bed slope) d,
    P = exp(−(H/H₂)^3.6) above it.

H₁ and H₂ make P continuous, and give the heights the root mean square (2.69 + 3.24 σ/d) σ.
"""

from functools import cache

import numpy as np
from scipy.special import gamma, gammainc, gammaincc

from stormcrest.core.constants import Array
from stormcrest.core.heights.law import HeightLaw, too_steep_to_stand
from stormcrest.core.heights.linear import BOCCOTTI
from stormcrest.core.seastate.breaking import breaking_height
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.limits import MAX_HS_OVER_DEPTH

_BROKEN_SHAPE = 3.6
_HIGHEST_TRANSITION = 1e3  # over Hrms. No wave reaches it, so it stands for deep water too.


@cache
def _transitions() -> tuple[Array, Array]:
    """A table of ln(Htr/Hrms), rising, and of ln z, where z is −ln P at the transition.

    Continuity gives H₁ = Htr z^(−1/2) and H₂ = Htr z^(−1/3.6). So each z gives its Hrms with no
    search, by the incomplete gamma functions:

        (Hrms/Htr)² = γ(2, z)/z + Γ(1 + 2/3.6, z)/z^(2/3.6)
    """
    z, power = np.geomspace(1e-24, _HIGHEST_TRANSITION**2, 3000), 2 / _BROKEN_SHAPE
    mean_square = gammainc(2, z) / z + gamma(1 + power) * gammaincc(1 + power, z) / z**power
    return -np.log(mean_square) / 2, np.log(z)


def scales(transition: Array) -> tuple[Array, Array]:
    """H₁ and H₂ for this Htr, all three over Hrms."""
    z = np.exp(np.interp(np.log(transition), *_transitions()))
    return transition / z**0.5, transition / z ** (1 / _BROKEN_SHAPE)


def composite_weibull(height: Array, sea: SeaState) -> Array:
    """ln P as published. The two branches cross at Htr, so the lower one is always the law."""
    sigma = sea.hs / 4
    rms = (2.69 + 3.24 * sigma / sea.depth) * sigma
    transition = (0.35 + 5.8 * sea.bed_slope) * sea.depth
    h1, h2 = scales(np.minimum(transition / rms, _HIGHEST_TRANSITION))
    return -np.maximum((height / (h1 * rms)) ** 2, (height / (h2 * rms)) ** _BROKEN_SHAPE)


def _log_exceedance(height: Array, sea: SeaState) -> Array:
    """Where few waves break, the fit lies above Boccotti's law for waves that never do."""
    return np.minimum(composite_weibull(height, sea), BOCCOTTI.log_exceedance(height, sea))


def _too_shallow(height: Array, sea: SeaState) -> Array:
    """The law has no upper end, and takes any Hs."""
    return (sea.hs > MAX_HS_OVER_DEPTH * sea.depth) | (height > breaking_height(sea.tp, sea.depth))


BATTJES_GROENENDIJK = HeightLaw(
    _log_exceedance,
    f"Hs up to {MAX_HS_OVER_DEPTH} of the depth, and heights up to Miche's breaking limit.",
    too_steep_to_stand,
    _too_shallow,
    allows_for_breaking=True,
)
