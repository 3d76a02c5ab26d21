"""A steady stream-function wave on a flat bed; Rienecker & Fenton (1981), solved by raschii.

With θ = k (x − ct), the depth d and no mean Eulerian current, its surface and potential are

    η = Σ Eⱼ cos jθ,   φ = Σ Bⱼ sin jθ cosh jk(z + d) / cosh jkd.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups.group import SEA_WATER_DENSITY, Kinematics
from stormcrest.core.groups.harmonics import Section
from stormcrest.core.seastate.breaking import crest_share, highest_steady_wave
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.shortterm.kernels import stokes_coefficient

# Of Fenton's highest wave. Above this the crest is too sharp for a Fourier series.
HIGHEST_SHARE = 0.95

_HARMONICS = 32
_MOST_SEARCHES, _TOLERANCE = 15, 1e-5  # on the logarithms of the crest and the period
# A solution is refused if the pressure on its surface, as a head, passes this share of its height.
_LARGEST_MISFIT = 0.03
# Up to this k · crest / tanh kd, a steady wave's trough is at least 0.95 of Stokes' second-order
# one. The share that is counted on leaves a margin.
_GENTLE, _SURE_SHARE = 0.4, 0.9


@dataclass(frozen=True, eq=False)
class SteadyWave:
    """A regular wave that travels toward +x, with a crest at x = 0, t = 0. Units are SI."""

    depth: float
    length: float
    speed: float
    elevations: Array  # Eⱼ, from j = 1
    potentials: Array  # Bⱼ, from j = 1
    bernoulli: float  # p/ρ + gz + ((u − c)² + w²)/2, the same all through the water

    @classmethod
    def of_height(cls, height: float, length: float, depth: float) -> SteadyWave:
        """The wave of this height and length, which must be within Fenton's limit."""
        import raschii

        try:
            with np.errstate(all="ignore"):
                found = raschii.FentonWave(
                    height, depth, length, N=_HARMONICS, g=GRAVITY, relax=1, maxiter=30
                )
        except raschii.RaschiiError, OverflowError, np.linalg.LinAlgError:
            raise _unsolved(length, depth) from None
        # raschii gives the surface on half a wave. It and Bernoulli's sum are from the bed.
        half = found.eta - depth
        elevations = np.fft.rfft(np.r_[half, half[-2:0:-1]]).real[1:] / _HARMONICS
        elevations[-1] /= 2
        bernoulli = found.data["R"] - GRAVITY * depth
        return cls(depth, length, float(found.c), elevations, found.data["B"][1:], bernoulli)

    @property
    def period(self) -> float:
        return self.length / self.speed

    @property
    def crest(self) -> float:
        return float(self.elevations.sum())

    @property
    def height(self) -> float:
        return 2 * float(self.elevations[::2].sum())

    @property
    def breaking(self) -> float:
        """The height over that of the highest steady wave of the same length."""
        return self.height / highest_steady_wave(self.length, self.depth)

    @property
    def linear_crest(self) -> float:
        return float(self.elevations[0])

    def surface(self, time: Array, x: Array) -> Array:
        """η over time × x."""
        return self.elevations @ np.cos(self._phases(time, x))

    def linear_surface(self, time: Array, x: Array) -> Array:
        """The first harmonic of η, over time × x."""
        return self.linear_crest * np.cos(self._phases(time, x)[:, 0])

    def potential(self, time: Array, z: Array, x: Array) -> Array:
        """φ over time × z × x."""
        return self._profiles(z)[0] @ np.sin(self._phases(time, x))

    def kinematics(self, time: Array, z: Array, x: Array) -> Kinematics:
        """The flow over time × z × x, which means nothing above the surface."""
        phases, k, c = self._phases(time, x), self._wavenumbers, self.speed
        cos, sin, (cosh, sinh) = np.cos(phases), np.sin(phases), self._profiles(z)
        u, w = (k * cosh) @ cos, (k * sinh) @ sin
        du_dt, dw_dt = (c * k**2 * cosh) @ sin, (-c * k**2 * sinh) @ cos
        dynamic = SEA_WATER_DENSITY * (self.bernoulli - ((u - c) ** 2 + w**2) / 2)
        return Kinematics.of(u, w, du_dt, dw_dt, dynamic, z)

    def section(self, z: Array, x: Array) -> Section:
        """The surface and the velocities at the instant of the crest."""
        now = np.zeros(1)
        flow = self.kinematics(now, z, x)
        return Section(self.surface(now, x)[0], flow.u[0], flow.w[0])

    def linear_kinematics(self, time: Array, z: Array, x: Array) -> Kinematics:
        """The flow of the first harmonic, which above z = 0 keeps its value there.

        Its dynamic pressure is −ρ ∂φ/∂t, which in a steady wave is ρ c u.
        """
        first = replace(self, potentials=self.potentials * (np.arange(_HARMONICS) == 0))
        flow = first.kinematics(time, np.minimum(z, 0), x)
        dynamic = SEA_WATER_DENSITY * self.speed * flow.u
        return Kinematics.of(flow.u, flow.w, flow.du_dt, flow.dw_dt, dynamic, z)

    @property
    def is_sound(self) -> bool:
        """Whether it has one crest, and a free surface also between the points that were solved."""
        now, x = np.zeros(1), np.linspace(0, self.length / 2, 4 * _HARMONICS + 1)
        eta = self.surface(now, x)[0]
        head = np.diag(self.kinematics(now, eta, x).pressure[0]) / (SEA_WATER_DENSITY * GRAVITY)
        second_crest = (eta - np.minimum.accumulate(eta)).max()
        return bool(max(np.abs(head).max(), second_crest) < _LARGEST_MISFIT * self.height)

    @property
    def _wavenumbers(self) -> Array:
        return 2 * np.pi / self.length * np.arange(1, _HARMONICS + 1)

    def _phases(self, time: Array, x: Array) -> Array:
        """jθ, time × harmonic × x."""
        return self._wavenumbers[:, None] * (x - self.speed * time[:, None, None])

    def _profiles(self, z: Array) -> tuple[Array, Array]:
        """Bⱼ times cosh and sinh of jk(z + d) over cosh jkd, z × harmonic, without overflow."""
        k, z = self._wavenumbers, np.minimum(z, self.crest)[:, None]
        rising, falling = np.exp(k * z), np.exp(-k * (z + 2 * self.depth))
        scale = self.potentials / (1 + np.exp(-2 * k * self.depth))
        return scale * (rising + falling), scale * (rising - falling)


def can_solve() -> bool:
    """Whether raschii, which is an extra, is installed."""
    try:
        import raschii  # noqa: F401
    except ImportError:
        return False
    return True


@lru_cache(maxsize=16)
def steady_wave(crest: float, period: float, depth: float) -> SteadyWave:
    """The wave with this crest and period, or the highest of this period if none has that crest.

    raschii takes a height and a length, and its own search for a period takes seconds. So both are
    found at once by Broyden's method, in the logarithms of the length and of the height's share of
    Fenton's limit. That share is capped, so that raschii never meets a wave that cannot exist.
    """
    unknowns, highest = _first_guess(crest, period, depth), math.log(HIGHEST_SHARE)
    slopes = np.array([[1.25, 0.3], [-0.15, 0.8]])  # of ln crest and ln period; typical values
    last = None
    for _ in range(_MOST_SEARCHES):
        share, length = np.exp(unknowns).tolist()
        wave = SteadyWave.of_height(share * highest_steady_wave(length, depth), length, depth)
        if not wave.is_sound:
            break
        miss = np.log([wave.crest / crest, wave.period / period])
        capped = unknowns[0] >= highest - 1e-12 and miss[0] < 0
        if abs(miss[1]) < _TOLERANCE and (capped or abs(miss[0]) < _TOLERANCE):
            return wave

        if last is not None:
            moved, change = unknowns - last[0], miss - last[1]
            slopes += np.outer(change - slopes @ moved, moved) / (moved @ moved)
        step = -np.linalg.solve(slopes, miss)
        if unknowns[0] + step[0] > highest:  # only the period can still be met
            step[0] = highest - unknowns[0]
            step[1] = -(miss[1] + slopes[1, 0] * step[0]) / slopes[1, 1]
        last, unknowns = (unknowns, miss), unknowns + step
    raise _unsolved(length, depth)


def least_trough(crest: float, period: float, depth: float) -> float:
    """A depth in metres that the trough of `steady_wave` surely passes, found without solving it.

    Stokes' second-order wave has the crest a + Ba² and the trough a − Ba², where B is
    `stokes_coefficient`. Of a steep wave it tells nothing, so the answer is then 0.
    """
    k = float(wavenumber(np.array(2 * math.pi / period), depth))
    if k * crest / math.tanh(k * depth) > _GENTLE:
        return 0.0
    growth = float(stokes_coefficient(np.array(k), depth))
    amplitude = 2 * crest / (1 + math.sqrt(1 + 4 * growth * crest))
    return _SURE_SHARE * (amplitude - growth * amplitude**2)


def _first_guess(crest: float, period: float, depth: float) -> Array:
    """The unknowns of `steady_wave`, roughly. The highest waves are 16% longer than linear."""
    linear = 2 * math.pi / float(wavenumber(np.array(2 * math.pi / period), depth))
    highest_crest = crest_share(np.array(period), depth) * highest_steady_wave(1.16 * linear, depth)
    share = min((crest / float(highest_crest)) ** 0.8, HIGHEST_SHARE)
    return np.log([share, linear * (1 + 0.16 * share**1.5)])


def _unsolved(length: float, depth: float) -> InputError:
    return InputError(
        f"The stream function finds no sound wave that is {length / depth:.0f} depths long. "
        "Use a shallow-water theory of long waves, such as the cnoidal or the solitary wave."
    )
