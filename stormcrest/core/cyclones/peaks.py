"""The distribution of Hs that a population of cyclones gives."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfc, gamma, gammaincc

from stormcrest.core.constants import YEAR, Array
from stormcrest.core.tags import stored_as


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
        t = np.minimum((h / self.scale) ** k, 600)
        if order >= 2:
            second = share * k * t * np.exp(-t) / h**2
            return second if order == 2 else second * (k - 2 - k * t) / h
        if (k == 2).all():  # as in the estimate, and far quicker
            upper_gamma = np.sqrt(np.pi) * erfc(np.sqrt(t))
        else:
            upper_gamma = gammaincc(1 - 1 / k, t) * gamma(1 - 1 / k)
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
