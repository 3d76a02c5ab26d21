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
    """In the notation of Tayfun & Fedele (2006). Arrays broadcast against the heights."""

    a: Array | float  # the correlation ρ at its minimum τ*: negative, and −ψ*
    b: Array | float  # ρ''(τ*) / |ρ''(0)|: positive
    r: Array | float  # the envelope of ρ at half the mean period Tm01
    beta: Array | float  # eq. 8
    beta_r: Array | float  # eq. 8 with −r for a, at half the mean period
    alpha_d: Array | float  # σ over the significant height
    mu_d: Array | float  # σ ω²/g at the mean zero-crossing period
    skewness: Array | float  # λ₃
    kurtosis: Array | float  # λ₄₀, the excess over 3
    cumulants: Array | float  # Λ of eq. 23


@lru_cache(maxsize=16)
def spectral_parameters(spectrum: Spectrum, depth: float = math.inf) -> Parameters:
    """The second-order terms are those of a long-crested sea."""
    sigma, lag, half_period = spectrum.sigma, spectrum.t_star, spectrum.tm01 / 2
    rate = Spectrum(spectrum.omega, spectrum.omega**2 * spectrum.density)
    a, b = -spectrum.psi_star, -float(rate.autocovariance(lag)) / rate.moment(0)
    if a >= 0 or b <= 0:
        raise InputError(
            "The autocovariance has no trough below zero, so the spectrum is not that of waves. "
            "Remove the tide and any slow drift."
        )
    r = float(spectrum.envelope(half_period)) / sigma**2
    skewness, at_lag, at_half = bound_correlation(spectrum, depth, np.array([0, lag, half_period]))
    # A spectrum says nothing of the kurtosis that free waves exchange. This is the bound waves'
    # alone, in the narrow-band model of eq. 30: λ₃ = 3μ, λ₄₀ = 12μ² and Λ = λ₄₀/24.
    kurtosis = 4 / 3 * skewness**2
    return Parameters(
        a=a,
        b=b,
        r=r,
        beta=(skewness - at_lag) / (3 * (1 - a) ** 2),
        beta_r=(skewness - at_half) / (3 * (1 + r) ** 2),
        alpha_d=0.25,
        mu_d=dawson_steepness(sigma, spectrum.tm02),
        skewness=skewness,
        kurtosis=kurtosis,
        cumulants=kurtosis / 24,
    )


def dawson_steepness(sigma: Array | float, period: Array | float) -> Array | float:
    return sigma * (2 * np.pi / period) ** 2 / GRAVITY
