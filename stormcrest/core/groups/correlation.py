"""Third moments of a long-crested second-order sea, from the spectrum of its linear part."""

import math

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.groups.harmonics import bound_waves, interaction
from stormcrest.core.seastate.spectrum import Spectrum

_BANDS = 100


def free_band(spectrum: Spectrum, highest: float | None = None) -> tuple[float, float]:
    """The frequencies of free waves. What lies outside is bound to them, or is drift or noise."""
    lowest = 2 * math.pi * min(0.5 / spectrum.tp, 0.4 / spectrum.tm01)
    highest = spectrum.second_order_limit if highest is None else highest
    return max(lowest, spectrum.omega[0]), min(highest, spectrum.omega[-1])


def even_bands(spectrum: Spectrum, band: tuple[float, float], count: int) -> tuple[Array, Array]:
    """The middle frequency and the variance of each of `count` equal parts of `band`."""
    edges = np.linspace(*band, count + 1)
    return (edges[1:] + edges[:-1]) / 2, np.diff(spectrum.variance_below(edges))


def bound_correlation(spectrum: Spectrum, depth: float, lag: Array) -> Array:
    """λ(τ) = 3 ⟨η₁²(0) η₂(τ)⟩ / σ³; Tayfun & Fedele (2006), eq. 4. λ(0) is the skewness."""
    omega, variance = even_bands(spectrum, free_band(spectrum), _bands_for(spectrum, lag))
    bound = bound_waves(omega, variance / spectrum.moment(0), depth)
    return 6 * spectrum.sigma * bound.surface(lag.ravel(), np.zeros(1)).reshape(lag.shape)


def third_moment(spectrum: Spectrum, depth: float, lag: Array) -> Array:
    """λ₂₀₁(τ) = ⟨η²(0) η(τ)⟩ / σ³, whose second-order wave lies either at τ or at 0."""
    omega, variance = even_bands(spectrum, free_band(spectrum), _bands_for(spectrum, lag))
    weight = variance / spectrum.moment(0)
    high, low = np.maximum.outer(omega, omega), np.minimum.outer(omega, omega)
    kernel = sum(interaction(high, other, depth)[2] for other in (low, -low * (1 - 1e-6)))
    at_origin = np.cos(lag[..., None] * omega) @ (weight * (kernel @ weight))
    return bound_correlation(spectrum, depth, lag) / 3 + 2 * spectrum.sigma * at_origin


def _bands_for(spectrum: Spectrum, lag: Array) -> int:
    """Enough that the sums do not repeat within four times the longest lag."""
    low, high = free_band(spectrum)
    return max(_BANDS, math.ceil(4 * np.abs(lag).max(initial=0) * (high - low) / (2 * math.pi)))
