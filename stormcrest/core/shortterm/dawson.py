"""Dawson's crests: Rayleigh amplitudes with Stokes' fifth-order correction, in deep water."""

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.limits import DEEP_WATER_RANGE, MAX_STEEPNESS, not_deep, too_steep

# kη at the crest of the highest Stokes wave. Past it the series' last term takes over.
MAX_CREST_STEEPNESS = 0.6


def _crest_steepness(crest: Array, sea: SeaState) -> Array:
    """y = kz η, with the deep-water wave number kz = (2π/Tz)²/g."""
    return crest * ((2 * np.pi / sea.tm02) ** 2 / GRAVITY)


def _log_exceedance(crest: Array, sea: SeaState) -> Array:
    """ln P = (η/Hs)² (−8 + 8y − 4y² + 14y³/3 − 117y⁴/24), which falls for all y = kz η.

    Baxevani, Hagberg & Rychlik (2009), section 1.2.2, with y for its r x.
    """
    y = _crest_steepness(crest, sea)
    return (crest / sea.hs) ** 2 * (-8 + y * (8 + y * (-4 + y * (14 / 3 - 117 / 24 * y))))


def _too_steep(crest: Array, sea: SeaState) -> Array:
    return too_steep(crest, sea) | (_crest_steepness(crest, sea) > MAX_CREST_STEEPNESS)


DAWSON = Law(
    _log_exceedance,
    f"{DEEP_WATER_RANGE}, S₁ up to {MAX_STEEPNESS}, and kz η up to {MAX_CREST_STEEPNESS}.",
    too_steep=_too_steep,
    too_shallow=not_deep,
)
