"""The seasonal log-normal distribution of Hs, and its fit."""

from dataclasses import dataclass

import numpy as np
from scipy.special import i0, ndtr, ndtri

from stormcrest.core.constants import Array
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.tags import stored_as

# The year's mean of a smooth function of cos(φt) needs only a few points of half a cycle.
_SEASONS = np.cos(np.pi * (np.arange(10) + 0.5) / 10)

_PHASES = 2 * np.pi * (MONTH_SHARES.cumsum() - MONTH_SHARES / 2)
_DAMPING = np.sinc(MONTH_SHARES)  # of a harmonic, by averaging over a month
_MONTHLY = np.column_stack([np.ones(12), _DAMPING * np.cos(_PHASES), _DAMPING * np.sin(_PHASES)])


@stored_as("seasonal-lognormal")
@dataclass(frozen=True)
class SeasonalLognormal:
    """ln Hs = b0 + b1 cos φt + b2 sin φt + σε; Baxevani, Hagberg & Rychlik (2009), section 3.2.

    t is the time since 1 January. Each parameter is a column with a row for each fit.
    """

    b0: Array
    b1: Array
    b2: Array
    variance: Array

    @classmethod
    def of(cls, b0: float, b1: float, b2: float, variance: float) -> "SeasonalLognormal":
        return cls(*(np.array([[value]]) for value in (b0, b1, b2, variance)))

    def derivative(self, h: Array, order: int) -> Array:
        sigma, amplitude = np.sqrt(self.variance), np.hypot(self.b1, self.b2)
        centred, total = np.log(h) - self.b0, 0.0
        for season in _SEASONS:
            z = (centred - season * amplitude) / sigma
            if order == 0:
                total = total + ndtr(-z)
                continue
            s = z / sigma
            factor = -1 if order == 1 else 1 + s if order == 2 else sigma**-2 - (1 + s) * (2 + s)
            total = total + factor * np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * sigma)
        return total / _SEASONS.size / h**order

    def level(self, exceedance: float) -> Array:
        winter = self.b0 + np.hypot(self.b1, self.b2)
        return np.exp(winter - np.sqrt(self.variance) * ndtri(exceedance))

    def mean(self) -> float:
        return float((np.exp(self.b0 + self.variance / 2) * i0(np.hypot(self.b1, self.b2)))[0, 0])

    def parameters(self) -> dict[str, Array]:
        return {f"lognormal_{name}": getattr(self, name) for name in ("b0", "b1", "b2", "variance")}


def fit_lognormal(observed: Array, log_moments: Array) -> SeasonalLognormal:
    """Least squares, from seconds (fit × month) and ∫ ln Hs, ∫ ln² Hs (fit × month × 2)."""
    total = observed.sum(axis=1, keepdims=True)
    shares, first = observed / total, log_moments[..., 0] / total
    normal = np.einsum("fm,mi,mj->fij", shares, _MONTHLY, _MONTHLY) + 1e-6 * np.diag([0, 1, 1])
    b = np.linalg.solve(normal, (first @ _MONTHLY)[..., None])[..., 0]
    explained = (b * (first @ _MONTHLY)).sum(axis=1)
    # The harmonic's change within each month is no noise either.
    explained += (b[:, 1] ** 2 + b[:, 2] ** 2) / 2 * (shares @ (1 - _DAMPING**2))
    variance = log_moments[..., 1].sum(axis=1) / total[:, 0] - explained
    return SeasonalLognormal(b[:, :1], b[:, 1:2], b[:, 2:], np.maximum(variance, 1e-4)[:, None])
