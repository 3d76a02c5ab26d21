"""Dawson's heights: Rayleigh amplitudes with Stokes' fifth-order correction, in deep water."""

from dataclasses import replace

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.heights.law import height_law
from stormcrest.core.heights.parameters import Parameters, dawson_steepness
from stormcrest.core.heights.sea_parameters import linear_parameters_of
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.limits import BREAKING_KH

# The kH past which the law would rise again. Waves break well before.
_TURNING_KH = 1.3349


def dawson(h: Array, p: Parameters) -> Array:
    """ln P = −2α²h² (1 − 3 (μh)²/16 − 107 (μh)⁴/3072), in which μh is the wave's kH.

    Tayfun & Fedele (2006), eq. 11, prints α unsquared and the bracket outside the exponent. Only
    this form is Rayleigh's law in a low sea.
    """
    kh2 = np.minimum(p.mu_d * h, _TURNING_KH) ** 2
    return -2 * (p.alpha_d * h) ** 2 * (1 - 3 / 16 * kh2 - 107 / 3072 * kh2**2)


def _parameters(sea: SeaState) -> Parameters:
    """The law needs only α and μ, which spares a JONSWAP sea the table of bound waves."""
    p = linear_parameters_of(sea)
    if isinstance(sea, SpectralSea):
        return p
    return replace(p, mu_d=dawson_steepness(sea.hs / 4, sea.tm02))


def _too_steep(height: Array, sea: SeaState) -> Array:
    return _parameters(sea).mu_d * 4 * height / sea.hs > BREAKING_KH


DAWSON = height_law(dawson, _parameters, too_steep=_too_steep)
