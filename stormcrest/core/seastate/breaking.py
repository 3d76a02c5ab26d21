"""The highest wave that can stand in a given depth."""

import math

from stormcrest.core.compiled import elementwise
from stormcrest.core.constants import GRAVITY
from stormcrest.core.elementary import exp, log, tanh
from stormcrest.core.seastate.dispersion import wavenumber

GENTLE_SLOPE = 0.01  # 1:100, the bed that is assumed where none is given

_MICHE_STEEPNESS = 0.142
DEEP_CREST_SHARE = 0.673  # Stokes' highest wave has kη = 0.596 and kH = 0.886


@elementwise
def breaking_height(period: float, depth: float) -> float:
    """Miche's limit in metres, 0.142 L tanh kd, with the linear wavelength of `period` seconds."""
    k: float = wavenumber(2 * math.pi / period, depth)
    return _MICHE_STEEPNESS * 2 * math.pi / k * tanh(k * depth)


@elementwise
def crest_share(period: float, depth: float) -> float:
    """The crest of the highest steady wave over its height: 0.673 in deep water, 1 if solitary.

    This is our own fit, within 1%, to stream-function waves. The water at the top of the highest
    wave is at rest relative to it, so its crest is Bernoulli's head.
    """
    deep_kd = (2 * math.pi / period) ** 2 / GRAVITY * depth
    return DEEP_CREST_SHARE + (1 - DEEP_CREST_SHARE) * exp(-1.68 * exp(0.7 * log(deep_kd)))


def highest_steady_wave(length: float, depth: float) -> float:
    """The height in metres of the highest steady wave of this true length; Fenton (1990)."""
    x = length / depth
    above = 0.141063 * x + 0.0095721 * x**2 + 0.0077829 * x**3
    return depth * above / (1 + 0.078834 * x + 0.0317567 * x**2 + 0.0093407 * x**3)
