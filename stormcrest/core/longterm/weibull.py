"""The three-parameter Weibull distribution of Hs, and its fit to a tail."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.distribution import TailCurves
from stormcrest.core.numerics import peak_position
from stormcrest.core.tags import stored_as


@stored_as("weibull")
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
        excess = np.maximum(h - self.hl, 1e-30)
        t = np.exp(self.u * np.log(excess / self.w))
        exceedance = np.exp(-t)
        if order == 0:
            return exceedance
        s, v, inverse = self.u * t, self.u - 1, (h > self.hl) / excess
        if order == 1:
            return -exceedance * s * inverse
        if order == 2:
            return exceedance * s * (s - v) * inverse * inverse
        return -exceedance * s * (s * (s - 3 * v) + v * (v - 1)) * inverse * inverse * inverse

    def level(self, exceedance: float) -> Array:
        """The Hs that is exceeded this share of the time."""
        return self.hl + self.w * (-np.log(exceedance)) ** (1 / self.u)

    def parameters(self) -> dict[str, Array]:
        return {"weibull_u": self.u, "weibull_w": self.w, "weibull_hl": self.hl}


# The five climates of Arena & Pavone (2006) and Fedele & Arena (2010) have hl at 0.06 to 0.27
# of the storm threshold. A weak prior on that ratio leaves a long record nearly alone, and keeps
# a short or sparse one from fitting its noise.
USUAL_LOCATION = 0.2
LOCATION_SPREAD = 0.2
# The misfit, times the number of storms, that one standard error in hl causes in simulations.
_MISFIT_PER_STANDARD_ERROR = 0.14

_GAPS = np.linspace(np.log(0.05), np.log(1.6), 21)  # candidates for ln(1 − hl/threshold)


def fit_weibull(curves: TailCurves) -> Weibull:
    """Regress ln(−ln P) on ln(h − hl) for every row of `curves` at once.

    No optimiser runs: every candidate for hl is tried, and a parabola through the best settles it.
    """
    levels, y = curves.levels, np.log(curves.minus_log_p)
    weights = (curves.weights * curves.minus_log_p) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    mean_y = (weights * y).sum(axis=1, keepdims=True)
    weighted_y = weights * (y - mean_y)

    locations = 1 - np.exp(_GAPS)
    x = np.log(levels[:, None] - levels[0] * locations)
    explained = (weighted_y @ x) ** 2 / np.maximum(weights @ x**2 - (weights @ x) ** 2, 1e-12)
    # Each resample draws its own prior mean, so that the intervals carry the prior's doubt too.
    surprise = (locations - USUAL_LOCATION) / LOCATION_SPREAD - curves.prior_draws[:, None]
    score = explained - _MISFIT_PER_STANDARD_ERROR / curves.events * surprise**2
    hl = levels[0] * -np.expm1(_GAPS[0] + (_GAPS[1] - _GAPS[0]) * peak_position(score))[:, None]

    x = np.log(levels - hl)
    mean_x = (weights * x).sum(axis=1, keepdims=True)
    variance = (weights * (x - mean_x) ** 2).sum(axis=1, keepdims=True)
    u = (weighted_y * x).sum(axis=1, keepdims=True) / np.maximum(variance, 1e-12)
    u = np.minimum(np.maximum(u, 0.2), 10)
    return Weibull(u, np.exp(mean_x - mean_y / u), hl)
