"""The three-parameter Weibull distribution of Hs, and its fit to a record's tail."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log
from stormcrest.core.longterm.distribution import over_cases
from stormcrest.core.longterm.tails import TailCurves, TailData
from stormcrest.core.numerics import peak_position
from stormcrest.core.tags import stored_as

# The five climates of Arena & Pavone (2006) and Fedele & Arena (2010) have hl at 0.06 to 0.27
# of the storm threshold. A weak prior on that ratio leaves a long record nearly alone, and keeps
# a short or sparse one from fitting its noise.
USUAL_LOCATION = 0.2
LOCATION_SPREAD = 0.2
# The misfit, times the number of storms, that one standard error in hl causes in simulations.
MISFIT_PER_STANDARD_ERROR = 0.14

# Candidates for ln(1 − hl/threshold): hl from 0.95 down to −0.6 times the threshold.
_LOG_GAPS = np.linspace(np.log(0.05), np.log(1.6), 21)

_LOWEST_SHAPE, _HIGHEST_SHAPE = 0.2, 10


@stored_as("weibull")
@dataclass(frozen=True)
class Weibull:
    """P(Hs > h) = exp(−((h − hl)/w)^u); Arena & Pavone (2006), eq. 17.

    Each parameter is case × 1.
    """

    u: Array  # shape
    w: Array  # scale in metres
    hl: Array  # location in metres

    @classmethod
    def of(cls, u: float, w: float, hl: float) -> Weibull:
        """One case, with these parameters."""
        return cls(*(np.array([[value]], float) for value in (u, w, hl)))

    def first(self, cases: int) -> Weibull:
        """The first few cases alone."""
        return Weibull(self.u[:cases], self.w[:cases], self.hl[:cases])

    def derivative(self, h: Array, order: int) -> Array:
        return _derivative(h, order, self.u, self.w, self.hl)

    def level(self, exceedance: float) -> Array:
        """The Hs that is exceeded this share of the time."""
        return self.hl + self.w * (-math.log(exceedance)) ** (1 / self.u)

    def parameters(self) -> dict[str, Array]:
        return {"weibull_u": self.u, "weibull_w": self.w, "weibull_hl": self.hl}


@over_cases
def _derivative(h: float, order: int, u: float, w: float, hl: float) -> float:
    """P(Hs > h) for order 0, and its derivatives in h for orders 1 to 3, which are 0 below hl.

    With x = h − hl, s = u (x/w)^u and v = u − 1,

        P′ = −P s/x,   P″ = P s (s − v)/x²,   P‴ = −P s (s (s − 3v) + v (v − 1))/x³.
    """
    x = 1e-30 if h - hl < 1e-30 else h - hl
    minus_log_p = exp(u * log(x * (1 / w)))  # (x/w)^u
    p, s, v = exp(-minus_log_p), u * minus_log_p, u - 1
    over_x = (h > hl) / x  # 1/x above hl, and 0 below it
    if order == 0:
        return p
    if order == 1:
        return -p * s * over_x
    if order == 2:
        return p * s * (s - v) * over_x * over_x
    return -p * s * (s * (s - 3 * v) + v * (v - 1)) * over_x * over_x * over_x


def fit_weibull(data: TailData) -> Weibull:
    """Fit a straight line on the Weibull plot, by weighted least squares.

    With y = ln(−ln P) and x = ln(h − hl), the law is y = u (x − ln w).
    """
    curves = data.curves

    # A residual in y is one in ln P divided by −ln P. Arrays are case × level.
    y = np.log(curves.minus_log_p)
    weights = (curves.weights * curves.minus_log_p) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    mean_y = (weights * y).sum(axis=1, keepdims=True)
    weighted_y = weights * (y - mean_y)  # summed against any x, it gives Cov(x, y)

    hl = _best_location(curves, weights, weighted_y)

    # The line for that location: u = Cov(x, y)/Var(x), through the means.
    x = np.log(curves.levels - hl)
    mean_x = (weights * x).sum(axis=1, keepdims=True)
    variance = (weights * (x - mean_x) ** 2).sum(axis=1, keepdims=True)
    u = (weighted_y * x).sum(axis=1, keepdims=True) / np.maximum(variance, 1e-12)
    u = np.minimum(np.maximum(u, _LOWEST_SHAPE), _HIGHEST_SHAPE)
    return Weibull(u, np.exp(mean_x - mean_y / u), hl)


def _best_location(curves: TailCurves, weights: Array, weighted_y: Array) -> Array:
    """The hl, case × 1, that makes the Weibull plot straightest, allowing for the prior.

    A line leaves the misfit Var(y) − Cov(x, y)²/Var(x), and only the second term depends on hl.
    No optimiser runs: every candidate is scored, and a parabola through the best settles it.
    """
    threshold, ratios = curves.levels[0], 1 - np.exp(_LOG_GAPS)  # hl/threshold
    x = np.log(curves.levels[:, None] - threshold * ratios)  # level × candidate
    explained = (weighted_y @ x) ** 2 / np.maximum(weights @ x**2 - (weights @ x) ** 2, 1e-12)

    # Each bootstrap sample draws its own prior mean, so that intervals carry the prior's doubt too.
    deviations = (ratios - USUAL_LOCATION) / LOCATION_SPREAD - curves.prior_draws[:, None]
    score = explained - MISFIT_PER_STANDARD_ERROR / curves.events * deviations**2

    log_gap = _LOG_GAPS[0] + (_LOG_GAPS[1] - _LOG_GAPS[0]) * peak_position(score)
    return threshold * -np.expm1(log_gap)[:, None]
