"""The density of storm peaks that gives Hs its fitted distribution.

A power storm with peak a and base b spends b (1 − h/a)^(1/λ) above h. The storms of a year must
together spend as long above each h as the real sea does, which fixes how many have each peak.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy.special import roots_genlaguerre

from stormcrest.core.constants import Array
from stormcrest.core.longterm.distribution import HsDistribution, with_columns
from stormcrest.core.numerics import TINY

# The nodes of the integral, and its unit of length as a share of the distance in which the tail
# falls by e. That is under 1, as most tails steepen further out.
_NODES, _SCALE_SHARE = 8, 0.7
# The same for the bootstrap samples, which are nearly all the work and need only four digits.
_SAMPLE_NODES, _SAMPLE_SCALE_SHARE = 5, 0.5
_PROBES = 6  # the peaks at which a sample's distance is worked out
_SHORTEST_SCALE = 1e-3  # of the peak: stands in where the tail has fallen to nothing


@cache
def _laguerre(nodes: int, mu: float, dtype: np.dtype[Any]) -> tuple[Array, Array]:
    """Nodes and weights of ∫ f(s) s^(−μ) ds / Γ(1 − μ), for f that falls about as e^(−s)."""
    s, weights = roots_genlaguerre(nodes, -mu)
    return s[:, None, None].astype(dtype), (weights * np.exp(s) / math.gamma(1 - mu)).astype(dtype)


def peak_kernels(tail: HsDistribution, peaks: Array, lams: tuple[float, ...]) -> Array:
    """G(λ, a) of `_kernel` in 1/m², λ × case × peak."""
    scale = peaks
    if not _are_closed(lams):
        scale = _SCALE_SHARE * np.minimum(_e_folding(tail, peaks), peaks)
    return np.array([_kernel(tail, peaks, lam, scale, _NODES) for lam in lams])


def sample_kernels(tail: HsDistribution, peaks: Array, lams: tuple[float, ...]) -> Array:
    """`peak_kernels` by a shorter rule and in single precision, on a geometric grid of `peaks`."""
    if _are_closed(lams):
        return peak_kernels(tail, peaks, lams)
    position = np.arange(peaks.size) * ((_PROBES - 1) / (peaks.size - 1))
    probes = peaks[0] * (peaks[-1] / peaks[0]) ** (np.arange(_PROBES) / (_PROBES - 1))
    log_shares = np.log(np.maximum(_e_folding(tail, probes) / probes, _SHORTEST_SCALE))
    between_probes = np.maximum(1 - np.abs(position - np.arange(_PROBES)[:, None]), 0)
    scale = _SAMPLE_SCALE_SHARE * peaks * np.exp(np.minimum(log_shares @ between_probes, 0))

    # NumPy takes a whole table, case × peak, much faster than it spreads a column along short rows.
    tail = with_columns(tail, lambda column: column.astype(np.float32).repeat(peaks.size, axis=1))
    peaks, scale = peaks.astype(np.float32), scale.astype(np.float32)
    return np.array([_kernel(tail, peaks, lam, scale, _SAMPLE_NODES) for lam in lams], float)


def _are_closed(lams: tuple[float, ...]) -> bool:
    """Whether 1/λ is whole for each, so that no kernel needs an integral."""
    return all((1 / lam).is_integer() for lam in lams)


def _e_folding(tail: HsDistribution, h: Array) -> Array:
    """The distance in metres in which P(Hs > h) falls by the factor e, case × h."""
    return tail.derivative(h, 0) / np.maximum(-tail.derivative(h, 1), TINY)


def _kernel(tail: HsDistribution, peaks: Array, lam: float, scale: Array, nodes: int) -> Array:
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

    s, weights = _laguerre(nodes, mu, scale.dtype)
    values = tail.derivative(peaks + s * scale, n + 2)  # node × case × peak
    integral = (weights @ values.reshape(s.size, -1)).reshape(scale.shape)
    return factor * scale ** (1 - mu) * integral
