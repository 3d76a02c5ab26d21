"""The linear dispersion relation."""

import math

from stormcrest.core.compiled import elementwise
from stormcrest.core.constants import GRAVITY
from stormcrest.core.elementary import tanh

_DEEP_KD = 19  # from here on, tanh kd rounds to 1


@elementwise
def wavenumber(omega: float, depth: float) -> float:
    """The wave number k in rad/m that solves ω² = g k tanh(k d), in the shape of `omega`.

    `omega` is in rad/s and `depth` in metres. An infinite depth is deep water, where k₀ = ω²/g.
    Otherwise Newton's method solves kd tanh kd = k₀d.
    """
    deep_k = omega * omega / GRAVITY
    x = deep_k * depth
    if not 0 < x < _DEEP_KD:
        return deep_k
    # This start is within 5% at every depth, so three Newton steps reach rounding error.
    kd = x / math.sqrt(tanh(x))
    for _ in range(3):
        t = tanh(kd)
        kd -= (kd * t - x) / (t + kd * (1 - t * t))
    return kd / depth
