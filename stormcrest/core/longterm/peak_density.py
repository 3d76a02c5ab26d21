"""The density of storm peaks that gives Hs its fitted distribution.

A power storm with peak a and base b spends b (1 − h/a)^(1/λ) above h. The storms of a year must
together spend as long above each h as the real sea does, which fixes how many have each peak.
"""

import math
from functools import cache

import numpy as np
from scipy.special import roots_genlaguerre

from stormcrest.core.constants import Array
from stormcrest.core.longterm.distribution import HsDistribution
from stormcrest.core.numerics import TINY

_LAGUERRE_NODES = 8
# The integral's unit of length is this share of the distance in which the tail falls by e, as
# most tails steepen further out.
_SCALE_SHARE = 0.7


@cache
def _laguerre(mu: float) -> tuple[Array, Array]:
    """Nodes and weights of ∫ f(s) s^(−μ) ds / Γ(1 − μ), for f that falls about as e^(−s)."""
    s, weights = roots_genlaguerre(_LAGUERRE_NODES, -mu)
    return s, weights * np.exp(s) / math.gamma(1 - mu)


def peak_kernels(tail: HsDistribution, peaks: Array, lams: tuple[float, ...]) -> Array:
    """G(λ, a) of `_kernel` in 1/m², λ × case × peak."""
    e_folding = tail.derivative(peaks, 0) / np.maximum(-tail.derivative(peaks, 1), TINY)
    scale = _SCALE_SHARE * np.minimum(e_folding, peaks)
    return np.array([_kernel(tail, peaks, lam, scale) for lam in lams])


def _kernel(tail: HsDistribution, peaks: Array, lam: float, scale: Array) -> Array:
    """G(λ, a), with which storms of peak a come at the rate a G / b(a) per metre of a.

    It solves P(h) = ∫ a G (1 − h/a)^ν da with ν = 1/λ = n + μ; Fedele & Arena (2010), eqs. 13
    and 14. Their eq. A3 has n! where Γ(ν + 1)/Γ(μ + 1) belongs. Corrected, it is

        G = (−1)ⁿ a^(ν−1) / (Γ(ν + 1) Γ(1 − μ)) ∫ₐ^∞ P⁽ⁿ⁺²⁾(z) (z − a)^(−μ) dz.

    For μ = 0 the integral is −P⁽ⁿ⁺¹⁾(a). Otherwise z = a + `scale` · s suits it to Gauss–Laguerre.
    """
    nu = 1 / lam
    n = math.floor(nu + 1e-9)
    mu = nu - n
    factor = (-1) ** n * peaks ** (nu - 1) / math.gamma(nu + 1)
    if mu < 1e-9:
        return -factor * tail.derivative(peaks, n + 1)

    s, weights = _laguerre(mu)
    values = tail.derivative(peaks + s[:, None, None] * scale, n + 2)  # node × case × peak
    integral = (weights @ values.reshape(s.size, -1)).reshape(scale.shape)
    return factor * scale ** (1 - mu) * integral
