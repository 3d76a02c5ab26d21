"""Long-crested, deep-water seas: the group of Arena & Fedele (2005), and a linear simulation."""

from functools import cache

import numpy as np

from tests.plain import G
from tests.validation.references.records import crests_and_heights
from tests.validation.references.second_order import jonswap, midpoints

# Their mean JONSWAP with α = 0.01, at ωp = 1 rad/s and cut at 3 ωp.
OMEGA = midpoints(0.4, 3, 130)
ENERGY = 0.01 * G**2 * jonswap(OMEGA, 3.3, 0.08, 0.08) * (OMEGA[1] - OMEGA[0])
SIGMA, SHARES, K = np.sqrt(ENERGY.sum()), ENERGY / ENERGY.sum(), OMEGA**2 / G
K_SUM, K_DIFFERENCE = K[:, None] + K, np.abs(K[:, None] - K)


def phi():
    """Eq. 43."""
    return SIGMA / 4 * SHARES @ (K_SUM - K_DIFFERENCE) @ SHARES


def beta():
    """Eq. 45."""
    return (1 + SIGMA**2 / 2 * SHARES @ (K[:, None] ** 2 + K**2) @ SHARES) ** -0.5


@cache
def profile(axis, order):
    """The surface in "time" or "space" from a linear crest of 4σ, to order 1 or 2; eq. 33."""
    amplitude = 4 * SIGMA * SHARES
    elevations = []
    for distance in np.linspace(0, 2 * np.pi, 400):
        phase = distance * (OMEGA if axis == "time" else G * K)
        eta = amplitude @ np.cos(phase)
        if order == 2:
            bound = K_SUM * np.cos(phase[:, None] + phase)
            bound -= K_DIFFERENCE * np.cos(phase[:, None] - phase)
            eta += amplitude @ bound @ amplitude / 4
        elevations.append(eta)
    return np.array(elevations)


def crest_over_linear():
    return profile("space", 2).max() / profile("space", 1).max()


def trough_over_linear():
    return profile("space", 2).min() / profile("space", 1).min()


def crest_over_trough(axis, order):
    return profile(axis, order).max() / -profile(axis, order).min()


def sigma_over_significant_height(tp, step, cut):
    """σ/H₁/₃ in a linear JONSWAP sea of 2²¹ samples `step` seconds apart, cut at `cut` ωp."""
    w = tp * np.fft.rfftfreq(2**21, step)
    amplitude = np.sqrt(jonswap(np.maximum(w, 0.1), 3.3)) * (w < cut)
    normal = np.random.default_rng(0).standard_normal((2, w.size))
    eta = np.fft.irfft(amplitude * (normal[0] + 1j * normal[1]))
    heights = np.sort(crests_and_heights(eta)[1])
    return eta.std() / heights[-heights.size // 3 :].mean()
