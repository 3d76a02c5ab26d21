"""The mean profile in time of a wave with a given crest; Tayfun & Fedele (2006).

Each takes the crest ξ and gives the elevation, both over σ, at lags in seconds from the crest.
"""

import math
from collections.abc import Callable

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups.correlation import bound_correlation, third_moment
from stormcrest.core.heights.parameters import spectral_parameters
from stormcrest.core.heights.record import RecordedSea
from stormcrest.core.seastate.spectral_sea import SpectralSea

LONGEST_LAG = 30  # in peak periods; any correlation has died out long before


def linear(lag: Array, xi: float, sea: SpectralSea) -> Array:
    """Eq. 34."""
    return xi * _correlation(lag, sea)


def second_order(lag: Array, xi: float, sea: SpectralSea) -> Array:
    """Eqs. 3 and 5."""
    skewness = float(bound_correlation(sea.spectrum, sea.depth, np.zeros(())))
    xi1 = _smaller_root(skewness / 6, xi)
    return xi1 * _correlation(lag, sea) + xi1**2 / 6 * bound_correlation(
        sea.spectrum, sea.depth, lag
    )


def narrow_band(lag: Array, xi: float, sea: SpectralSea) -> Array:
    """Eq. 31, in which ρ² − ρ̂² is 2ρ² less the square of the envelope."""
    mu = _skewness(sea) / 3
    xi1, rho = narrow_band_linear_crest(xi, mu), _correlation(lag, sea)
    envelope = sea.spectrum.envelope(lag) / sea.spectrum.moment(0)
    return xi1 * rho + mu / 2 * (xi1**2 - 1) * (2 * rho**2 - envelope**2)


def narrow_band_linear_crest(xi: float, mu: float) -> float:
    """Eq. 33, in a form that holds at μ = 0."""
    return _smaller_root(mu / 2, xi + mu / 2)


def jensen(lag: Array, xi: float, sea: SpectralSea) -> Array:
    """Eq. 29."""
    lags = np.append(0, lag)
    if isinstance(sea, RecordedSea):
        moments = sea.third_moment(lags)
    else:
        moments = third_moment(sea.spectrum, sea.depth, lags)
    rho = _correlation(lag, sea)
    return xi * rho + (xi**2 - 1) / 2 * (moments[1:].reshape(lag.shape) - rho * moments[0])


SHAPES: dict[str, Callable[[Array, float, SpectralSea], Array]] = {
    "linear": linear,
    "second-order": second_order,
    "narrow-band": narrow_band,
    "jensen": jensen,
}


def _correlation(lag: Array, sea: SpectralSea) -> Array:
    return sea.spectrum.autocovariance(lag) / sea.spectrum.moment(0)


def _skewness(sea: SpectralSea) -> float:
    if isinstance(sea, RecordedSea):
        return float(sea.parameters.skewness)
    return float(spectral_parameters(sea.spectrum, sea.depth).skewness)


def _smaller_root(curvature: float, value: float) -> float:
    """The x of x + curvature · x² = value that tends to `value` with the curvature."""
    if (discriminant := 1 + 4 * curvature * value) < 0:
        raise InputError(
            "The sea's skewness is so negative that no wave has this crest. Check that the "
            "elevation is positive upward."
        )
    return 2 * value / (1 + math.sqrt(discriminant))
