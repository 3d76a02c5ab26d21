"""The design wave: the wave with a given crest in a given sea, and how far to trust it."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from stormcrest.core.arguments import number
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.extras import install_command
from stormcrest.core.groups.correlation import even_bands, free_band
from stormcrest.core.groups.group import WaveGroup
from stormcrest.core.groups.shapes import SHAPES
from stormcrest.core.groups.steady import SteadyWave, can_solve, least_trough, steady_wave
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.shortterm.limits import BREAKING_KH

ORIGIN = np.zeros(1)  # the time, or the place, of the crest

# Past this H L²/d³ the second harmonic of Stokes' wave raises a hump in the trough.
STOKES_URSELL = 26.0
# Crests over Hs: below the first the shape is not yet the covariance's, and one wave in 10⁸
# passes the second even in a steep sea.
USUAL_CRESTS = (0.75, 2.0)

# Heights over Miche's limit at which a wave gets a warning, and is refused.
_NEAR_BREAKING, _REFUSED_BREAKING = 0.9, 1.5
_STEEPEST_SPEED = 1.2  # of the highest wave, over that of a linear one with the same period

_FEWEST_BANDS, _MOST_BANDS = 125, 500  # of frequency; the work grows with their square
_GROUP_PERIODS = 20  # peak periods over which the covariance dies out

_INSTALL = f"For a shallow-water wave by the stream function, run {install_command('shallow')}."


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

    theory: ClassVar[str] = "second-order group"

    @cached_property
    def wavelength(self) -> float:
        """The wavelength of the spectral peak, in metres."""
        return float(2 * np.pi / wavenumber(2 * np.pi / self.sea.tp, self.sea.depth))

    @property
    def is_deep(self) -> bool:
        return self.sea.depth >= self.wavelength / 2

    @cached_property
    def group(self) -> WaveGroup | SteadyWave:
        """The group for 5 peak periods and 2 wavelengths round the crest, at the usual cut-off."""
        return self.group_over(ORIGIN, ORIGIN)

    def group_over(self, time: Array, x: Array) -> WaveGroup | SteadyWave:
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
    def trough(self) -> float:
        """The depth in metres of the trough on either side of the crest in time."""
        return self._period_and_trough[1]

    @property
    def height(self) -> float:
        """The height in metres from the crest to that trough."""
        return self.crest + self.trough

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
        return self.group.section(np.array([self.crest]), ORIGIN).u.item()

    @property
    def warnings(self) -> dict[str, str]:
        """A sentence for each reason to doubt the wave, by the name of its flag."""
        depth = self.sea.depth
        found = {}
        if not self.is_deep:
            found["not_deep"] = (
                f"The water is not deep: {depth:g} m is {depth / self.wavelength:.2f} of the peak "
                "wavelength. The group is solved for that depth, beyond the deep-water theory of "
                "Arena & Fedele (2005). Long crests overstate the set-down and its return "
                "flow, so the trough may be too deep."
            )
            if not can_solve():
                found["not_deep"] += f" {_INSTALL}"
        if self.breaking > _NEAR_BREAKING:
            found["near_breaking"] = (
                f"The wave's height is {self.breaking:.0%} of Miche's breaking limit. The crest of "
                "a breaking wave moves much faster than second-order theory gives."
            )
        return found | self._unusual_crest

    @property
    def _unusual_crest(self) -> dict[str, str]:
        crest_over_hs = self.crest / float(self.sea.hs)
        if USUAL_CRESTS[0] <= crest_over_hs <= USUAL_CRESTS[1]:
            return {}
        return {
            "unusual_crest": f"The crest is {crest_over_hs:.2f} Hs. The wave stands for a high "
            f"crest that the sea can produce: {USUAL_CRESTS[0]:g} to {USUAL_CRESTS[1]:g} Hs. "
            "Check both figures."
        }


@dataclass(frozen=True)
class SteadyDesignWave(DesignWave):
    """The stream-function wave that stands in for the group where second order fails.

    Attributes:
        steady: The regular wave.
        wanted_crest: In metres. It is above `crest` if no steady wave is so high.
        has_mean_shapes: Whether the Ursell number allows them, as they are of second order too.
    """

    steady: SteadyWave
    wanted_crest: float
    has_mean_shapes: bool

    theory: ClassVar[str] = "stream function"

    def group_over(self, time: Array, x: Array) -> SteadyWave:
        return self.steady

    def mean_shape(self, name: str, time: Array) -> Array:
        if self.has_mean_shapes:
            return super().mean_shape(name, time)
        return np.full(time.shape, np.nan)

    @cached_property
    def _period_and_trough(self) -> tuple[float, float]:
        return self.steady.period, self.steady.height - self.crest

    @property
    def falls_short(self) -> bool:
        return self.crest < self.wanted_crest - 1e-4 * self.crest

    @property
    def warnings(self) -> dict[str, str]:
        found = {
            "beyond_second_order": "The water is too shallow for a second-order group, so this is "
            "a steady stream-function wave on a flat bed. It is regular, and not a group: its "
            "neighbours are as high as itself."
        }
        if self.steady.breaking > _NEAR_BREAKING:
            found["near_breaking"] = (
                f"The wave's height is {self.steady.breaking:.0%} of the highest steady wave's. A "
                f"crest that breaks moves at the wave's own speed, {self.steady.speed:.1f} m/s."
            )
        if self.falls_short:
            found["below_design_crest"] = (
                f"No steady wave that can be solved has the design crest of {self.wanted_crest:.2f}"
                f" m, so a wave of that crest is breaking or about to. This is the highest, with a "
                f"crest of {self.crest:.2f} m. Add the load of a breaking wave. Set levels by the "
                "design crest, unless one of its flags says not to design to it."
            )
        return found | self._unusual_crest


def design_wave(
    crest: float,
    sea: SpectralSea,
    cut_off: float | None = None,
    *,
    period: float | None = None,
    of_run: bool = False,
) -> DesignWave:
    """The wave with this crest by the theory that suits it, or an error if it cannot exist.

    A group's waves fall away from its crest, so its trough should be shallower than that of a
    regular wave with the same crest. As the water shoals, the set-down under its long crests digs
    the trough deeper. For the crest `of_run`, the steady wave takes over where the two troughs are
    equal, so that the height has no step. A crest that the user gives keeps the group for as long
    as second order holds, and so does a `cut_off`, which is in peak frequencies.

    A steady wave has `period` seconds, by default those of a high wave in this sea. For a run, one
    that cannot reach the crest is given all the same.
    """
    crest, highest = checked_crest(crest), None
    if cut_off is not None:
        what = "the highest frequency as a multiple of the peak's, from 2 to 6"
        highest = number("cut_off", cut_off, 2, 6, what) * 2 * math.pi / float(sea.tp)
    wave = DesignWave(crest, sea, free_band(sea.spectrum, highest)[1])
    where = "deep water" if math.isinf(sea.depth) else f"{sea.depth:g} m of water"
    what = f"A crest of {crest:.4g} m with Tp = {float(sea.tp):.4g} s in {where}"

    def steady(period: float, *, has_mean_shapes: bool) -> SteadyDesignWave:
        solved = steady_wave(crest, period, sea.depth)
        return SteadyDesignWave(solved.crest, sea, wave.cut_off, solved, crest, has_mean_shapes)

    if _second_order_holds(wave):
        # NaN, for a profile that is no longer a wave, fails the first test.
        speed = _STEEPEST_SPEED * wave.wavelength / float(sea.tp)
        if not (wave.breaking <= _REFUSED_BREAKING and wave.crest_velocity < speed):
            raise InputError(f"{what} is far steeper than a breaking wave. Check both figures.")
        if wave.is_deep or not of_run or cut_off is not None or not can_solve():
            return wave
        period = period or _high_wave_period(sea)
        if wave.trough < least_trough(crest, period, sea.depth):  # spares solving the steady wave
            return wave
        with suppress(InputError):  # the group stands if no steady wave can be solved
            found = steady(period, has_mean_shapes=True)
            if found.trough < wave.trough:
                return found
        return wave
    if not can_solve():
        raise InputError(f"{what} is beyond second-order theory. {_INSTALL}")

    found = steady(period or _high_wave_period(sea), has_mean_shapes=False)
    if found.falls_short and not of_run:
        raise InputError(
            f"{what} is past or too near breaking for a steady shallow-water wave. The highest "
            f"crest that can be solved is {math.floor(100 * found.crest) / 100:.2f} m: give that, "
            "or check the depth."
        )
    return found


def _second_order_holds(wave: DesignWave) -> bool:
    if wave.is_deep:
        return True
    try:
        return wave.ursell <= STOKES_URSELL  # NaN for a profile that is no longer a wave
    except InputError:  # no group has this crest
        return False


def _high_wave_period(sea: SpectralSea) -> float:
    """Boccotti's period of a very high wave in seconds, as for `hmax_period`.

    That wave has the shape ψ(t) − ψ(t − T*), which rose through zero t₀ before its crest, and the
    period T* + 2 t₀. ψ is the autocovariance, and T* the lag of its minimum.
    """
    spectrum = sea.spectrum
    lags = np.linspace(0, spectrum.t_star, 201)
    shape = spectrum.autocovariance(lags) - spectrum.autocovariance(lags + spectrum.t_star)
    last = max(int((shape <= 0).argmax()), 1)
    return float(spectrum.t_star + 2 * np.interp(0, -shape[: last + 1], lags[: last + 1]))
