"""The cos-2s spreading of directions, D(θ) ∝ cos²ˢ(θ/2). By convention s = 0 is long-crested."""

import math

import numpy as np
from scipy.special import betaln

from stormcrest.core.constants import Array


def cos2s(theta: Array, s: float) -> Array:
    """D(θ) per radian, at angles from the mean direction, for s > 0."""
    return np.abs(np.cos(theta / 2)) ** (2 * s) / (2 * math.exp(betaln(0.5, s + 0.5)))


def half_fan(s: float, count: int) -> tuple[Array, Array]:
    """Even angles on one side of the mean direction, and their shares of that side's energy."""
    if s == 0:
        return np.zeros(1), np.ones(1)
    widest = 2 * math.acos(1e-3 ** (1 / (2 * s)))
    theta = widest * (np.arange(count) + 0.5) / count
    shares = cos2s(theta, s)
    return theta, shares / shares.sum()


def random_directions(rng: np.random.Generator, s: float, shape: tuple[int, ...]) -> Array:
    """Angles drawn from D(θ), under which (1 + sin(θ/2))/2 has a symmetric beta distribution."""
    if s == 0:
        return np.zeros(shape)
    return 2 * np.arcsin(2 * rng.beta(s + 0.5, s + 0.5, shape) - 1)
