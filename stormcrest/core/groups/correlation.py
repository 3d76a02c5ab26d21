"""Third moments of a long-crested second-order sea, from the spectrum of its linear part."""

import math

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.groups.harmonics import bound_waves, interaction
from stormcrest.core.seastate.spectrum import Spectrum

_FEWEST_BANDS = 100
# Free waves begin at the lower of these shares of the peak frequency and of the mean frequency.
_LOWEST_OVER_PEAK, _LOWEST_OVER_MEAN = 0.5, 0.4
# A wave's difference with itself is 0/0, so the second frequency is lowered by this factor.
_JUST_BELOW = 1 - 1e-6


def free_band(spectrum: Spectrum, highest: float | None = None) -> tuple[float, float]:
    """The lowest and highest frequency of the free waves, in rad/s.

    What lies outside is bound to them, or is drift or noise. `highest` replaces the spectrum's
    second-order limit.
    """
    lowest = 2 * math.pi * min(_LOWEST_OVER_PEAK / spectrum.tp, _LOWEST_OVER_MEAN / spectrum.tm01)
    highest = spectrum.second_order_limit if highest is None else highest
    return max(lowest, spectrum.omega[0]), min(highest, spectrum.omega[-1])


def even_bands(spectrum: Spectrum, band: tuple[float, float], count: int) -> tuple[Array, Array]:
    """The middle frequency in rad/s and the variance in m² of `count` equal parts of `band`."""
    edges = np.linspace(*band, count + 1)
    return (edges[1:] + edges[:-1]) / 2, np.diff(spectrum.variance_below(edges))


def bound_correlation(spectrum: Spectrum, depth: float, lag: Array) -> Array:
    """λ(τ) = 3 ⟨η₁²(0) η₂(τ)⟩ / σ³ at lags in seconds; Tayfun & Fedele (2006), eq. 4.

    η₁ is the linear surface and η₂ the bound waves. λ(0) is the skewness. With sᵢ each band's
    share of the variance, and the kernels of `shortterm/kernels.py`,

        λ(τ) = 6σ ΣᵢΣⱼ sᵢ sⱼ [K⁺ cos (ωᵢ + ωⱼ)τ + K⁻ cos (ωᵢ − ωⱼ)τ].

    The double sum is the surface bound to waves of amplitudes sᵢ that are in phase at τ = 0.
    """
    omega, variance = even_bands(spectrum, free_band(spectrum), _bands_for(spectrum, lag))
    bound = bound_waves(omega, variance / spectrum.moment(0), depth)
    return 6 * spectrum.sigma * bound.surface(lag.ravel(), np.zeros(1)).reshape(lag.shape)


def third_moment(spectrum: Spectrum, depth: float, lag: Array) -> Array:
    """λ₂₀₁(τ) = ⟨η²(0) η(τ)⟩ / σ³ at lags in seconds.

    To leading order one of the three factors is a bound wave: either that at τ, or one of the two
    at 0. In the notation of `bound_correlation` these give

        λ₂₀₁(τ) = λ(τ)/3 + 2σ Σᵢ sᵢ cos ωᵢτ Σⱼ sⱼ 2(K⁺ + K⁻).
    """
    omega, variance = even_bands(spectrum, free_band(spectrum), _bands_for(spectrum, lag))
    shares = variance / spectrum.moment(0)
    high, low = np.maximum.outer(omega, omega), np.minimum.outer(omega, omega)
    at_sum = interaction(high, low, depth).elevation  # 2K⁺, band × band
    at_difference = interaction(high, -low * _JUST_BELOW, depth).elevation  # 2K⁻
    bound_at_zero = np.cos(lag[..., None] * omega) @ (shares * ((at_sum + at_difference) @ shares))
    return bound_correlation(spectrum, depth, lag) / 3 + 2 * spectrum.sigma * bound_at_zero


def _bands_for(spectrum: Spectrum, lag: Array) -> int:
    """Enough bands that the sums, which repeat after 2π/Δω, last four times the longest lag."""
    low, high = free_band(spectrum)
    return max(
        _FEWEST_BANDS, math.ceil(4 * np.abs(lag).max(initial=0) * (high - low) / (2 * math.pi))
    )
