"""The distribution of Hs that a population of cyclones gives."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import YEAR, Array
from stormcrest.core.elementary import exp, log
from stormcrest.core.longterm.distribution import over_cases
from stormcrest.core.tags import stored_as

_TERMS = 28  # of the incomplete gamma function, for twelve digits


@stored_as("cyclones")
@dataclass(frozen=True)
class Cyclones:
    """Triangular storms whose peaks pass a at Λ(a) = rate × exp(−t) a year, t = (a/scale)^shape.

    A triangle of peak a and base b spends b (1 − h/a) above h. Summed over the peaks, with Γ the
    upper incomplete gamma function and p = rate × b / 1 year,

        P(Hs > h) = p [exp(−t) − (h/scale) Γ(1 − 1/shape, t)],    t = (h/scale)^shape

    `rate`, `scale` (metres) and `shape` (above 1) are columns, with a row for each fit.
    """

    rate: Array
    scale: Array
    shape: Array
    base: float  # seconds

    def derivative(self, h: Array, order: int) -> Array:
        """The derivative of P(Hs > h) of order 0 to 3."""
        share, k = self.rate * self.base / YEAR, self.shape
        if order >= 2:
            return _higher_derivative(h, order, share, self.scale, k)
        t = np.minimum((h / self.scale) ** k, 600)
        upper_gamma = _upper_gamma(1 - 1 / k, t.reshape(-1, *t.shape[-2:])).reshape(t.shape)
        if order == 1:
            return -share * upper_gamma / self.scale
        return share * (np.exp(-t) - t ** (1 / k) * upper_gamma)

    def level(self, exceedance: float) -> Array:
        """An Hs that is exceeded at most this share of the time, as P < p exp(−t)."""
        t = np.log(np.maximum(self.rate * self.base / YEAR / exceedance, 1))
        return self.scale * t ** (1 / self.shape)

    def parameters(self) -> dict[str, Array]:
        return {
            "cyclone_rate": self.rate,
            "rare_share": self.rate * self.base / YEAR,
            "rare_scale": self.scale,
        }


def _variate(h: float, share: float, scale: float, k: float) -> float:
    return min(exp(k * log(h / scale)), 600.0)


def _formula(h: float, t: float, order: float, share: float, scale: float, k: float) -> float:
    """P″ = p k t exp(−t)/h², or P‴ = P″ (k − 2 − k t)/h."""
    second = share * k * t * exp(-t) / (h * h)
    return second if order == 2.0 else second * (k - 2.0 - k * t) / h


_higher_derivative = over_cases(_variate, _formula)


@compiled
def _upper_gamma(a: Array, t: Array) -> Array:
    """Γ(a, t) for `a` from 0 to 1, case × 1, and t that is row × case × value.

    Below t = 3 it is Γ(a) less the series of the lower function, and above that Legendre's
    continued fraction; Abramowitz & Stegun (1964), 6.5.29 and 6.5.31.
    """
    orders, complete = np.empty(t.shape), np.empty(t.shape)
    for case in range(t.shape[1]):
        order = a[min(case, len(a) - 1), 0]
        gamma = math.gamma(order)
        for row in range(len(t)):
            for value in range(t.shape[2]):
                orders[row, case, value], complete[row, case, value] = order, gamma
    x, s, whole = t.reshape(-1), orders.reshape(-1), complete.reshape(-1)
    series, fraction = np.zeros(x.size), np.zeros(x.size)
    for n in range(_TERMS, 0, -1):
        for i in range(x.size):
            series[i] = (1 + series[i]) * x[i] / (s[i] + n)
            fraction[i] = n * (n - s[i]) / (x[i] + 2 * n + 1 - s[i] - fraction[i])
    for i in range(x.size):
        factor = exp(s[i] * log(x[i]) - x[i])
        low, high = (
            whole[i] - factor * (1 + series[i]) / s[i],
            factor / (x[i] + 1 - s[i] - fraction[i]),
        )
        series[i] = low if x[i] < 3 else high
    return series.reshape(t.shape)
