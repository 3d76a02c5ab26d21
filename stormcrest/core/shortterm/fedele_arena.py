"""Fedele and Arena's crests of a deep, long-crested sea of finite bandwidth.

A linear crest u σ is raised to (u + φ u²) σ, and the bound waves raise the standard deviation of
the surface from σ to σ/β. Equation numbers are those of Arena & Fedele (2005).
"""

from functools import cache

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import SECOND_ORDER_BAND, Spectrum
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.limits import DEEP_WATER_RANGE, MAX_STEEPNESS, not_deep, too_steep
from stormcrest.core.shortterm.tayfun import linear_crest

_GAMMAS = np.geomspace(1, 10, 16)  # at which JONSWAP seas are tabulated
_BANDS = 600  # of frequency, in the sums for φ and β


def phi_and_beta(spectrum: Spectrum) -> tuple[float, float]:
    """φ and β of eqs. 43 and 45. With sᵢ the share of the variance at the wave number kᵢ,

        φ   = σ/4 ΣᵢΣⱼ sᵢ sⱼ (kᵢ + kⱼ − |kᵢ − kⱼ|) = σ Σᵢ sᵢ kᵢ (sᵢ/2 + Σ sⱼ over kⱼ > kᵢ)
        β⁻² = 1 + σ²/2 ΣᵢΣⱼ sᵢ sⱼ (kᵢ² + kⱼ²)      = 1 + σ² (Σⱼ sⱼ) (Σᵢ sᵢ kᵢ²)

    since kᵢ + kⱼ − |kᵢ − kⱼ| is twice the lesser of the two. The sums stop at the second-order
    limit: eq. 45 grows without bound with the highest frequency.
    """
    highest = min(spectrum.second_order_limit, spectrum.omega[-1])
    edges = np.linspace(spectrum.omega[0], highest, _BANDS + 1)
    shares = np.diff(spectrum.variance_below(edges)) / spectrum.moment(0)
    k = ((edges[1:] + edges[:-1]) / 2) ** 2 / GRAVITY
    share_of_shorter = shares.sum() - np.cumsum(shares) + shares / 2
    phi = spectrum.sigma * float(shares * share_of_shorter @ k)
    beta = float(1 + spectrum.moment(0) * shares.sum() * (shares @ k**2)) ** -0.5
    return phi, beta


@cache
def _jonswap_coefficients() -> Array:
    """Rows of φ/ε and (β⁻² − 1)/ε² at `_GAMMAS`. Neither depends on the steepness ε = kp σ."""
    # These seas have σ = 1 m and ωp = 1 rad/s, so ε = 1/g.
    spectra = (Spectrum.jonswap(4, 2 * np.pi, g, band=SECOND_ORDER_BAND) for g in _GAMMAS)
    phi, beta = np.transpose([phi_and_beta(spectrum) for spectrum in spectra])
    return np.array([phi * GRAVITY, (beta**-2 - 1) * GRAVITY**2])


def phi_and_beta_of(sea: SeaState) -> Array | tuple[Array, Array]:
    """φ and β from the sea's own spectrum, or else scaled from the JONSWAP table."""
    if isinstance(sea, SpectralSea):
        return np.array(phi_and_beta(sea.spectrum))
    steepness = np.pi**2 / GRAVITY * sea.hs / sea.tp**2  # ε = (2π/Tp)²/g · Hs/4
    of_phi, of_beta = (np.interp(sea.gamma, _GAMMAS, row) for row in _jonswap_coefficients())
    return of_phi * steepness, (1 + of_beta * steepness**2) ** -0.5


def _log_exceedance(crest: Array, sea: SeaState) -> Array:
    """ln P = −u²/2, eq. 47, with Hs four times the second-order standard deviation."""
    phi, beta = phi_and_beta_of(sea)
    return -(linear_crest(4 * crest / sea.hs, phi, beta) ** 2) / 2


FEDELE_ARENA = Law(
    _log_exceedance, f"{DEEP_WATER_RANGE}, and S₁ up to {MAX_STEEPNESS}.", too_steep, not_deep
)
