"""The three-parameter Weibull distribution of Hs, and its fit to a record's tail."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import any_order, compiled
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
_RATIOS = 1 - np.exp(_LOG_GAPS)  # hl/threshold
_DEVIATIONS = (_RATIOS - USUAL_LOCATION) / LOCATION_SPREAD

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

    def derivative(self, h: Array, order: int) -> Array:
        return _derivative(h, order, self.u, self.w, self.hl)

    def cases(self, chosen: slice) -> Weibull:
        """Some of the cases alone."""
        return Weibull(self.u[chosen], self.w[chosen], self.hl[chosen])

    def level(self, exceedance: float) -> Array:
        """The Hs that is exceeded this share of the time."""
        return self.hl + self.w * (-math.log(exceedance)) ** (1 / self.u)

    def parameters(self) -> dict[str, Array]:
        return {"weibull_u": self.u, "weibull_w": self.w, "weibull_hl": self.hl}


def _minus_log_p(h: float, u: float, w: float, hl: float) -> float:
    """((h − hl)/w)^u."""
    return exp(u * log((1e-30 if h - hl < 1e-30 else h - hl) / w))


def _formula(h: float, minus_log_p: float, order: float, u: float, w: float, hl: float) -> float:
    """P(Hs > h) for order 0, and its derivatives in h for orders 1 to 3, which are 0 below hl.

    With x = h − hl, s = u (x/w)^u and v = u − 1,

        P′ = −P s/x,   P″ = P s (s − v)/x²,   P‴ = −P s (s (s − 3v) + v (v − 1))/x³.
    """
    p, s, v = exp(-minus_log_p), u * minus_log_p, u - 1.0
    over_x = 1.0 / (h - hl) if h > hl else 0.0
    if order == 0.0:
        return p
    if order == 1.0:
        return -p * s * over_x
    if order == 2.0:
        return p * s * (s - v) * over_x * over_x
    return -p * s * (s * (s - 3.0 * v) + v * (v - 1.0)) * over_x * over_x * over_x


_derivative = over_cases(_minus_log_p, _formula)


def fit_weibull(data: TailData) -> Weibull:
    """Fit a straight line on the Weibull plot, by weighted least squares.

    With y = ln(−ln P) and x = ln(h − hl), the law is y = u (x − ln w).
    """
    curves = data.curves
    weights, weighted_y, mean_y = _weibull_plot(curves.minus_log_p, curves.weights)
    hl = _best_location(curves, weights, weighted_y)
    return Weibull(*_shape_and_scale(curves.levels, hl, weights, weighted_y, mean_y), hl)


@compiled
@any_order
def _weibull_plot(minus_log_p: Array, weights_of_log_p: Array) -> tuple[Array, Array, Array]:
    """The weights of y and the weighted y about its mean, case × level, and that mean.

    Summed against any x, the weighted y gives Cov(x, y).
    """
    cases, levels = minus_log_p.shape
    weights, weighted_y = np.empty((cases, levels)), np.empty((cases, levels))
    mean_y = np.empty(cases)
    for case in range(cases):
        total = of_y = 0.0
        for level in range(levels):
            # A residual in y is one in ln P divided by −ln P.
            weight = (weights_of_log_p[case, level] * minus_log_p[case, level]) ** 2
            weights[case, level], weighted_y[case, level] = weight, log(minus_log_p[case, level])
            total, of_y = total + weight, of_y + weight * weighted_y[case, level]
        mean_y[case] = mean = of_y / total
        for level in range(levels):
            weights[case, level] /= total
            weighted_y[case, level] = weights[case, level] * (weighted_y[case, level] - mean)
    return weights, weighted_y, mean_y


def _best_location(curves: TailCurves, weights: Array, weighted_y: Array) -> Array:
    """The hl, case × 1, that makes the Weibull plot straightest, allowing for the prior.

    A line leaves the misfit Var(y) − Cov(x, y)²/Var(x), and only the second term depends on hl.
    No optimiser runs: every candidate is scored, and a parabola through the best settles it.
    """
    threshold = curves.levels[0]
    x = log(curves.levels[:, None] - threshold * _RATIOS)  # level × candidate
    explained = (weighted_y @ x) ** 2 / np.maximum(weights @ x**2 - (weights @ x) ** 2, 1e-12)

    # Each bootstrap sample draws its own prior mean, so that intervals carry the prior's doubt too.
    deviations = _DEVIATIONS - curves.prior_draws[:, None]
    score = explained - MISFIT_PER_STANDARD_ERROR / curves.events * deviations**2

    log_gap = _LOG_GAPS[0] + (_LOG_GAPS[1] - _LOG_GAPS[0]) * peak_position(score)
    return -threshold * np.expm1(log_gap)[:, None]


@compiled
@any_order
def _shape_and_scale(
    levels: Array, hl: Array, weights: Array, weighted_y: Array, mean_y: Array
) -> tuple[Array, Array]:
    """The line for each case's location: u = Cov(x, y)/Var(x), through the means."""
    u, w = np.empty(hl.shape), np.empty(hl.shape)
    for case in range(len(hl)):
        mean_x = mean_square = covariance = 0.0
        for level in range(levels.size):
            x = log(levels[level] - hl[case, 0])
            mean_x += weights[case, level] * x
            mean_square += weights[case, level] * x * x
            covariance += weighted_y[case, level] * x
        slope = covariance / max(mean_square - mean_x**2, 1e-12)
        u[case, 0] = min(max(slope, _LOWEST_SHAPE), _HIGHEST_SHAPE)
        w[case, 0] = math.exp(mean_x - mean_y[case] / u[case, 0])
    return u, w
