"""The mean profile in time of a wave with a given crest; Tayfun & Fedele (2006).

Each takes the crest ξ and gives the elevation, both over σ, at lags in seconds from the crest.
ρ(τ) is the autocorrelation of the surface, λ₃ its skewness, and ξ₁ the linear part of the crest.
"""

import math
from collections.abc import Callable

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups.correlation import bound_correlation, third_moment
from stormcrest.core.heights.record import RecordedSea
from stormcrest.core.heights.sea_parameters import parameters_of
from stormcrest.core.seastate.spectral_sea import SpectralSea

LONGEST_LAG = 30  # in peak periods; any correlation has died out long before


def linear(lag: Array, xi: float, sea: SpectralSea) -> Array:
    """η = ξ ρ(τ), eq. 34: the shape known as NewWave."""
    return xi * _correlation(lag, sea)


def second_order(lag: Array, xi: float, sea: SpectralSea) -> Array:
    """η = ξ₁ ρ(τ) + ξ₁² λ(τ)/6, where ξ = ξ₁ + λ₃ ξ₁²/6; eqs. 3 and 5."""
    skewness = float(bound_correlation(sea.spectrum, sea.depth, np.zeros(())))
    xi1 = _smaller_root(skewness / 6, xi)
    bound = bound_correlation(sea.spectrum, sea.depth, lag)
    return xi1 * _correlation(lag, sea) + xi1**2 / 6 * bound


def narrow_band(lag: Array, xi: float, sea: SpectralSea) -> Array:
    """η = ξ₁ ρ + μ (ξ₁² − 1)(ρ² − ρ̂²)/2 with μ = λ₃/3; eq. 31.

    ρ̂ is the Hilbert transform of ρ. The envelope is √(ρ² + ρ̂²), so ρ² − ρ̂² = 2ρ² − envelope².
    """
    mu = float(parameters_of(sea).skewness) / 3
    xi1, rho = narrow_band_linear_crest(xi, mu), _correlation(lag, sea)
    envelope = sea.spectrum.envelope(lag) / sea.spectrum.moment(0)
    return xi1 * rho + mu / 2 * (xi1**2 - 1) * (2 * rho**2 - envelope**2)


def narrow_band_linear_crest(xi: float, mu: float) -> float:
    """The ξ₁ of ξ = ξ₁ + μ (ξ₁² − 1)/2: eq. 33, in a form that holds at μ = 0."""
    return _smaller_root(mu / 2, xi + mu / 2)


def jensen(lag: Array, xi: float, sea: SpectralSea) -> Array:
    """η = ξ ρ + (ξ² − 1)(λ₂₀₁(τ) − ρ λ₃)/2, eq. 29. λ₃ is λ₂₀₁(0)."""
    lags = np.append(0, lag)
    if isinstance(sea, RecordedSea):
        moments = sea.third_moment(lags)
    else:
        moments = third_moment(sea.spectrum, sea.depth, lags)
    skewness, at_lags = moments[0], moments[1:].reshape(lag.shape)
    rho = _correlation(lag, sea)
    return xi * rho + (xi**2 - 1) / 2 * (at_lags - rho * skewness)


SHAPES: dict[str, Callable[[Array, float, SpectralSea], Array]] = {
    "linear": linear,
    "second-order": second_order,
    "narrow-band": narrow_band,
    "jensen": jensen,
}


def _correlation(lag: Array, sea: SpectralSea) -> Array:
    return sea.spectrum.autocovariance(lag) / sea.spectrum.moment(0)


def _smaller_root(curvature: float, value: float) -> float:
    """The x of x + curvature · x² = value that tends to `value` with the curvature."""
    if (discriminant := 1 + 4 * curvature * value) < 0:
        raise InputError(
            "The sea's skewness is so negative that no wave has this crest. Check that the "
            "elevation is positive upward."
        )
    return 2 * value / (1 + math.sqrt(discriminant))
