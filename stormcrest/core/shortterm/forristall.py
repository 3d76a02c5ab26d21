"""Forristall's (2000) Weibull fits to the crests of simulated second-order seas.

    P = exp(−(η / α Hs)^β)

α and β are polynomials in the steepness S₁ and the Ursell number Ur. Where both are 0 this is
Rayleigh's law, with α = 1/√8 and β = 2.
"""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.limits import (
    MAX_STEEPNESS,
    MAX_URSELL,
    SECOND_ORDER_RANGE,
    too_shallow,
    too_steep,
)

_RAYLEIGH_ALPHA = 8**-0.5


def _steepness_and_ursell(sea: SeaState) -> tuple[Array, Array]:
    """S₁ and Ur, held at twice their limits.

    Far outside the fit its polynomials turn round or change sign. Such seas are flagged.
    """
    return np.minimum(sea.steepness, 2 * MAX_STEEPNESS), np.minimum(sea.ursell, 2 * MAX_URSELL)


def _weibull(crest: Array, scale: Array, beta: Array) -> Array:
    """−(crest/scale)^β. Through logarithms, it takes a third of a power's time."""
    power: Array = exp(beta * (log(crest) - log(scale)))
    return -power


def _short_crested(crest: Array, sea: SeaState) -> Array:
    """ln P by the 3-D fit; Arena & Pavone (2006), eqs. 1–3."""
    s1, ursell = _steepness_and_ursell(sea)
    alpha = _RAYLEIGH_ALPHA + 0.2568 * s1 + 0.0800 * ursell
    beta = 2 - 1.7912 * s1 - 0.5302 * ursell + 0.2824 * ursell**2
    return _weibull(crest, alpha * sea.hs, beta)


def _long_crested(crest: Array, sea: SeaState) -> Array:
    """ln P by the 2-D fit; Baxevani, Hagberg & Rychlik (2009), section 1.2.1."""
    s1, ursell = _steepness_and_ursell(sea)
    alpha = _RAYLEIGH_ALPHA + 0.2892 * s1 + 0.1060 * ursell
    beta = 2 - 2.1597 * s1 + 0.0968 * ursell**2
    return _weibull(crest, alpha * sea.hs, beta)


FORRISTALL_3D = Law(_short_crested, SECOND_ORDER_RANGE, too_steep, too_shallow)
FORRISTALL_2D = Law(_long_crested, SECOND_ORDER_RANGE, too_steep, too_shallow)
