"""The linear dispersion relation."""

import math

import numpy as np

from stormcrest.core.constants import GRAVITY, Array


def wavenumber(omega: Array, depth: float) -> Array:
    """The wave number k in rad/m that solves ω² = g k tanh(k d), in the shape of `omega`.

    `omega` is in rad/s and `depth` in metres. An infinite depth is deep water, where k₀ = ω²/g.
    Otherwise Newton's method solves kd tanh kd = k₀d.
    """
    deep_k = np.asarray(omega, dtype=float) ** 2 / GRAVITY
    if math.isinf(depth):
        return deep_k
    deep_kd = np.maximum(deep_k * depth, 1e-300)  # no 0/0 at ω = 0
    # This start is within 5% at every depth, so three Newton steps reach rounding error.
    kd = deep_kd / np.sqrt(np.tanh(deep_kd))
    for _ in range(3):
        tanh = np.tanh(kd)
        kd = kd - (kd * tanh - deep_kd) / (tanh + kd * (1 - tanh * tanh))
    return kd / depth
