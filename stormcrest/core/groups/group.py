"""The second-order wave group round a high crest; Arena & Fedele (2005).

Given a very high crest, a Gaussian sea takes the shape of its own covariance: each frequency has
an amplitude in proportion to its variance, and all are in phase under the crest (eq. 28).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups.harmonics import Flow, Harmonics, Section, bound_waves, free_waves

SEA_WATER_DENSITY = 1025.0  # kg/m³

# Above this kz of the shortest free wave, its e^(kz) would swamp the potential.
_HIGHEST_KZ = 5.0


@dataclass(frozen=True)
class Kinematics:
    """The flow, with each field over time × z × x.

    Attributes:
        u: Velocity in the waves' direction of travel, in m/s.
        w: Upward velocity, in m/s.
        du_dt: Local acceleration ∂u/∂t, in m/s².
        dw_dt: Local acceleration ∂w/∂t, in m/s².
        dynamic_pressure: The pressure less the hydrostatic −ρgz, in Pa.
        pressure: The pressure above the atmosphere's, in Pa.
    """

    u: Array
    w: Array
    du_dt: Array
    dw_dt: Array
    dynamic_pressure: Array
    pressure: Array

    @classmethod
    def of(
        cls, u: Array, w: Array, du_dt: Array, dw_dt: Array, dynamic: Array, z: Array
    ) -> Kinematics:
        """The flow with this dynamic pressure, to which that of still water at `z` is added."""
        return cls(u, w, du_dt, dw_dt, dynamic, dynamic - SEA_WATER_DENSITY * GRAVITY * z[:, None])


@dataclass(frozen=True)
class WaveGroup:
    """A long-crested group that travels toward +x, with its apex at x = 0, t = 0.

    It is the sum of the `free` linear waves and the second-order waves `bound` to them. Times are
    in seconds and lengths in metres.
    """

    free: Harmonics
    bound: Harmonics

    @classmethod
    def of_linear_crest(
        cls, omega: Array, variance: Array, linear_crest: float, depth: float = math.inf
    ) -> WaveGroup:
        """The group whose free waves add up to `linear_crest`: aᵢ = crest · σᵢ²/σ², eq. 28.

        `variance` is σᵢ² at each of the rising frequencies `omega`, to any scale.
        """
        amplitude = linear_crest * variance / variance.sum()
        return cls(free_waves(omega, amplitude, depth), bound_waves(omega, amplitude, depth))

    @classmethod
    def of_crest(
        cls, omega: Array, variance: Array, crest: float, depth: float = math.inf
    ) -> WaveGroup:
        """The group whose second-order crest is `crest`.

        Eq. 32 is crest = h₀ + B h₀², where B is the bound waves' crest in a group whose linear
        crest h₀ is 1 m. So h₀ = 2 crest / (1 + √(1 + 4B crest)).
        """
        unit = cls.of_linear_crest(omega, variance, 1.0, depth)
        discriminant = 1 + 4 * crest * unit.bound.elevation.sum()
        if discriminant <= 0:
            raise InputError(
                f"No second-order group has a crest of {crest:g} m in {depth:g} m of water: its "
                "set-down would outgrow it. Use a shallow-water wave theory."
            )
        linear = 2 * crest / (1 + math.sqrt(discriminant))
        return cls(_scaled(unit.free, linear), _scaled(unit.bound, linear**2))

    @property
    def linear_crest(self) -> float:
        return float(self.free.elevation.sum())

    def surface(self, time: Array, x: Array) -> Array:
        """η in metres, over time × x; eq. 33."""
        return self.free.surface(time, x) + self.bound.surface(time, x)

    def linear_surface(self, time: Array, x: Array) -> Array:
        """The free waves' part of η, over time × x."""
        return self.free.surface(time, x)

    def potential(self, time: Array, z: Array, x: Array) -> Array:
        """The velocity potential φ in m²/s, over time × z × x; eq. 39.

        It is harmonic above z = 0 too, and NaN far above.
        """
        ceiling = _HIGHEST_KZ / self.free.k.max()
        where = time, np.minimum(z, ceiling), x
        phi = self.free.potential_at(*where) + self.bound.potential_at(*where)
        return np.where(z[:, None] <= ceiling, phi, np.nan)

    def kinematics(self, time: Array, z: Array, x: Array) -> Kinematics:
        """The flow at every point of the grid, whether or not the point is in the water.

        Velocities are the gradient of the potential. The dynamic pressure is Bernoulli's,
        −ρ (∂φ/∂t + (u₁² + w₁²)/2), with only the free waves in the squares; eq. 41.

        Above z = 0 e^(kz) inflates the short waves' velocities, so each field is its Taylor series
        about z = 0, to second order in the steepness, as are the surface conditions themselves.
        """
        free = self.free.flow(time, z, x, extrapolate=True)
        bound = self.bound.flow(time, z, x)
        flow = Flow(*(first + second for first, second in zip(free, bound, strict=True)))
        # The squares are of second order already, so they are not extrapolated.
        linear = self.free.flow(time, z, x)
        dynamic = -SEA_WATER_DENSITY * (flow.potential_t + (linear.u**2 + linear.w**2) / 2)
        return Kinematics.of(flow.u, flow.w, flow.u_t, flow.w_t, dynamic, z)

    def section(self, z: Array, x: Array) -> Section:
        """The surface and the velocities of `kinematics` at the instant of the crest."""
        free, bound = self.free.section(z, x, extrapolate=True), self.bound.section(z, x)
        return Section(*(first + second for first, second in zip(free, bound, strict=True)))

    def linear_kinematics(self, time: Array, z: Array, x: Array) -> Kinematics:
        """The flow of the free waves alone, with the dynamic pressure −ρ ∂φ/∂t.

        Above z = 0 each field keeps its value there: its change up to the surface is second order.
        """
        flow = self.free.flow(time, z, x)
        dynamic = -SEA_WATER_DENSITY * flow.potential_t
        return Kinematics.of(flow.u, flow.w, flow.u_t, flow.w_t, dynamic, z)


def _scaled(waves: Harmonics, factor: float) -> Harmonics:
    return replace(waves, elevation=factor * waves.elevation, potential=factor * waves.potential)
