"""Sums of long-crested waves that are all in phase at x = 0, t = 0, and the waves bound to them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.seastate.dispersion import wavenumber

# A wave's difference with itself is the limit of two neighbours, this far apart in proportion.
_NEIGHBOURS = 1e-5
_POINTS_AT_ONCE = 16


class Flow(NamedTuple):
    """The derivatives of the potential, each over time × z × x."""

    u: Array
    w: Array
    potential_t: Array
    u_t: Array
    w_t: Array


@dataclass(frozen=True)
class Harmonics:
    """η = Σ `elevation` cos ψ and φ = Σ `potential` C(z) sin ψ, with ψ = k x − ω t.

    C = cosh k(z + d) / cosh kd, and z points up from the mean water level.
    """

    omega: Array
    k: Array
    elevation: Array
    potential: Array
    depth: float

    def surface(self, time: Array, x: Array) -> Array:
        """η over time × x."""
        return self._sums(self.elevation[None], time, x)[0][:, 0].real

    def potential_at(self, time: Array, z: Array, x: Array) -> Array:
        """φ over time × z × x."""
        return self._sums(self.potential * self._profiles(z[:, None])[0], time, x)[0].imag

    def flow(self, time: Array, z: Array, x: Array, *, rise: bool = False) -> Flow:
        """Above z = 0 each field keeps its value there, or with `rise` its vertical gradient."""
        level, slope = self._profiles(np.minimum(z, 0)[:, None])
        if rise:
            lift = np.maximum(z, 0)[:, None] * self.k
            level, slope = level + lift * slope, slope + lift * level
        weights = self.potential * np.concatenate([level, self.k * level, self.k * slope])
        (_, u, w), (phi_t, u_t, w_t) = (
            np.split(sums, 3, axis=1) for sums in self._sums(weights, time, x)
        )
        return Flow(u.real, w.imag, phi_t.imag, u_t.real, w_t.imag)

    def _profiles(self, z: Array) -> tuple[Array, Array]:
        """cosh k(z + d) and sinh k(z + d) over cosh kd, in a form that cannot overflow."""
        down, up = np.exp(self.k * z), np.exp(-self.k * (z + 2 * self.depth))
        norm = 1 + np.exp(-2 * self.k * self.depth)
        return (down + up) / norm, (down - up) / norm

    def _sums(self, weights: Array, time: Array, x: Array) -> tuple[Array, Array]:
        """Σ weight · e^(iψ) and its rate of change, over time × row of `weights` × x.

        The N² pairs of N even frequencies share 3N frequencies, so space is summed first.
        """
        steps = np.rint(self.omega / self.omega.max() * 1e11)
        order = np.argsort(steps, kind="stable")
        starts = np.flatnonzero(np.diff(steps[order], prepend=-1))
        omega, k, weights = self.omega[order][starts], self.k[order], weights[:, order]
        bands = [slice(*ends) for ends in zip(starts, [*starts[1:], k.size], strict=True)]
        turns = np.exp(-1j * np.outer(time, omega))
        turns = np.concatenate([turns, -1j * omega * turns])
        sums = np.empty((len(turns), len(weights), x.size), complex)
        for first in range(0, x.size, _POINTS_AT_ONCE):
            here = slice(first, first + _POINTS_AT_ONCE)
            waves = np.exp(1j * np.outer(k, x[here]))
            by_frequency = np.array([weights[:, band] @ waves[band] for band in bands])
            sums[..., here] = np.tensordot(turns, by_frequency, 1)
        return sums[: time.size], sums[time.size :]


def free_waves(omega: Array, amplitude: Array, depth: float) -> Harmonics:
    """Arena & Fedele (2005), eqs. 20 and 34, at any depth."""
    return Harmonics(omega, wavenumber(omega, depth), amplitude, GRAVITY * amplitude / omega, depth)


def bound_waves(omega: Array, amplitude: Array, depth: float) -> Harmonics:
    """The second-order waves of each pair of rising frequencies, at their sum and difference.

    In deep water these are Arena & Fedele's (2005) eqs. 33 and 39. Each pair counts once in the
    potential, as in eq. 39; their eqs. 10 and 35 lost that limit.
    """
    high, low = np.tril_indices(omega.size)
    same = high == low
    product = amplitude[high] * amplitude[low] * np.where(same, 0.5, 1)
    lower = omega[low] - same * _NEIGHBOURS * omega[0]
    parts = interaction(np.tile(omega[high], 2), np.concatenate([omega[low], -lower]), depth)
    frequency, k, elevation, potential = parts
    product = np.tile(product, 2)
    return Harmonics(frequency, k, product * elevation, product * potential, depth)


def interaction(first: Array, second: Array, depth: float) -> tuple[Array, Array, Array, Array]:
    """Frequency, wave number, elevation and potential of the wave bound to two of unit amplitude.

    A negative `second`, smaller than `first` in size, gives their difference. The potential solves
    φ₂,tt + g φ₂,z = −∂t |∇φ₁|² − η₁ ∂z (φ₁,tt + g φ₁,z) at z = 0, and Bernoulli's equation there
    gives the elevation: the long-crested case of Sharma and Dean's solution.
    """
    g = GRAVITY
    k1, k2 = wavenumber(first, depth), np.sign(second) * wavenumber(second, depth)
    omega, k = first + second, k1 + k2
    speeds = g**2 * k1 * k2 / (first * second) - first * second
    shallowness = (g * k1) ** 2 / first - first**3 + (g * k2) ** 2 / second - second**3
    free = g * k * (1 if math.isinf(depth) else np.tanh(k * depth))
    potential = (omega * speeds + shallowness / 2) / (omega**2 - free)
    elevation = (omega * potential + (first**2 + second**2 - speeds) / 2) / g
    return omega, k, elevation, potential
