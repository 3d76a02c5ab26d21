"""Sums of long-crested waves that are all in phase at x = 0, t = 0, and the waves bound to them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.seastate.dispersion import wavenumber

# A wave's difference with itself is the limit of two neighbours, this far apart in proportion.
_NEIGHBOURS = 1e-5
_POINTS_AT_ONCE = 16  # places in x; bounds the memory of a wave × place array
_WAVES_AT_ONCE = 512  # keeps a wave × place array in the processor's cache
_SAME_FREQUENCY = 1e11  # frequencies are one if they agree to one part in this of the highest


class BoundWave(NamedTuple):
    """The second-order wave of a pair of free waves of unit amplitude."""

    omega: Array  # rad/s
    k: Array  # rad/m
    elevation: Array  # 1/m
    potential: Array  # 1/s


class Flow(NamedTuple):
    """The derivatives of the potential in SI units, each over time × z × x. `_t` is ∂/∂t."""

    u: Array
    w: Array
    potential_t: Array
    u_t: Array
    w_t: Array


class Section(NamedTuple):
    """A wave at the instant of its crest, t = 0, in SI units."""

    surface: Array  # over x
    u: Array  # over z × x
    w: Array


@dataclass(frozen=True)
class Harmonics:
    """A sum of waves: η = Σ `elevation` cos ψ and φ = Σ `potential` C(z) sin ψ.

    ψ = k x − ω t, C = cosh k(z + d) / cosh kd, and z points up from the mean water level. Each
    array has one value for each wave, in rad/s, rad/m, m and m²/s.
    """

    omega: Array
    k: Array
    elevation: Array
    potential: Array
    depth: float

    def surface(self, time: Array, x: Array) -> Array:
        """η over time × x."""
        order, starts, omega = self._by_frequency
        k, elevation = self.k[order, None], self.elevation[order, None]
        in_time = np.outer(time, omega)
        cos = np.cos(in_time)
        if not x.any():  # at the place of the crest, sin kx is 0
            return np.repeat(cos @ np.add.reduceat(elevation, starts), x.size, axis=1)
        sin = np.sin(in_time)
        surface = np.empty((time.size, x.size))
        for places in _slices(x.size, _POINTS_AT_ONCE):
            # cos (kx − ωt) = cos kx cos ωt + sin kx sin ωt
            even = np.add.reduceat(elevation * np.cos(k * x[places]), starts)
            odd = np.add.reduceat(elevation * np.sin(k * x[places]), starts)
            surface[:, places] = cos @ even + sin @ odd
        return surface

    def potential_at(self, time: Array, z: Array, x: Array) -> Array:
        """φ over time × z × x."""
        cosh, _ = _depth_profiles(self.k, z, self.depth)
        sums, _ = self._sums(self.potential * cosh, time, x)
        return sums.imag

    def flow(self, time: Array, z: Array, x: Array, *, extrapolate: bool = False) -> Flow:
        """u = Σ `potential` k C cos ψ, w = Σ `potential` k S sin ψ, and the rates of φ, u and w.

        S = sinh k(z + d) / cosh kd. Above z = 0 each field keeps its value there, or with
        `extrapolate` goes on along its vertical gradient: C + kz S, and S + kz C.
        """
        cosh, sinh = _flow_profiles(self.k, z, self.depth, extrapolate)
        # φ, u and w are stacked along z, so that one pass sums all three.
        weights = self.potential * np.concatenate([cosh, self.k * cosh, self.k * sinh])
        sums, rates = self._sums(weights, time, x)
        _, u, w = np.split(sums, 3, axis=1)
        phi_t, u_t, w_t = np.split(rates, 3, axis=1)
        return Flow(u.real, w.imag, phi_t.imag, u_t.real, w_t.imag)

    def section(self, z: Array, x: Array, *, extrapolate: bool = False) -> Section:
        """What `surface` and `flow` give of η, u and w at t = 0, for a fifth of their work."""
        surface, u, w = np.zeros(x.size), np.zeros((z.size, x.size)), np.zeros((z.size, x.size))
        for waves in _slices(self.k.size, _WAVES_AT_ONCE):
            k = self.k[waves]
            cosh, sinh = _flow_profiles(k, z, self.depth, extrapolate)
            phase, speed = np.outer(k, x), (k * self.potential[waves])[:, None]
            cos = np.cos(phase)
            surface += self.elevation[waves] @ cos
            u += cosh @ (speed * cos)
            w += sinh @ (speed * np.sin(phase))
        return Section(surface, u, w)

    @cached_property
    def _by_frequency(self) -> tuple[Array, Array, Array]:
        """The order that sorts the waves, where each run of one frequency starts, and its ω.

        The N² bound waves of N evenly spaced frequencies share 3N frequencies. So a sum is taken
        as Σ over ω of e^(−iωt) × (Σ over the waves with that ω of weight · e^(ikx)).
        """
        rounded = np.rint(self.omega / self.omega.max() * _SAME_FREQUENCY)
        order = np.argsort(rounded, kind="stable")
        starts = np.flatnonzero(np.diff(rounded[order], prepend=-1))
        return order, starts, self.omega[order][starts]

    def _sums(self, weights: Array, time: Array, x: Array) -> tuple[Array, Array]:
        """Σ weight · e^(iψ) and its ∂/∂t, over time × row × x, for `weights` over row × wave."""
        order, starts, omega = self._by_frequency
        k, weights = self.k[order], weights[:, order]
        runs = [slice(*ends) for ends in zip(starts, [*starts[1:], k.size], strict=True)]

        # e^(−iωt), with its rate of change stacked under it.
        in_time = np.exp(-1j * np.outer(time, omega))
        in_time = np.concatenate([in_time, -1j * omega * in_time])

        sums = np.empty((len(in_time), len(weights), x.size), complex)
        for places in _slices(x.size, _POINTS_AT_ONCE):
            # As pairs of real numbers, since the weights are real.
            in_space = np.exp(1j * np.outer(k, x[places])).view(float)
            by_frequency = np.array([weights[:, run] @ in_space[run] for run in runs])
            sums[..., places] = np.tensordot(in_time, by_frequency.view(complex), 1)
        return sums[: time.size], sums[time.size :]


def _slices(count: int, size: int) -> list[slice]:
    return [slice(first, first + size) for first in range(0, count, size)]


def _depth_profiles(k: Array, z: Array, depth: float) -> tuple[Array, Array]:
    """C and S over z × wave, as (e^(kz) ± e^(−k(z + 2d))) / (1 + e^(−2kd)): no overflow."""
    from_surface, from_bed = np.exp(np.outer(z, k)), np.exp(np.outer(z + 2 * depth, -k))
    norm = 1 + np.exp(-2 * k * depth)
    return (from_surface + from_bed) / norm, (from_surface - from_bed) / norm


def _flow_profiles(k: Array, z: Array, depth: float, extrapolate: bool) -> tuple[Array, Array]:
    """C and S, taken above z = 0 as `Harmonics.flow` says."""
    cosh, sinh = _depth_profiles(k, np.minimum(z, 0), depth)
    if not extrapolate:
        return cosh, sinh
    kz = np.outer(np.maximum(z, 0), k)
    return cosh + kz * sinh, sinh + kz * cosh


def free_waves(omega: Array, amplitude: Array, depth: float) -> Harmonics:
    """Linear waves, whose potential is g a/ω.

    Arena & Fedele (2005), eqs. 20 and 34, at any depth.
    """
    return Harmonics(omega, wavenumber(omega, depth), amplitude, GRAVITY * amplitude / omega, depth)


def bound_waves(omega: Array, amplitude: Array, depth: float) -> Harmonics:
    """The second-order waves of each pair of rising frequencies, at their sum and difference.

    In deep water these are Arena & Fedele's (2005) eqs. 33 and 39. Each pair counts once in the
    potential, as in eq. 39; their eqs. 10 and 35 lost that limit.
    """
    high, low = np.tril_indices(omega.size)
    same = high == low
    product = amplitude[high] * amplitude[low] * np.where(same, 0.5, 1)
    subtracted = omega[low] - same * _NEIGHBOURS * omega[0]
    # All the pairs' sums, then all their differences.
    unit = interaction(np.tile(omega[high], 2), np.concatenate([omega[low], -subtracted]), depth)
    product = np.tile(product, 2)
    return Harmonics(unit.omega, unit.k, product * unit.elevation, product * unit.potential, depth)


def interaction(omega1: Array, omega2: Array, depth: float) -> BoundWave:
    """The wave bound to two of unit amplitude, at ω = ω₁ + ω₂ and k = k₁ + k₂.

    A negative `omega2`, smaller than `omega1` in size, gives their difference. The potential solves
    φ₂,tt + g φ₂,z = −∂t |∇φ₁|² − η₁ ∂z (φ₁,tt + g φ₁,z) at z = 0, and Bernoulli's equation there
    gives the elevation. This is the long-crested case of Sharma and Dean's solution:

        V = g²k₁k₂/ω₁ω₂ − ω₁ω₂        the surface velocities' u₁u₂ − w₁w₂
        F = Σᵢ (g²kᵢ²/ωᵢ − ωᵢ³)       Σᵢ ωᵢ³/sinh² kᵢd, which is 0 in deep water
        potential = (ωV + F/2) / (ω² − g k tanh kd)
        elevation = (ω · potential + (ω₁² + ω₂² − V)/2) / g
    """
    g = GRAVITY
    k1, k2 = wavenumber(omega1, depth), np.sign(omega2) * wavenumber(omega2, depth)
    omega, k = omega1 + omega2, k1 + k2
    velocities = g**2 * k1 * k2 / (omega1 * omega2) - omega1 * omega2
    finite_depth = (g * k1) ** 2 / omega1 - omega1**3 + (g * k2) ** 2 / omega2 - omega2**3
    free_omega_squared = g * k * (1 if math.isinf(depth) else np.tanh(k * depth))
    potential = (omega * velocities + finite_depth / 2) / (omega**2 - free_omega_squared)
    elevation = (omega * potential + (omega1**2 + omega2**2 - velocities) / 2) / g
    return BoundWave(omega, k, elevation, potential)
