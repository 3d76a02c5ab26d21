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
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.shortterm.limits import BREAKING_KH

ORIGIN = np.zeros(1)  # the time, or the place, of the crest

# Past this H L²/d³ the second harmonic of Stokes' wave raises a hump in the trough.
STOKES_URSELL = 26.0
# Crests over Hs: below the first the shape is not yet the covariance's, and one wave in 10⁸
# passes the second even in a steep sea.
USUAL_CRESTS = (0.75, 2.0)

_REFUSED_URSELL = 3 * STOKES_URSELL
# Heights over Miche's limit at which a wave gets a warning, and is refused.
_NEAR_BREAKING, _REFUSED_BREAKING = 0.9, 1.5

_FEWEST_BANDS, _MOST_BANDS = 125, 500  # of frequency; the work grows with their square
_GROUP_PERIODS = 20  # peak periods over which the covariance dies out


def checked_crest(crest: float) -> float:
    what = "metres above the mean water level, from 0.001 to 100"
    return number("crest", crest, 1e-3, 100, what)


@dataclass(frozen=True)
class DesignWave:
    """The mean wave group round a crest of a given height.

    Attributes:
        crest: Metres above the mean water level.
        sea: The sea state, whose spectrum gives the group its shape.
        cut_off: The highest frequency of the free waves, in rad/s.
    """

    crest: float
    sea: SpectralSea
    cut_off: float

    @classmethod
    def of(cls, crest: float, sea: SpectralSea, cut_off: float | None = None) -> "DesignWave":
        """The wave, or an error if it cannot exist. Here `cut_off` is in peak frequencies."""
        crest, highest = checked_crest(crest), None
        if cut_off is not None:
            what = "the highest frequency as a multiple of the peak's, from 2 to 6"
            highest = number("cut_off", cut_off, 2, 6, what) * 2 * math.pi / float(sea.tp)
        wave = cls(crest, sea, free_band(sea.spectrum, highest)[1])
        where = "deep water" if math.isinf(sea.depth) else f"{sea.depth:g} m of water"
        what = f"A crest of {crest:.4g} m with Tp = {float(sea.tp):.4g} s in {where}"
        # NaN, for a profile that is no longer a wave, fails both.
        if not wave.ursell <= _REFUSED_URSELL and sea.depth < wave.wavelength / 2:
            raise InputError(
                f"{what} is far beyond second-order theory. Use a shallow-water wave theory, "
                "such as the stream function."
            )
        if not wave.breaking <= _REFUSED_BREAKING:
            raise InputError(f"{what} is far steeper than a breaking wave. Check both figures.")
        return wave

    @cached_property
    def wavelength(self) -> float:
        """The wavelength of the spectral peak, in metres."""
        return float(2 * np.pi / wavenumber(2 * np.pi / self.sea.tp, self.sea.depth))

    @cached_property
    def group(self) -> WaveGroup:
        """The group for 5 peak periods and 2 wavelengths round the crest, at the usual cut-off."""
        return self.group_over(ORIGIN, ORIGIN)

    def group_over(self, time: Array, x: Array) -> WaveGroup:
        """The group, in bands fine enough for these times in seconds and places in metres.

        A sum over bands Δω apart repeats after 2π/Δω. That must outlast the times, the passage of
        the slowest waves over the places, and the group itself.
        """
        low, high = free_band(self.sea.spectrum, self.cut_off)
        k = wavenumber(np.array([0.999, 1]) * high, self.sea.depth)
        slowest = 0.001 * high / (k[1] - k[0])  # the group velocity dω/dk at the cut-off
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
        """The elevation in metres by one of `SHAPES`, at `time` seconds from the crest."""
        sigma = self.sea.spectrum.sigma
        return sigma * SHAPES[name](time, self.crest / sigma, self.sea)

    @cached_property
    def _period_and_trough(self) -> tuple[float, float]:
        """The period in seconds and the trough's depth in metres, or NaN if there is no trough.

        The profile is even in time, so the wave runs from −(first zero) to the second zero.
        """
        time = np.linspace(0, 2 * max(float(self.sea.tp), float(self.sea.tm01)), 1001)
        eta = self.group.surface(time, ORIGIN)[:, 0]
        before = np.flatnonzero((eta[:-1] > 0) != (eta[1:] > 0))[:2]
        if before.size < 2:
            return math.nan, math.nan
        zeros = time[before] + time[1] * eta[before] / (eta[before] - eta[before + 1])
        return float(zeros.sum()), float(-eta[: before[1] + 1].min())

    @property
    def period(self) -> float:
        """The zero-crossing period in seconds of the wave that holds the crest."""
        return self._period_and_trough[0]

    @property
    def height(self) -> float:
        """The height in metres from the crest to the trough on either side of it in time."""
        return self.crest + self._period_and_trough[1]

    @cached_property
    def _k(self) -> float:
        """The wave number in rad/m of a regular wave with this wave's period."""
        return float(wavenumber(np.array(2 * math.pi / self.period), self.sea.depth))

    @property
    def breaking(self) -> float:
        """The height over Miche's limit for a regular wave of the same period, 0.886 tanh(kd)/k."""
        return self._k * self.height / (BREAKING_KH * math.tanh(self._k * self.sea.depth))

    @property
    def ursell(self) -> float:
        """The single wave's Ursell number H L²/d³. It is not the sea state's Hs/(k₁² d³)."""
        return self.height * (2 * math.pi / self._k) ** 2 / self.sea.depth**3

    @cached_property
    def crest_velocity(self) -> float:
        """The horizontal velocity of the water at the top of the crest, in m/s."""
        return self.group.kinematics(ORIGIN, np.array([self.crest]), ORIGIN).u.item()

    @property
    def warnings(self) -> dict[str, str]:
        """A sentence for each reason to doubt the wave, by the name of its flag."""
        depth, crest_over_hs = self.sea.depth, self.crest / float(self.sea.hs)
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
        if self.breaking > _NEAR_BREAKING:
            found["near_breaking"] = (
                f"The wave's height is {self.breaking:.0%} of Miche's breaking limit. The crest of "
                "a breaking wave moves much faster than second-order theory gives."
            )
        if not USUAL_CRESTS[0] <= crest_over_hs <= USUAL_CRESTS[1]:
            found["unusual_crest"] = (
                f"The crest is {crest_over_hs:.2f} Hs. The group is the mean shape of a high crest "
                f"that the sea can produce: {USUAL_CRESTS[0]:g} to {USUAL_CRESTS[1]:g} Hs. "
                "Check both figures."
            )
        return found
