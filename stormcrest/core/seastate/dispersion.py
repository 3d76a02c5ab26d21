"""The linear dispersion relation."""

import math

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import GRAVITY, Array

_DEEP_KD = 19  # from here on, tanh kd rounds to 1


def wavenumber(omega: Array, depth: float) -> Array:
    """The wave number k in rad/m that solves ω² = g k tanh(k d), in the shape of `omega`.

    `omega` is in rad/s and `depth` in metres. An infinite depth is deep water, where k₀ = ω²/g.
    Otherwise Newton's method solves kd tanh kd = k₀d.
    """
    deep_k = np.asarray(omega, dtype=float) ** 2 / GRAVITY
    if math.isinf(depth):
        return deep_k
    return _solve_kd((deep_k * depth).ravel()).reshape(deep_k.shape) / depth


@compiled
def _solve_kd(deep_kd: Array) -> Array:
    solved = np.empty(deep_kd.size)
    for index in range(deep_kd.size):
        kd = x = 1e-300 if deep_kd[index] == 0 else deep_kd[index]  # no 0/0 at ω = 0
        if x < _DEEP_KD:
            # This start is within 5% at every depth, so three Newton steps reach rounding error.
            kd = x / math.sqrt(math.tanh(x))
            for _ in range(3):
                tanh = math.tanh(kd)
                step = (kd * tanh - x) / (tanh + kd * (1 - tanh * tanh))
                kd -= step
                if abs(step) < 1e-8 * kd:  # the next would be its square
                    break
        solved[index] = kd
    return solved
