"""The density of storm peaks that gives Hs its fitted distribution.

A power storm with peak a and base b spends b (1 − h/a)^(1/λ) above h. The storms of a year must
together spend as long above each h as the real sea does, which fixes how many have each peak.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import roots_genlaguerre

from stormcrest.core.compiled import compiled, in_single_precision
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
    """`peak_kernels` by a shorter rule, in single precision, and never below 0.

    The `peaks` are a geometric grid.
    """
    scale = peaks[None].astype(np.float32)
    if not _are_closed(lams):
        probes = peaks[0] * (peaks[-1] / peaks[0]) ** (np.arange(_PROBES) / (_PROBES - 1))
        log_shares = np.log(np.maximum(_e_folding(tail, probes) / probes, _SHORTEST_SCALE))
        log_shares = np.minimum(log_shares.astype(np.float32) @ _between_probes(peaks.size), 0)
        scale = _SAMPLE_SCALE_SHARE * scale * np.exp(log_shares)
    kernels = _kernels(tail, peaks, lams, scale, _SAMPLE_NODES)
    return np.fmax(kernels, 0, out=kernels)


@lru_cache(maxsize=256)
def _between_probes(peaks: int) -> Array:
    """Straight lines through the probes as a matrix, probe × peak."""
    position = np.arange(peaks) * ((_PROBES - 1) / (peaks - 1))
    return np.maximum(1 - np.abs(position - np.arange(_PROBES)[:, None]), 0).astype(np.float32)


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
    rule, dtype = _rule(lams, nodes), scale.dtype
    peaks = peaks.astype(dtype, copy=False)
    values = tuple(
        tail.derivative(_nodes(peaks, scale, s.astype(dtype)), order).astype(dtype, copy=False)
        for order, s in rule.nodes
    )
    loop = _single_weighted_sums if dtype == np.float32 else _weighted_sums
    return loop(values, rule.terms.astype(dtype), peaks, scale)


@compiled
def _nodes(peaks: Array, scale: Array, s: Array) -> Array:
    """z = a + scale · s, node × case × peak."""
    (cases, size), step = scale.shape, scale.reshape(-1)
    a, z = _for_each_case(peaks, cases), np.empty((s.size, scale.size), scale.dtype)
    for node in range(s.size):
        for i in range(scale.size):
            z[node, i] = a[i] + s[node] * step[i]
    return z.reshape(s.size, cases, size)


def _for_each_case(peaks: Array, cases: int) -> Array:
    repeated = np.empty((cases, peaks.size), peaks.dtype)
    for case in range(cases):
        for peak in range(peaks.size):
            repeated[case, peak] = peaks[peak]
    return repeated.reshape(-1)


@compiled
def _weighted_sums(values: tuple[Array, ...], terms: Array, peaks: Array, scale: Array) -> Array:
    """G = a^(ν−1) scale^power Σ weight · value, λ × case × peak. `_Rule` explains the `terms`."""
    # All cases and peaks lie end to end. A scale with one case is raised to no power.
    cases, size = values[0].shape[1:]
    log_peaks, log_scale = _for_each_case(peaks, cases), np.zeros(cases * size, peaks.dtype)
    for i in range(log_peaks.size):
        log_peaks[i] = log(log_peaks[i])
    step = scale.reshape(-1)
    for i in range(step.size):
        log_scale[i] = log(step[i])

    kernels = np.zeros((len(terms), cases * size), peaks.dtype)
    for lam in range(len(terms)):
        node = 2
        for of_order in values:
            by_node = of_order.reshape(len(of_order), -1)
            for own in range(len(by_node)):
                weight, node = terms[lam, node], node + 1
                for i in range(cases * size if weight else 0):
                    kernels[lam, i] += weight * by_node[own, i]
        of_peak, of_scale = terms[lam, 0], terms[lam, 1]
        for i in range(cases * size):
            kernels[lam, i] *= exp(
                of_peak * log_peaks[i] + (of_scale * log_scale[i] if of_scale else 0.0)
            )
    return kernels.reshape(len(terms), cases, size)


_single_weighted_sums = in_single_precision(_weighted_sums)


@dataclass(frozen=True)
class _Rule:
    """The integrals of several λ as sums over one set of nodes, with the constants of G."""

    nodes: list[tuple[int, Array]]  # each order of P's derivative, and its s
    # For each λ: ν − 1, then the scale's power (1 − μ, or 0 with no integral), then each weight.
    terms: Array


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
    by_lam = weights * (of_lam == np.arange(len(lams))[:, None])
    return _Rule(
        nodes=[(int(order), s[orders == order]) for order in np.unique(orders)],
        terms=np.column_stack([1 / np.array(lams, float) - 1, powers, by_lam]),
    )
