"""The three-parameter Weibull distribution of Hs, and its fit to a tail."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.numerics import peak_position


@dataclass(frozen=True)
class Weibull:
    """P(Hs > h) = exp(−((h − hl)/w)^u); Arena & Pavone (2006), eq. 17.

    Each parameter is a column with a row for each fit, and results have those rows.
    """

    u: Array
    w: Array
    hl: Array

    @classmethod
    def of(cls, u: float, w: float, hl: float) -> "Weibull":
        return cls(np.array([[u]]), np.array([[w]]), np.array([[hl]]))

    def derivative(self, h: Array, order: int) -> Array:
        """The derivative of P(Hs > h) of order 0 to 3."""
        excess = h - self.hl
        inverse = np.where(excess > 0, 1 / np.maximum(excess, 1e-30), 0)
        t = (np.maximum(excess, 1e-30) / self.w) ** self.u
        exceedance = np.exp(-t)
        if order == 0:
            return exceedance
        s, v = self.u * t, self.u - 1
        if order == 1:
            return -exceedance * s * inverse
        if order == 2:
            return exceedance * s * (s - v) * inverse * inverse
        return -exceedance * s * (s * (s - 3 * v) + v * (v - 1)) * inverse * inverse * inverse

    def level(self, exceedance: float) -> Array:
        """The Hs that is exceeded this share of the time."""
        return self.hl + self.w * (-np.log(exceedance)) ** (1 / self.u)


# Candidates for hl, as the logarithm of its distance below the first level over that level.
_GAPS = np.linspace(np.log(0.05), 0, 17)


def fit_weibull(levels: Array, exceedance: Array, weights: Array) -> Weibull:
    """Regress ln(−ln P) on ln(h − hl), with hl searched between 0 and the first level.

    `exceedance` and `weights` have a row for each fit. No optimiser runs: every candidate for
    hl is tried at once, and a parabola through the best three settles it.
    """
    y = np.log(-np.log(np.clip(exceedance, 1e-300, 1 - 1e-12)))
    weights = weights / weights.sum(axis=1, keepdims=True)
    mean_y = (weights * y).sum(axis=1, keepdims=True)
    weighted_y = weights * (y - mean_y)

    x = np.log(levels[:, None] - levels[0] * (1 - np.exp(_GAPS)))
    explained = (weighted_y @ x) ** 2 / (weights @ x**2 - (weights @ x) ** 2)
    gap = np.interp(peak_position(explained), np.arange(_GAPS.size), _GAPS)
    hl = levels[0] * (1 - np.exp(gap))[:, None]

    x = np.log(levels - hl)
    mean_x = (weights * x).sum(axis=1, keepdims=True)
    u = (weighted_y * x).sum(axis=1, keepdims=True) / (weights * (x - mean_x) ** 2).sum(
        axis=1, keepdims=True
    )
    return Weibull(u, np.exp(mean_x - mean_y / u), hl)
