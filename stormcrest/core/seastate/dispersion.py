"""The linear dispersion relation."""

import math

import numpy as np

from stormcrest.core.constants import GRAVITY, Array


def wavenumber(omega: Array, depth: float) -> Array:
    """The k that solves ω² = g k tanh(k d). An infinite depth is deep water."""
    deep = np.asarray(omega, dtype=float) ** 2 / GRAVITY
    if math.isinf(depth):
        return deep
    target = np.maximum(deep * depth, 1e-300)
    # This start is within 5% at every depth, so three Newton steps reach rounding error.
    kd = target / np.sqrt(np.tanh(target))
    for _ in range(3):
        tanh = np.tanh(kd)
        kd = kd - (kd * tanh - target) / (tanh + kd * (1 - tanh * tanh))
    return kd / depth
