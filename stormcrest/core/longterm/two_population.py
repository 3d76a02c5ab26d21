"""A tail for seas where rare storms of another kind, such as hurricanes, bring the extremes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.tails import TailCurves, TailData
from stormcrest.core.longterm.weibull import USUAL_LOCATION, Weibull
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.tags import stored_as

# A handful of hurricanes cannot give their population a shape, so it is assumed: Rayleigh's.
RARE_SHAPE = 2.0

# The unknowns are the logarithms of the common storms' u and w, and of the rare storms' share and
# scale, in that order.
_SHARE = 2
_LARGEST_SHARE = 0.2
# A faint pull toward the first guess settles whatever the data leave open. It is strongest on the
# rare storms' scale, which one freak storm would otherwise stretch without limit.
_PULL = np.array([2e-3, 2e-3, 2e-3, 3e-2])
# How far the unknowns may go below and above that guess.
_RANGE = np.array([[-0.6, -2, -8, -1], [1, 2, 8, 0.7]])

_ITERATIONS = 60


@stored_as("two-populations")
@dataclass(frozen=True)
class TwoPopulations:
    """P(Hs > h) = (1 − p) P_common(h) + p P_rare(h), where p is the rare storms' share of time."""

    common: Weibull
    rare: Weibull
    share: Array  # p, case × 1

    def derivative(self, h: Array, order: int) -> Array:
        common, rare = self.common.derivative(h, order), self.rare.derivative(h, order)
        return (1 - self.share) * common + self.share * rare

    def level(self, exceedance: float) -> Array:
        return np.maximum(self.common.level(exceedance), self.rare.level(exceedance))

    def parameters(self) -> dict[str, Array]:
        return self.common.parameters() | {"rare_share": self.share, "rare_scale": self.rare.w}


def fit_two_populations(data: TailData) -> TwoPopulations:
    """Weighted least squares in ln P. The common storms' location hl is held at its usual value."""
    curves = data.curves
    hl = USUAL_LOCATION * curves.levels[0]
    weights = curves.weights / np.sqrt((curves.weights**2).sum(axis=1, keepdims=True))
    guess = _first_guess(curves, hl)
    lowest, highest = guess + _RANGE
    highest[_SHARE] = np.log(_LARGEST_SHARE)

    def misfit(unknowns: Array) -> tuple[Array, Array]:
        """The residuals of the levels and then of the pull, and their Jacobian."""
        log_p, slopes = _log_exceedance(unknowns, curves.levels, hl)
        residuals = np.hstack([weights * (log_p + curves.minus_log_p), _PULL * (unknowns - guess)])
        pull_slopes = np.broadcast_to(_PULL * np.eye(4), (len(unknowns), 4, 4))
        return residuals, np.concatenate([weights[..., None] * slopes, pull_slopes], axis=1)

    start = np.tile(np.minimum(guess, highest), (len(weights), 1))
    u, w, share, scale = np.exp(_levenberg_marquardt(misfit, start, lowest, highest).T)[..., None]
    common = Weibull(u, w, np.full_like(u, hl))
    rare = Weibull(np.full_like(u, RARE_SHAPE), scale, np.zeros_like(u))
    return TwoPopulations(common, rare, share)


def _first_guess(curves: TailCurves, hl: float) -> Array:
    """Unknowns that put the common storms through the first level and the rare through the last."""
    u, rare_scale = 1.2, 0.6 * curves.levels[-1]
    log_w = np.log(curves.levels[0] - hl) - np.log(curves.minus_log_p[ESTIMATE, 0]) / u
    log_share = 2.8 - curves.minus_log_p[ESTIMATE, -1]  # −ln P_rare there is (1/0.6)² ≈ 2.8
    return np.array([np.log(u), log_w, log_share, np.log(rare_scale)])


def _levenberg_marquardt(
    misfit: Callable[[Array], tuple[Array, Array]], start: Array, lowest: Array, highest: Array
) -> Array:
    """Bounded least squares from `start`, case × unknown, with all cases stepping together."""
    unknowns = start.copy()
    damping = np.full((len(unknowns), 1, 1), 1e-2)
    for _ in range(_ITERATIONS):
        residuals, jacobian = misfit(unknowns)
        normal = jacobian.mT @ jacobian + damping * np.eye(unknowns.shape[1])
        step = np.linalg.solve(normal, jacobian.mT @ residuals[..., None])[..., 0]
        trial = np.clip(unknowns - step, lowest, highest)
        better = (misfit(trial)[0] ** 2).sum(axis=1) < (residuals**2).sum(axis=1)
        unknowns[better] = trial[better]
        damping *= np.where(better, 0.3, 4)[:, None, None]
    return unknowns


def _log_exceedance(unknowns: Array, levels: Array, hl: float) -> tuple[Array, Array]:
    """ln P, case × level, and its derivatives in the unknowns, case × level × unknown."""
    u, w, share, scale = np.exp(unknowns.T)[..., None]
    t, t_rare = ((levels - hl) / w) ** u, (levels / scale) ** RARE_SHAPE  # each one's −ln P
    log_common, log_rare = np.log1p(-share) - t, np.log(share) - t_rare
    log_p = np.logaddexp(log_common, log_rare)
    common, rare = np.exp(log_common - log_p), np.exp(log_rare - log_p)  # each one's part of P
    slopes = [
        -common * t * np.log(t),
        common * t * u,
        rare - common * share / (1 - share),
        rare * t_rare * RARE_SHAPE,
    ]
    return log_p, np.stack(slopes, axis=-1)
