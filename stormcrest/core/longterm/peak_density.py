"""The density of storm peaks that gives Hs its fitted distribution.

A power storm with peak a and base b spends b (1 − h/a)^(1/λ) above h. The storms of a year must
together spend as long above each h as the real sea does, which fixes how many have each peak.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import roots_genlaguerre

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log
from stormcrest.core.longterm.distribution import HsDistribution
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
    scale = peaks[None]
    if not _are_closed(lams):
        scale = _SCALE_SHARE * np.minimum(_e_folding(tail, peaks), peaks)
    return _kernels(tail, peaks, lams, scale, _NODES)


def sample_kernels(tail: HsDistribution, peaks: Array, lams: tuple[float, ...]) -> Array:
    """`peak_kernels` by a shorter rule, and never below 0.

    The `peaks` are a geometric grid.
    """
    if _are_closed(lams):
        return np.maximum(peak_kernels(tail, peaks, lams), 0)
    position = np.arange(peaks.size) * ((_PROBES - 1) / (peaks.size - 1))
    probes = peaks[0] * (peaks[-1] / peaks[0]) ** (np.arange(_PROBES) / (_PROBES - 1))
    log_shares = np.log(np.maximum(_e_folding(tail, probes) / probes, _SHORTEST_SCALE))
    between_probes = np.maximum(1 - np.abs(position - np.arange(_PROBES)[:, None]), 0)
    scale = _SAMPLE_SCALE_SHARE * peaks * np.exp(np.minimum(log_shares @ between_probes, 0))
    return np.fmax(_kernels(tail, peaks, lams, scale, _SAMPLE_NODES), 0)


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
    rule = _rule(lams, nodes)
    values = [tail.derivative(_nodes(peaks, scale, s), order) for order, s in rule.nodes]
    by_node = values[0] if len(values) == 1 else np.concatenate(values)
    return _weighted_sums(by_node, rule.weights, peaks, rule.nu, scale, rule.power_of_scale)


@compiled
def _nodes(peaks: Array, scale: Array, s: Array) -> Array:
    """z = a + scale · s, node × case × peak."""
    z = np.empty((s.size, len(scale), peaks.size))
    for node in range(s.size):
        for case in range(len(scale)):
            for peak in range(peaks.size):
                z[node, case, peak] = peaks[peak] + s[node] * scale[case, peak]
    return z


@compiled
def _weighted_sums(
    values: Array, weights: Array, peaks: Array, nu: Array, scale: Array, power: Array
) -> Array:
    """G = a^(ν−1) scale^power Σ weight · value, λ × case × peak."""
    nodes, cases, size = values.shape
    log_peaks, log_scale = np.empty((cases, size)), np.empty((cases, size))
    for case in range(cases):
        for peak in range(size):
            log_peaks[case, peak] = log(peaks[peak])
            log_scale[case, peak] = log(scale[min(case, len(scale) - 1), peak])

    # From here on, all cases and peaks lie end to end.
    by_node, a, b = values.reshape(nodes, -1), log_peaks.reshape(-1), log_scale.reshape(-1)
    kernels = np.zeros((nu.size, cases * size))
    for lam in range(nu.size):
        for node in range(nodes):
            weight = weights[lam, node]
            for i in range(a.size if weight else 0):
                kernels[lam, i] += weight * by_node[node, i]
        for i in range(a.size):
            kernels[lam, i] *= exp((nu[lam] - 1) * a[i] + (power[lam] * b[i] if power[lam] else 0))
    return kernels.reshape(nu.size, cases, size)


@dataclass(frozen=True)
class _Rule:
    """The integrals of several λ as sums over one set of nodes, with the constants of G."""

    nodes: list[tuple[int, Array]]  # each order of P's derivative, and its s
    weights: Array  # λ × node
    nu: Array  # of each λ
    power_of_scale: Array  # likewise: 1 − μ, or 0 if there is no integral


@lru_cache(maxsize=256)
def _rule(lams: tuple[float, ...], count: int) -> _Rule:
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

    orders, s, of_lam, weights = np.array(sorted(terms)).T
    return _Rule(
        nodes=[(int(order), s[orders == order]) for order in np.unique(orders)],
        weights=weights * (of_lam == np.arange(len(lams))[:, None]),
        nu=1 / np.array(lams, float),
        power_of_scale=np.array(powers, float),
    )
