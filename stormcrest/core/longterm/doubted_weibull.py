"""A Weibull tail whose intervals own up to the choice of tail.

A Weibull with three parameters fits forty years of a log-normal sea well, and its 10⁻⁴ crest is
then a tenth too low. So the estimate is the Weibull's, but a quarter of the bootstrap samples
choose for themselves, by Akaike's criterion, between it and a log-normal. Where the record rules a
log-normal out, few choose it and the interval stays narrow.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log
from stormcrest.core.longterm.distribution import HsDistribution, over_cases
from stormcrest.core.longterm.tails import TailCurves, TailData
from stormcrest.core.longterm.weibull import MISFIT_PER_STANDARD_ERROR, Weibull, fit_weibull
from stormcrest.core.numerics import safe_log
from stormcrest.core.resampling import other_tail_start
from stormcrest.core.tags import stored_as

# A log-normal reaches far, and only the intervals use it. It is followed to no smaller share of
# the time than this, which is an hour in a hundred million years.
_SMALLEST_EXCEEDANCE = 1e-12
_LARGEST_SIGMA = 1.5
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@stored_as("lognormal-tail")
@dataclass(frozen=True)
class LognormalTail:
    """P(Hs > h) = Φ(−z), with z = (ln h − mean)/sigma. Each parameter is case × 1."""

    mean: Array
    sigma: Array

    def derivative(self, h: Array, order: int) -> Array:
        if order == 0:
            return ndtr((self.mean - np.log(h)) / self.sigma)
        return _lognormal_derivative(h, order, self.mean, self.sigma, self.sigma)

    def level(self, exceedance: float) -> Array:
        return np.exp(self.mean - self.sigma * ndtri(max(exceedance, _SMALLEST_EXCEEDANCE)))


def _deviate(h: float, mean: float, sigma: float, _: float) -> float:
    return (log(h) - mean) / sigma


def _formula(h: float, z: float, order: float, mean: float, sigma: float, _: float) -> float:
    """With s = z/σ and p = φ(z)/σ: −p/h, p (1 + s)/h², and p (1/σ² − (1 + s)(2 + s))/h³."""
    s, density = z / sigma, exp(-z * z / 2.0) / (_ROOT_TWO_PI * sigma * h)
    if order == 1.0:
        return -density
    if order == 2.0:
        return density * (1.0 + s) / h
    return density * (1.0 / (sigma * sigma) - (1.0 + s) * (2.0 + s)) / (h * h)


_lognormal_derivative = over_cases(_deviate, _formula)


@stored_as("doubted-weibull")
@dataclass(frozen=True)
class DoubtedWeibull:
    """A Weibull, but for the cases that took a log-normal."""

    weibull: Weibull  # of every case
    lognormal: LognormalTail  # of the `chosen`
    chosen: Array  # indices of cases

    def derivative(self, h: Array, order: int) -> Array:
        values = self.weibull.derivative(h, order)
        if not self.chosen.size:
            return values
        of_chosen = h[..., self.chosen, :] if h.ndim > 1 and h.shape[-2] > 1 else h
        values[..., self.chosen, :] = self.lognormal.derivative(of_chosen, order)
        return values

    def level(self, exceedance: float) -> Array:
        levels = self.weibull.level(exceedance)
        levels[self.chosen] = self.lognormal.level(exceedance)
        return levels

    def parameters(self) -> dict[str, Array]:
        return self.weibull.parameters()


def fit_doubted_weibull(data: TailData) -> HsDistribution:
    """With no bootstrap, this is the plain Weibull."""
    weibull = fit_weibull(data)
    curves, free = data.curves, slice(other_tail_start(len(weibull.u)), None)
    if not weibull.u[free].size:
        return weibull
    lognormal = _fit_lognormal(curves, free)
    of_weibull = _misfit(curves, free, weibull.cases(free).derivative(curves.levels, 0))
    of_lognormal = _misfit(curves, free, lognormal.derivative(curves.levels, 0))
    wins = of_lognormal < of_weibull + 2  # the Weibull pays for its third parameter
    winners = LognormalTail(lognormal.mean[wins], lognormal.sigma[wins])
    return DoubtedWeibull(weibull, winners, free.start + np.flatnonzero(wins))


def _misfit(curves: TailCurves, cases: slice, fitted: Array) -> Array:
    """The weighted misfit that the Weibull's fit makes least, in squared standard errors."""
    observed = curves.minus_log_p[cases]
    weights = (curves.weights[cases] * observed) ** 2
    residuals = safe_log(-safe_log(fitted) / observed)
    mean_square = (weights * residuals**2).sum(axis=1) / weights.sum(axis=1)
    return mean_square * curves.events / MISFIT_PER_STANDARD_ERROR


def _fit_lognormal(curves: TailCurves, cases: slice) -> LognormalTail:
    """A straight line of z = −Φ⁻¹(P) on ln h, with the weights that the Weibull's fit has."""
    exceedance = exp(-curves.minus_log_p[cases])
    z, x = -ndtri(exceedance), np.log(curves.levels)
    # A residual in z is one in ln P times P/φ(z).
    weights = (curves.weights[cases] * exp(z * z / -2) / exceedance) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    mean_x, mean_z = weights @ x, (weights * z).sum(axis=1)
    centred = x - mean_x[:, None]
    slope = (weights * centred * z).sum(axis=1) / (weights * centred**2).sum(axis=1)
    sigma = 1 / np.maximum(slope, 1 / _LARGEST_SIGMA)
    return LognormalTail((mean_x - sigma * mean_z)[:, None], sigma[:, None])
