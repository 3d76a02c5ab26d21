"""The few numbers of a spectrum on which the laws of wave height depend."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups.harmonics import bound_waves

# Waves outside this band, in mean frequencies, are themselves bound waves, or drift, or noise.
FREE_BAND = (0.35, 5.0)
_FREE_BANDS = 100
_LAGS = np.linspace(0, 3, 151)  # in mean periods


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


def spectral_parameters(omega: Array, variance: Array, depth: float = math.inf) -> Parameters:
    """From the variance in m² at each frequency. Second-order terms are those of long crests."""
    sigma, weight = math.sqrt(variance.sum()), variance / variance.sum()
    half_period = math.pi / (weight @ omega)
    lag = _lowest_lag(omega, weight, 2 * half_period)
    cosines, curvature = np.cos(omega * lag), weight * omega**2
    a, r = weight @ cosines, abs(weight @ np.exp(1j * omega * half_period))

    free_omega, free = free_bands(omega, variance)
    bound = bound_waves(free_omega, free / variance.sum(), depth)
    # λ(τ) of eq. 4, at the crest and at the two estimates of its trough.
    skewness, at_lag, at_half = (
        6 * sigma * np.cos(np.outer([0, lag, half_period], bound.omega)) @ bound.elevation
    )
    kurtosis = narrow_band_kurtosis(skewness)
    return Parameters(
        a=a,
        b=-(curvature @ cosines) / curvature.sum(),
        r=r,
        beta=(skewness - at_lag) / (3 * (1 - a) ** 2),
        beta_r=(skewness - at_half) / (3 * (1 + r) ** 2),
        alpha_d=0.25,
        mu_d=sigma * curvature.sum() / GRAVITY,
        skewness=skewness,
        kurtosis=kurtosis,
        cumulants=kurtosis / 24,
    )


def narrow_band_kurtosis(skewness: Array) -> Array:
    """λ₄₀ = 12 μ² of the model of eq. 30, whose λ₃ is 3μ. Its Λ is λ₄₀/24, as in eq. 27."""
    return 4 / 3 * skewness**2


def free_bands(omega: Array, variance: Array) -> tuple[Array, Array]:
    """The spectrum within FREE_BAND, in few enough bands to take every pair of them."""
    low, high = np.multiply(FREE_BAND, variance @ omega / variance.sum())
    inside = (omega >= low) & (omega <= high)
    return in_bands(omega[inside], variance[inside], _FREE_BANDS)


def in_bands(omega: Array, variance: Array, most: int) -> tuple[Array, Array]:
    """Neighbouring frequencies merged at their centroid into at most `most`, none of them empty."""
    band = np.arange(omega.size) * min(most, omega.size) // max(omega.size, 1)
    total, moment = np.bincount(band, variance), np.bincount(band, variance * omega)
    filled = total > 1e-14 * total.sum()
    return moment[filled] / total[filled], total[filled]


def _lowest_lag(omega: Array, weight: Array, mean_period: float) -> float:
    """τ*. With one spectral peak the lowest minimum is the first; with two it need not be."""
    lags = _LAGS * mean_period
    correlation = np.cos(np.outer(lags, omega)) @ weight
    # The tilt picks the first of a regular wave's equal minima.
    lowest = int(np.argmin(correlation + 0.005 * _LAGS))
    if lowest == lags.size - 1 or correlation[lowest] >= 0:
        raise InputError(
            "The autocovariance has no trough below zero, so the spectrum is not that of waves. "
            "Remove the tide and any slow drift."
        )
    lags = lags[lowest] + lags[1] * np.linspace(-1, 1, 101)
    return float(lags[np.argmin(np.cos(np.outer(lags, omega)) @ weight)])
