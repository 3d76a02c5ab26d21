"""The density of storm peaks that gives Hs its fitted distribution.

A power storm with peak a and base b spends b (1 − h/a)^(1/λ) above h. The storms of a year must
together spend as long above each h as the real sea does, which fixes how many have each peak.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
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


def peak_kernels(tail: HsDistribution, peaks: Array, lams: tuple[float, ...]) -> Array:
    """G(λ, a) of `_kernels` in 1/m², λ × case × peak."""
    scale = peaks
    if not _are_closed(lams):
        scale = _SCALE_SHARE * np.minimum(_e_folding(tail, peaks), peaks)
    return _kernels(tail, peaks, lams, scale, _NODES)


def sample_kernels(tail: HsDistribution, peaks: Array, lams: tuple[float, ...]) -> Array:
    """`peak_kernels` by a shorter rule and in single precision, and never below 0.

    The `peaks` are a geometric grid.
    """
    if _are_closed(lams):
        return np.maximum(peak_kernels(tail, peaks, lams), 0)
    position = np.arange(peaks.size) * ((_PROBES - 1) / (peaks.size - 1))
    probes = peaks[0] * (peaks[-1] / peaks[0]) ** (np.arange(_PROBES) / (_PROBES - 1))
    log_shares = np.log(np.maximum(_e_folding(tail, probes) / probes, _SHORTEST_SCALE))
    between_probes = np.maximum(1 - np.abs(position - np.arange(_PROBES)[:, None]), 0)
    scale = _SAMPLE_SCALE_SHARE * peaks * np.exp(np.minimum(log_shares @ between_probes, 0))

    # NumPy takes a whole table, case × peak, much faster than it spreads a column along short rows.
    tail = with_columns(tail, lambda column: column.astype(np.float32).repeat(peaks.size, axis=1))
    peaks, scale = peaks.astype(np.float32), scale.astype(np.float32)
    # One λ at a time, so that the arrays stay in the processor's cache. Far beyond a light tail,
    # single precision can give 0 × ∞ where there are no storms.
    with np.errstate(over="ignore", invalid="ignore"):
        kernels = [_kernels(tail, peaks, (lam,), scale, _SAMPLE_NODES) for lam in lams]
    return np.fmax(np.concatenate(kernels), 0)


def _are_closed(lams: tuple[float, ...]) -> bool:
    """Whether 1/λ is whole for each, so that no kernel needs an integral."""
    return all((1 / lam).is_integer() for lam in lams)


def _e_folding(tail: HsDistribution, h: Array) -> Array:
    """The distance in metres in which P(Hs > h) falls by the factor e, case × h."""
    return tail.derivative(h, 0) / np.maximum(-tail.derivative(h, 1), TINY)


def _kernels(
    tail: HsDistribution, peaks: Array, lams: tuple[float, ...], scale: Array, nodes: int
) -> Array:
    """G(λ, a), with which storms of peak a come at the rate a G / b(a) per metre of a.

    It solves P(h) = ∫ a G (1 − h/a)^ν da with ν = 1/λ = n + μ; Fedele & Arena (2010), eqs. 13
    and 14. Their eq. A3 has n! where Γ(ν + 1)/Γ(μ + 1) belongs. Corrected, it is

        G = (−1)ⁿ a^(ν−1) / (Γ(ν + 1) Γ(1 − μ)) ∫ₐ^∞ P⁽ⁿ⁺²⁾(z) (z − a)^(−μ) dz.

    For μ = 0 the integral is −P⁽ⁿ⁺¹⁾(a). Otherwise z = a + `scale` · s suits it to Gauss–Laguerre.
    """
    rule = _rule(lams, nodes, scale.dtype)
    values = np.concatenate([tail.derivative(peaks + s * scale, order) for order, s in rule.nodes])
    integrals = (rule.weights @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
    return integrals * peaks ** (rule.nu - 1) * scale**rule.power_of_scale


@dataclass(frozen=True)
class _Rule:
    """The integrals of several λ as sums over one set of nodes, with the constants of G."""

    nodes: list[tuple[int, Array]]  # each order of P's derivative, and its s: node × 1 × 1
    weights: Array  # λ × node
    nu: Array  # λ × 1 × 1
    power_of_scale: Array  # likewise: 1 − μ, or 0 if there is no integral


@lru_cache(maxsize=256)
def _rule(lams: tuple[float, ...], count: int, dtype: np.dtype[Any]) -> _Rule:
    terms, powers = [], []
    for index, lam in enumerate(lams):
        nu = 1 / lam
        n = math.floor(nu + 1e-9)
        mu, factor = nu - n, (-1) ** n / math.gamma(nu + 1)
        if mu < 1e-9:
            terms.append((n + 1, 0.0, index, -factor))
        else:
            s, weights = roots_genlaguerre(count, -mu)
            weights *= factor * np.exp(s) / math.gamma(1 - mu)
            terms += [(n + 2, at, index, weight) for at, weight in zip(s, weights, strict=True)]
        powers.append(0 if mu < 1e-9 else 1 - mu)

    orders, s, of_lam, weights = np.array(sorted(terms), dtype).T
    return _Rule(
        nodes=[(int(order), s[orders == order, None, None]) for order in np.unique(orders)],
        weights=weights * (of_lam == np.arange(len(lams))[:, None]),
        nu=1 / np.array(lams, dtype)[:, None, None],
        power_of_scale=np.array(powers, dtype)[:, None, None],
    )
