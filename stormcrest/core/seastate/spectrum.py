"""The frequency spectrum of a sea state: its moments, periods and autocovariance."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from stormcrest.core.arguments import checked_gamma, checked_hs, checked_period, number, numbers
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.seastate.jonswap import MEAN_GAMMA, MOMENT_CUT_OFF, jonswap_shape

# Bands are in peak frequencies. Second-order theory fails for short waves that ride on long ones.
SECOND_ORDER_BAND = (0.6, 3.0)
FULL_BAND = (0.4, MOMENT_CUT_OFF)

_STEP = 0.01  # of a JONSWAP grid, in peak frequencies
_LARGEST = 1e12  # a bound on arguments that only have to be finite
# The second-order limit in mean frequencies 2π/Tm01. In a JONSWAP sea it lies just under 3 ωp.
_LIMIT_OVER_MEAN_FREQUENCY = 2.3


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A one-sided frequency spectrum E(ω) of the surface elevation.

    The density is linear between the frequencies and zero outside them.

    Args:
        omega: Three or more rising angular frequencies, in rad/s.
        density: The variance density at each, in m² s/rad.
    """

    omega: Array = field(repr=False)
    density: Array = field(repr=False)

    def __post_init__(self) -> None:
        omega = numbers("frequency", self.omega, 0, _LARGEST, "finite frequencies of 0 or more")
        density = numbers("density", self.density, 0, _LARGEST, "finite densities of 0 or more")
        if omega.ndim != 1 or omega.shape != density.shape or omega.size < 3:
            raise InputError(
                f"The spectrum has frequencies of shape {omega.shape} and densities of shape "
                f"{density.shape}. Give one density for each of three or more frequencies."
            )
        if (np.diff(omega) <= 0).any():
            raise InputError("The spectrum's frequencies do not rise. Give each once, in order.")
        # What an estimate holds at zero frequency is the mean level, not waves.
        density[omega == 0] = 0
        if not density.any():
            raise InputError("The spectrum holds no energy. Give densities above zero.")
        for name, values in (("omega", omega), ("density", density)):
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    def __repr__(self) -> str:
        return f"Spectrum(hs={self.hs:.3g} m, tp={self.tp:.3g} s, {self.omega.size} frequencies)"

    @classmethod
    def jonswap(
        cls,
        hs: float,
        tp: float,
        gamma: float = MEAN_GAMMA,
        *,
        band: tuple[float, float] = FULL_BAND,
        widths: tuple[float, float] = (0.07, 0.09),
    ) -> Spectrum:
        """A JONSWAP spectrum; Arena & Pavone (2006), eq. 9.

        Args:
            hs: Significant wave height, in metres.
            tp: Peak period, in seconds.
            gamma: Peak enhancement γ, from 1 to 10.
            band: The lowest and the highest frequency, as multiples of the peak frequency.
            widths: The peak's relative width σ, below and above the peak frequency.

        Returns:
            The spectrum, scaled so that 4√m₀ over `band` is `hs`.
        """
        given = checked_hs(hs), checked_period("tp", tp), checked_gamma(gamma)
        if any(value.ndim for value in given):
            raise InputError("A spectrum is one sea state. Give one hs, one tp and one gamma.")
        what = "two multiples of the peak frequency, from 0.1 to 100, that lie either side of 1"
        ends = numbers("band", band, 0.1, 100, what)
        if ends.shape != (2,) or not ends[0] < 1 < ends[1]:
            raise InputError(f"band is {band!r}. Give {what}.")
        what = "σ below and above the peak, from 0.02 to 1"
        if numbers("widths", widths, 0.02, 1, what).shape != (2,):
            raise InputError(f"widths is {widths!r}. Give {what}.")

        # Two even grids run outward from the peak, so that the peak itself is a node.
        below, above = (np.linspace(1, end, 2 + int(abs(end - 1) / _STEP - 1e-9)) for end in ends)
        w = np.concatenate([below[:0:-1], above])
        omega, shape = 2 * np.pi / tp * w, jonswap_shape(w, gamma, widths)
        return cls(omega, shape * (hs / 4) ** 2 / np.trapezoid(shape, omega))

    @classmethod
    def pierson_moskowitz(
        cls, hs: float, tp: float, *, band: tuple[float, float] = FULL_BAND
    ) -> Spectrum:
        """The spectrum of a fully developed sea: JONSWAP with γ = 1.

        Args:
            hs: Significant wave height, in metres.
            tp: Peak period, in seconds.
            band: The lowest and the highest frequency, as multiples of the peak frequency.

        Returns:
            The spectrum, scaled so that 4√m₀ over `band` is `hs`.
        """
        return cls.jonswap(hs, tp, 1.0, band=band)

    @classmethod
    def measured(cls, frequency: ArrayLike, density: ArrayLike) -> Spectrum:
        """A spectrum as buoys and wave models report it.

        Args:
            frequency: Three or more rising frequencies, in Hz.
            density: The variance density at each, in m²/Hz.

        Returns:
            The same spectrum in rad/s and m² s/rad. No tail is added above the last frequency.
        """
        hertz = numbers("frequency", frequency, 0, _LARGEST, "finite frequencies in Hz, 0 or more")
        energy = numbers("density", density, 0, _LARGEST, "finite densities in m²/Hz, 0 or more")
        return cls(2 * np.pi * hertz, energy / (2 * np.pi))

    @cached_property
    def variances(self) -> Array:
        """The variance in m² at each frequency, by the trapezoidal rule. They sum to m₀."""
        half_gaps = np.diff(self.omega) / 2
        return self.density * (np.append(half_gaps, 0) + np.append(0, half_gaps))

    def moment(self, order: float) -> float:
        """The spectral moment mⱼ = ∫ ωʲ E(ω) dω; Arena & Pavone (2006), eq. 8.

        Args:
            order: j, from −10 to 10.

        Returns:
            The moment, in m² (rad/s)ʲ.
        """
        order = number("order", order, -10, 10, "the order of a moment, from -10 to 10")
        waves = self.omega > 0
        return float(self.variances[waves] @ self.omega[waves] ** order)

    @property
    def sigma(self) -> float:
        """The standard deviation of the surface, σ = √m₀, in metres."""
        return math.sqrt(self.moment(0))

    @property
    def hs(self) -> float:
        """The significant wave height Hm0 = 4√m₀, in metres."""
        return 4 * self.sigma

    @property
    def tp(self) -> float:
        """The peak period in seconds: that of the frequency with the highest density."""
        return 2 * math.pi / float(self.omega[self.density.argmax()])

    @property
    def tm01(self) -> float:
        """The mean period 2π m₀/m₁, in seconds."""
        return 2 * math.pi * self.moment(0) / self.moment(1)

    @property
    def tm02(self) -> float:
        """The mean zero-crossing period 2π √(m₀/m₂), in seconds; Arena & Pavone (2006), eq. 30."""
        return 2 * math.pi * math.sqrt(self.moment(0) / self.moment(2))

    @property
    def te(self) -> float:
        """The energy period 2π m₋₁/m₀, in seconds."""
        return 2 * math.pi * self.moment(-1) / self.moment(0)

    @property
    def bandwidth(self) -> float:
        """Longuet-Higgins' bandwidth ν = √(m₀m₂/m₁² − 1), where m₀m₂/m₁² = (Tm01/Tm02)²."""
        return math.sqrt(max((self.tm01 / self.tm02) ** 2 - 1, 0))

    def autocovariance(self, lag: ArrayLike) -> Array:
        """The autocovariance of the surface, ψ(τ) = ∫ E(ω) cos ωτ dω.

        Args:
            lag: τ in seconds, a number or an array.

        Returns:
            ψ in m², in the shape of `lag`.
        """
        return self._analytic_covariance(lag).real

    def envelope(self, lag: ArrayLike) -> Array:
        """The envelope of the autocovariance, |∫ E(ω) exp(iωτ) dω|.

        Args:
            lag: τ in seconds, a number or an array.

        Returns:
            The envelope in m², in the shape of `lag`.
        """
        return np.abs(self._analytic_covariance(lag))

    @cached_property
    def t_star(self) -> float:
        """T*, the lag in seconds of the autocovariance's absolute minimum: crest to trough."""
        # Search two periods on a grid, then four times on a tenfold finer one round the best lag.
        step = self.tm02 / 40
        lags = step * np.arange(1, math.ceil(2 * max(self.tp, self.te) / step))
        for _ in range(5):
            best = lags[self.autocovariance(lags).argmin()]
            lags, step = best + step * np.linspace(-1, 1, 21), step / 10
        return float(best)

    @property
    def psi_star(self) -> float:
        """Boccotti's narrow-bandedness ψ* = |ψ(T*)| / ψ(0), which is 1 for a single frequency."""
        return float(-self.autocovariance(self.t_star)) / self.moment(0)

    def variance_below(self, omega: Array) -> Array:
        """∫ E dω in m² from 0 to each of `omega`, exact for the piecewise linear density."""
        gaps = np.diff(self.omega)
        at_nodes = np.append(0, np.cumsum(gaps * (self.density[1:] + self.density[:-1]) / 2))
        omega = np.clip(omega, self.omega[0], self.omega[-1])
        node = np.searchsorted(self.omega, omega, side="right") - 1
        mean_density = (self.density[node] + np.interp(omega, self.omega, self.density)) / 2
        return at_nodes[node] + (omega - self.omega[node]) * mean_density

    @property
    def second_order_limit(self) -> float:
        """The frequency in rad/s above which waves are kept linear.

        It is 3 ωp, unless the peak is a swell's and most of the energy lies well above it.
        """
        return (
            2
            * math.pi
            * max(SECOND_ORDER_BAND[1] / self.tp, _LIMIT_OVER_MEAN_FREQUENCY / self.tm01)
        )

    @property
    def second_order_floor(self) -> float:
        """The frequency in rad/s below which waves are kept linear.

        Energy there is drift or bound long waves. In shallow water its kernels would dominate.
        """
        return 2 * math.pi * FULL_BAND[0] / max(self.tp, self.tm01)

    def _analytic_covariance(self, lag: ArrayLike) -> Array:
        lags = numbers("lag", lag, -_LARGEST, _LARGEST, "finite lags in seconds")
        return self._covariance_at(tuple(lags.ravel().tolist())).reshape(lags.shape).copy()[()]

    @lru_cache(maxsize=1)  # noqa: B019  (a wave's mean shapes each ask for the same lags)
    def _covariance_at(self, seconds: tuple[float, ...]) -> Array:
        """∫ E(ω) exp(iωτ) dω in m², integrated exactly between each two frequencies.

        A plain sum over a coarse grid would repeat in τ. Over an interval of width Δ round ωc,
        on which E runs from Ē − δ to Ē + δ, the integral is, with x = τΔ/2,

            Δ exp(iωc τ) [Ē sin x / x + i δ (sin x / x − cos x) / x].
        """
        lags = np.array(seconds)[:, None]
        widths, centres = np.diff(self.omega), (self.omega[1:] + self.omega[:-1]) / 2
        mean, half_rise = (self.density[1:] + self.density[:-1]) / 2, np.diff(self.density) / 2
        x = lags * widths / 2  # lag × interval
        of_mean = np.sinc(x / np.pi)
        small = np.abs(x) < 1e-3  # the difference loses its digits here, and tends to x/3
        of_rise = np.where(small, x / 3, (of_mean - np.cos(x)) / np.where(small, 1, x))
        return (np.exp(1j * lags * centres) * (mean * of_mean + 1j * half_rise * of_rise)) @ widths
