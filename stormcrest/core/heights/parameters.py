"""The few numbers of a spectrum on which the laws of wave height depend."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups.correlation import bound_correlation
from stormcrest.core.seastate.spectrum import Spectrum


@dataclass(frozen=True)
class Parameters:
    """The parameters of the height laws, in the notation of Tayfun & Fedele (2006).

    None has a unit, and arrays broadcast against the heights. ρ(τ) is the autocorrelation of the
    surface, τ* the lag of its minimum, and λ(τ) the bound waves' correlation of eq. 4.

    Attributes:
        a: ρ(τ*). It is negative, and −a is Boccotti's ψ*.
        b: ρ''(τ*) / |ρ''(0)|, which is positive.
        r: The envelope of ρ at half the mean period Tm01.
        beta: The second-order growth of a height, (λ(0) − λ(τ*)) / 3(1 − a)²; eq. 8.
        beta_r: The same for Tayfun's laws, with −r for a and Tm01/2 for τ*.
        alpha_d: Dawson's α: σ over the significant height.
        mu_d: Dawson's steepness μ = σ ω²/g, at the mean zero-crossing period.
        skewness: λ₃ of the surface.
        kurtosis: λ₄₀ of the surface: the excess over 3.
        cumulants: Λ = (λ₄₀ + 2λ₂₂ + λ₀₄)/64 of the surface and its Hilbert transform; eq. 23.
    """

    a: Array | float
    b: Array | float
    r: Array | float
    beta: Array | float
    beta_r: Array | float
    alpha_d: Array | float
    mu_d: Array | float
    skewness: Array | float
    kurtosis: Array | float
    cumulants: Array | float


@lru_cache(maxsize=16)
def spectral_parameters(spectrum: Spectrum, depth: float = math.inf) -> Parameters:
    """The parameters of a spectrum. The second-order terms are those of a long-crested sea."""
    sigma, t_star, half_period = spectrum.sigma, spectrum.t_star, spectrum.tm01 / 2
    # −ρ'' is in proportion to the autocovariance of ∂η/∂t, whose spectrum is ω² E.
    velocity = Spectrum(spectrum.omega, spectrum.omega**2 * spectrum.density)
    a, b = -spectrum.psi_star, -float(velocity.autocovariance(t_star)) / velocity.moment(0)
    if a >= 0 or b <= 0:
        raise InputError(
            "The autocovariance has no trough below zero, so the spectrum is not that of waves. "
            "Remove the tide and any slow drift."
        )
    r = float(spectrum.envelope(half_period)) / sigma**2
    lags = np.array([0, t_star, half_period])
    skewness, at_t_star, at_half_period = bound_correlation(spectrum, depth, lags)
    # A spectrum says nothing of the kurtosis that free waves exchange. This is the bound waves'
    # alone, in the narrow-band model of eq. 30: λ₃ = 3μ, λ₄₀ = 12μ² and Λ = λ₄₀/24.
    kurtosis = 4 / 3 * skewness**2
    return Parameters(
        a=a,
        b=b,
        r=r,
        beta=(skewness - at_t_star) / (3 * (1 - a) ** 2),
        beta_r=(skewness - at_half_period) / (3 * (1 + r) ** 2),
        alpha_d=0.25,
        mu_d=dawson_steepness(sigma, spectrum.tm02),
        skewness=skewness,
        kurtosis=kurtosis,
        cumulants=kurtosis / 24,
    )


def dawson_steepness(sigma: Array | float, period: Array | float) -> Array | float:
    """μ = σ ω²/g, from σ in metres and the mean zero-crossing period in seconds."""
    return sigma * (2 * np.pi / period) ** 2 / GRAVITY
