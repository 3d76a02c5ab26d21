"""The cos-2s spreading of directions, D(θ) ∝ cos²ˢ(θ/2). By convention s = 0 is long-crested."""

import math

import numpy as np
from scipy.special import betaln

from stormcrest.core.constants import Array

_NEGLIGIBLE = 1e-3  # directions where D(θ) is below this share of D(0) are left out


def cos2s(theta: Array, s: float) -> Array:
    """D(θ) = cos²ˢ(θ/2) / 2B(½, s + ½) per radian, for s > 0. B is the beta function.

    `theta` is in radians from the mean direction.
    """
    return np.abs(np.cos(theta / 2)) ** (2 * s) / (2 * math.exp(betaln(0.5, s + 0.5)))


def one_sided_directions(s: float, count: int) -> tuple[Array, Array]:
    """`count` angles on one side of the mean direction, and their shares of that side's energy.

    The angles, in radians, are the centres of equal sectors. A long-crested sea has only θ = 0.
    """
    if s == 0:
        return np.zeros(1), np.ones(1)
    widest = 2 * math.acos(_NEGLIGIBLE ** (1 / (2 * s)))
    theta = widest * (np.arange(count) + 0.5) / count
    shares = cos2s(theta, s)
    return theta, shares / shares.sum()


def random_directions(rng: np.random.Generator, s: float, shape: tuple[int, ...]) -> Array:
    """Angles in radians drawn from D(θ), under which (1 + sin(θ/2))/2 is Beta(s + ½, s + ½)."""
    if s == 0:
        return np.zeros(shape)
    return 2 * np.arcsin(2 * rng.beta(s + 0.5, s + 0.5, shape) - 1)
