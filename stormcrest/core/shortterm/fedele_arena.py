"""Fedele and Arena's crests of a deep, long-crested sea of finite bandwidth."""

from functools import cache

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import SECOND_ORDER_BAND, Spectrum
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.limits import DEEP_WATER_RANGE, MAX_STEEPNESS, not_deep, too_steep
from stormcrest.core.shortterm.tayfun import linear_crest

_GAMMAS = np.geomspace(1, 10, 16)


def phi_and_beta(spectrum: Spectrum) -> tuple[float, float]:
    """Arena & Fedele (2005), eqs. 43 and 45, over the waves up to the second-order limit.

    Eq. 45 needs that limit: it grows without bound with the highest frequency.
    """
    top = min(spectrum.second_order_limit, spectrum.omega[-1])
    edges = np.linspace(spectrum.omega[0], top, 601)
    shares = np.diff(spectrum.variance_below(edges)) / spectrum.moment(0)
    k = ((edges[1:] + edges[:-1]) / 2) ** 2 / GRAVITY
    # k₁ + k₂ − |k₁ − k₂| is twice the lesser, so each wave pairs with all the shorter ones.
    shorter = shares.sum() - np.cumsum(shares) + shares / 2
    phi = spectrum.sigma * float(shares * shorter @ k)
    return phi, float(1 + spectrum.moment(0) * shares.sum() * (shares @ k**2)) ** -0.5


@cache
def _jonswap_coefficients() -> Array:
    """φ/ε and (β⁻² − 1)/ε² at each of `_GAMMAS`, where ε = kp σ."""
    spectra = (Spectrum.jonswap(4, 2 * np.pi, g, band=SECOND_ORDER_BAND) for g in _GAMMAS)
    phi, beta = np.transpose([phi_and_beta(spectrum) for spectrum in spectra])
    return np.array([phi * GRAVITY, (beta**-2 - 1) * GRAVITY**2])


def _parameters(sea: SeaState) -> Array | tuple[Array, Array]:
    if isinstance(sea, SpectralSea):
        return np.array(phi_and_beta(sea.spectrum))
    steepness = np.pi**2 / GRAVITY * sea.hs / sea.tp**2
    first, second = (np.interp(sea.gamma, _GAMMAS, row) for row in _jonswap_coefficients())
    return first * steepness, (1 + second * steepness**2) ** -0.5


def _log_exceedance(crest: Array, sea: SeaState) -> Array:
    """Arena & Fedele (2005), eq. 47, with Hs four times the second-order standard deviation."""
    phi, beta = _parameters(sea)
    return -(linear_crest(4 * crest / sea.hs, phi, beta) ** 2) / 2


FEDELE_ARENA = Law(
    _log_exceedance, f"{DEEP_WATER_RANGE}, and S₁ up to {MAX_STEEPNESS}.", too_steep, not_deep
)
