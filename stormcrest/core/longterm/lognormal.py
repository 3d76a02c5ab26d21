"""The seasonal log-normal distribution of Hs, and its fit."""

from dataclasses import dataclass

import numpy as np
from scipy.special import i0, ndtr, ndtri

from stormcrest.core.constants import Array
from stormcrest.core.longterm.tails import TailData
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.tags import stored_as

# The year's mean of a smooth function of cos(φt) needs only a few points of half a cycle.
_SEASONS = np.cos(np.pi * (np.arange(10) + 0.5) / 10)

# Each month's means of 1, cos φt and sin φt, month × 3. Averaging over a month damps a harmonic.
_PHASES = 2 * np.pi * (MONTH_SHARES.cumsum() - MONTH_SHARES / 2)
_DAMPING = np.sinc(MONTH_SHARES)
_MONTHLY = np.column_stack([np.ones(12), _DAMPING * np.cos(_PHASES), _DAMPING * np.sin(_PHASES)])

_RIDGE = 1e-6 * np.diag([0, 1, 1])  # settles b1 and b2 where few months were observed
_LEAST_VARIANCE = 1e-4


@stored_as("seasonal-lognormal")
@dataclass(frozen=True)
class SeasonalLognormal:
    """ln Hs = b0 + b1 cos φt + b2 sin φt + σε; Baxevani, Hagberg & Rychlik (2009), section 3.2.

    Hs is in metres, φt is the phase of the year since 1 January, and ε is a standard normal.
    Each parameter is case × 1.
    """

    b0: Array
    b1: Array
    b2: Array
    variance: Array  # σ²

    @classmethod
    def of(cls, b0: float, b1: float, b2: float, variance: float) -> SeasonalLognormal:
        """One case, with these parameters."""
        return cls(*(np.array([[value]]) for value in (b0, b1, b2, variance)))

    def derivative(self, h: Array, order: int) -> Array:
        """P(Hs > h) or a derivative of it, as the mean over the seasons of a log-normal's."""
        sigma, amplitude = np.sqrt(self.variance), np.hypot(self.b1, self.b2)
        centred = np.log(h) - self.b0
        z_of_seasons = ((centred - season * amplitude) / sigma for season in _SEASONS)
        total = sum(_scaled_derivative(z, sigma, order) for z in z_of_seasons)
        return total / _SEASONS.size / h**order

    def level(self, exceedance: float) -> Array:
        """The Hs that the roughest season exceeds this share of the time."""
        roughest = self.b0 + np.hypot(self.b1, self.b2)
        return np.exp(roughest - np.sqrt(self.variance) * ndtri(exceedance))

    def mean(self) -> float:
        """The estimate's mean Hs, exp(b0 + σ²/2) I₀(√(b1² + b2²))."""
        return float((np.exp(self.b0 + self.variance / 2) * i0(np.hypot(self.b1, self.b2)))[0, 0])

    def parameters(self) -> dict[str, Array]:
        return {f"lognormal_{name}": getattr(self, name) for name in ("b0", "b1", "b2", "variance")}


def _scaled_derivative(z: Array, sigma: Array, order: int) -> Array:
    """hⁿ dⁿP/dhⁿ of a log-normal, P = Φ(−z) with z = (ln h − mean)/σ, for n = `order`."""
    if order == 0:
        return ndtr(-z)
    s = z / sigma
    factor: Array | int
    if order == 1:
        factor = -1
    elif order == 2:
        factor = 1 + s
    else:
        factor = sigma**-2 - (1 + s) * (2 + s)
    return factor * np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * sigma)


def fit_lognormal(data: TailData) -> SeasonalLognormal:
    """Least squares of ln Hs on 1, cos φt and sin φt over all samples, from their monthly sums."""
    seconds = data.resampling.by_month(data.time_above.observed)  # case × month
    log_moments = data.resampling.by_month(data.time_above.log_moments)
    total = seconds.sum(axis=1, keepdims=True)
    shares = seconds / total

    # The normal equations E[x xᵀ] b = E[x ln Hs], with x a month's row of _MONTHLY.
    normal = np.einsum("cm,mi,mj->cij", shares, _MONTHLY, _MONTHLY) + _RIDGE
    right = (log_moments[..., 0] / total) @ _MONTHLY
    b = np.linalg.solve(normal, right[..., None])[..., 0]

    # σ² is E[ln² Hs] less what b explains, and that includes the harmonic's change within a month.
    explained = (b * right).sum(axis=1)
    explained += (b[:, 1] ** 2 + b[:, 2] ** 2) / 2 * (shares @ (1 - _DAMPING**2))
    variance = log_moments[..., 1].sum(axis=1) / total[:, 0] - explained
    variance = np.maximum(variance, _LEAST_VARIANCE)
    return SeasonalLognormal(b[:, :1], b[:, 1:2], b[:, 2:], variance[:, None])
