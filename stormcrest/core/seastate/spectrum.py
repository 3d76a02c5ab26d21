"""The frequency spectrum of a sea state: its moments, periods and autocovariance."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stormcrest.core.arguments import checked_gamma, checked_hs, checked_period, number, numbers
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.seastate.jonswap import MEAN_GAMMA, MOMENT_CUT_OFF, jonswap_shape

# In peak frequencies. Second-order theory fails for short waves that ride on long ones.
SECOND_ORDER_BAND = (0.6, 3.0)
FULL_BAND = (0.4, MOMENT_CUT_OFF)

_STEP = 0.01  # of a JONSWAP grid, in peak frequencies
_LARGEST = 1e12


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A one-sided spectrum: `density` in m² s/rad at the rising frequencies `omega` in rad/s.

    The density is linear between the frequencies and zero outside them.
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
    ) -> "Spectrum":
        """JONSWAP on `band`, in peak frequencies, scaled so that 4√m₀ is `hs`.

        Arena & Pavone (2006), eq. 9. `widths` are σ below and above the peak.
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
        below, above = (np.linspace(1, end, 2 + int(abs(end - 1) / _STEP - 1e-9)) for end in ends)
        w = np.concatenate([below[:0:-1], above])
        omega, shape = 2 * np.pi / tp * w, jonswap_shape(w, gamma, widths)
        return cls(omega, shape * (hs / 4) ** 2 / np.trapezoid(shape, omega))

    @classmethod
    def pierson_moskowitz(
        cls, hs: float, tp: float, *, band: tuple[float, float] = FULL_BAND
    ) -> "Spectrum":
        """The fully developed sea: JONSWAP with γ = 1."""
        return cls.jonswap(hs, tp, 1.0, band=band)

    @classmethod
    def measured(cls, frequency: ArrayLike, density: ArrayLike) -> "Spectrum":
        """A spectrum as buoys and models report it: m²/Hz at frequencies in Hz."""
        hertz = numbers("frequency", frequency, 0, _LARGEST, "finite frequencies in Hz, 0 or more")
        energy = numbers("density", density, 0, _LARGEST, "finite densities in m²/Hz, 0 or more")
        return cls(2 * np.pi * hertz, energy / (2 * np.pi))

    @cached_property
    def variances(self) -> Array:
        """The variance that each frequency stands for, in m². They sum to m₀."""
        half_gaps = np.diff(self.omega) / 2
        return self.density * (np.append(half_gaps, 0) + np.append(0, half_gaps))

    def moment(self, order: float) -> float:
        """mⱼ = ∫ ωʲ E(ω) dω; Arena & Pavone (2006), eq. 8."""
        order = number("order", order, -10, 10, "the order of a moment, from -10 to 10")
        waves = self.omega > 0
        return float(self.variances[waves] @ self.omega[waves] ** order)

    @property
    def sigma(self) -> float:
        return math.sqrt(self.moment(0))

    @property
    def hs(self) -> float:
        return 4 * self.sigma

    @property
    def tp(self) -> float:
        return 2 * math.pi / float(self.omega[self.density.argmax()])

    @property
    def tm01(self) -> float:
        return 2 * math.pi * self.moment(0) / self.moment(1)

    @property
    def tm02(self) -> float:
        """The mean zero-crossing period; Arena & Pavone (2006), eq. 30."""
        return 2 * math.pi * math.sqrt(self.moment(0) / self.moment(2))

    @property
    def te(self) -> float:
        return 2 * math.pi * self.moment(-1) / self.moment(0)

    @property
    def bandwidth(self) -> float:
        """Longuet-Higgins' ν = √(m₀m₂/m₁² − 1)."""
        return math.sqrt(max((self.tm01 / self.tm02) ** 2 - 1, 0))

    def autocovariance(self, lag: ArrayLike) -> Array:
        """ψ(τ) = ∫ E(ω) cos ωτ dω in m², at lags in seconds."""
        return self._analytic_covariance(lag).real

    def envelope(self, lag: ArrayLike) -> Array:
        """|∫ E(ω) exp(iωτ) dω| in m²: the envelope of the autocovariance."""
        return np.abs(self._analytic_covariance(lag))

    @cached_property
    def t_star(self) -> float:
        """T*, the lag of the autocovariance's absolute minimum."""
        step = self.tm02 / 40
        lags = step * np.arange(1, math.ceil(2 * max(self.tp, self.te) / step))
        for _ in range(5):
            best = lags[self.autocovariance(lags).argmin()]
            lags, step = best + step * np.linspace(-1, 1, 21), step / 10
        return float(best)

    @property
    def psi_star(self) -> float:
        """Boccotti's narrow-bandedness ψ* = |ψ(T*)| / ψ(0)."""
        return float(-self.autocovariance(self.t_star)) / self.moment(0)

    def variance_below(self, omega: Array) -> Array:
        """∫ E dω up to each of `omega`."""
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
        return 2 * math.pi * max(SECOND_ORDER_BAND[1] / self.tp, 2.3 / self.tm01)

    @property
    def second_order_floor(self) -> float:
        """The frequency in rad/s below which waves are kept linear.

        Energy there is drift or bound long waves. In shallow water its kernels would dominate.
        """
        return 2 * math.pi * FULL_BAND[0] / max(self.tp, self.tm01)

    def _analytic_covariance(self, lag: ArrayLike) -> Array:
        """The transform of the piecewise linear density, which no coarse grid makes periodic."""
        lags = numbers("lag", lag, -_LARGEST, _LARGEST, "finite lags in seconds")[..., None]
        gaps, centres = np.diff(self.omega), (self.omega[1:] + self.omega[:-1]) / 2
        x = lags * gaps / 2
        even = np.sinc(x / np.pi)
        small = np.abs(x) < 1e-3
        odd = np.where(small, x / 3, (even - np.cos(x)) / np.where(small, 1, x))
        mean, rise = (self.density[1:] + self.density[:-1]) / 2, np.diff(self.density) / 2
        return (np.exp(1j * lags * centres) * (mean * even + 1j * rise * odd)) @ gaps
