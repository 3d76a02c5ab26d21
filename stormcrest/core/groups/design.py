"""The design wave: the group with a given crest in a given sea, and how far to trust it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.arguments import number
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups.correlation import even_bands, free_band
from stormcrest.core.groups.group import WaveGroup
from stormcrest.core.groups.shapes import SHAPES
from stormcrest.core.heights.laws import BREAKING_KH
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.spectral_sea import SpectralSea

ORIGIN = np.zeros(1)

# Past this H L²/d³ the second harmonic of Stokes' wave raises a hump in the trough.
STOKES_URSELL = 26.0
# Crests over Hs: below the first the shape is not yet the covariance's, and one wave in 10⁸
# passes the second even in a steep sea.
USUAL_CRESTS = (0.75, 2.0)

_FEWEST_BANDS, _MOST_BANDS = 125, 500
_GROUP_PERIODS = 20  # peak periods over which the covariance dies out


def checked_crest(crest: float) -> float:
    what = "metres above the mean water level, from 0.001 to 100"
    return number("crest", crest, 1e-3, 100, what)


@dataclass(frozen=True)
class DesignWave:
    """`cut_off` is the highest frequency of the free waves, in rad/s."""

    crest: float
    sea: SpectralSea
    cut_off: float

    @classmethod
    def of(cls, crest: float, sea: SpectralSea, cut_off: float | None = None) -> "DesignWave":
        """`cut_off` is in peak frequencies. A wave that cannot exist is refused."""
        crest, highest = checked_crest(crest), None
        if cut_off is not None:
            what = "the highest frequency as a multiple of the peak's, from 2 to 6"
            highest = number("cut_off", cut_off, 2, 6, what) * 2 * math.pi / float(sea.tp)
        wave = cls(crest, sea, free_band(sea.spectrum, highest)[1])
        where = "deep water" if math.isinf(sea.depth) else f"{sea.depth:g} m of water"
        what = f"A crest of {crest:.4g} m with Tp = {float(sea.tp):.4g} s in {where}"
        # NaN, for a profile that is no longer a wave, fails both.
        if not wave.ursell <= 3 * STOKES_URSELL and sea.depth < wave.wavelength / 2:
            raise InputError(
                f"{what} is far beyond second-order theory. Use a shallow-water wave theory, "
                "such as the stream function."
            )
        if not wave.breaking <= 1.5:
            raise InputError(f"{what} is far steeper than a breaking wave. Check both figures.")
        return wave

    @cached_property
    def wavelength(self) -> float:
        """Of the spectral peak."""
        return float(2 * np.pi / wavenumber(2 * np.pi / self.sea.tp, self.sea.depth))

    @cached_property
    def group(self) -> WaveGroup:
        """Good for 5 peak periods and 2 wavelengths round the crest, at the usual cut-off."""
        return self.group_over(ORIGIN, ORIGIN)

    def group_over(self, time: Array, x: Array) -> WaveGroup:
        """A sum over bands repeats itself. These are fine enough to keep that off the grid."""
        low, high = free_band(self.sea.spectrum, self.cut_off)
        k = wavenumber(np.array([0.999, 1]) * high, self.sea.depth)
        slowest = 0.001 * high / (k[1] - k[0])
        span = np.abs(time).max() + np.abs(x).max() / slowest + _GROUP_PERIODS * self.sea.tp
        count = max(math.ceil(span * (high - low) / (2 * math.pi)), _FEWEST_BANDS)
        if count > _MOST_BANDS:
            raise InputError(
                f"The grid reaches {np.abs(time).max():g} s and {np.abs(x).max():g} m from the "
                "crest, far outside the group. Give a smaller one, or a lower cut-off."
            )
        bands = even_bands(self.sea.spectrum, (low, high), count)
        return WaveGroup.of_crest(*bands, self.crest, self.sea.depth)

    def mean_shape(self, name: str, time: Array) -> Array:
        sigma = self.sea.spectrum.sigma
        return sigma * SHAPES[name](time, self.crest / sigma, self.sea)

    @cached_property
    def _period_and_trough(self) -> tuple[float, float]:
        """The profile is even in time, so the wave runs from −(first zero) to the second zero."""
        time = np.linspace(0, 2 * max(float(self.sea.tp), float(self.sea.tm01)), 1001)
        eta = self.group.surface(time, ORIGIN)[:, 0]
        before = np.flatnonzero((eta[:-1] > 0) != (eta[1:] > 0))[:2]
        if before.size < 2:
            return math.nan, math.nan
        zeros = time[before] + time[1] * eta[before] / (eta[before] - eta[before + 1])
        return float(zeros.sum()), float(-eta[: before[1] + 1].min())

    @property
    def period(self) -> float:
        """The zero-crossing period of the wave that holds the crest."""
        return self._period_and_trough[0]

    @property
    def height(self) -> float:
        """From the crest to the trough on either side of it in time."""
        return self.crest + self._period_and_trough[1]

    @cached_property
    def _k(self) -> float:
        return float(wavenumber(np.array(2 * math.pi / self.period), self.sea.depth))

    @property
    def breaking(self) -> float:
        """The height over Miche's limit for a regular wave of the same period."""
        return self._k * self.height / (BREAKING_KH * math.tanh(self._k * self.sea.depth))

    @property
    def ursell(self) -> float:
        return self.height * (2 * math.pi / self._k) ** 2 / self.sea.depth**3

    @cached_property
    def crest_velocity(self) -> float:
        return self.group.kinematics(ORIGIN, np.array([self.crest]), ORIGIN).u.item()

    @property
    def warnings(self) -> dict[str, str]:
        """Sentences, by the names of their flags."""
        depth, relative = self.sea.depth, self.crest / float(self.sea.hs)
        found = {}
        if depth < self.wavelength / 2:
            found["not_deep"] = (
                f"The water is not deep: {depth:g} m is {depth / self.wavelength:.2f} of the peak "
                "wavelength. The group is solved for that depth, beyond the deep-water theory of "
                "Arena & Fedele (2005). Long crests overstate the set-down and its return flow."
            )
        if self.ursell > STOKES_URSELL:
            found["beyond_second_order"] = (
                f"The wave's Ursell number is {self.ursell:.0f}, and second-order theory holds to "
                f"about {STOKES_URSELL:.0f}. Take kinematics from a shallow-water wave theory."
            )
        if self.breaking > 0.9:
            found["near_breaking"] = (
                f"The wave's height is {self.breaking:.0%} of Miche's breaking limit. The crest of "
                "a breaking wave moves much faster than second-order theory gives."
            )
        if not USUAL_CRESTS[0] <= relative <= USUAL_CRESTS[1]:
            found["unusual_crest"] = (
                f"The crest is {relative:.2f} Hs. The group is the mean shape of a high crest "
                f"that the sea can produce: {USUAL_CRESTS[0]:g} to {USUAL_CRESTS[1]:g} Hs. "
                "Check both figures."
            )
        return found
