"""A tail for seas where rare storms of another kind, such as hurricanes, bring the extremes."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.distribution import TailCurves
from stormcrest.core.longterm.weibull import USUAL_LOCATION, Weibull
from stormcrest.core.tags import stored_as

# A handful of hurricanes cannot give their population a shape, so it is assumed: Rayleigh's.
RARE_SHAPE = 2.0

_ITERATIONS = 60
# A faint pull toward the first guess settles whatever the data leave open. It is strongest on the
# rare storms' scale, which one freak storm would otherwise stretch without limit.
_PULL = np.array([2e-3, 2e-3, 2e-3, 3e-2])
# How far ln u, ln w, ln(share) and ln(rare scale) may go from that guess.
_RANGE = np.array([[-0.6, -2, -8, -1], [1, 2, 8, 0.7]])


@stored_as("two-populations")
@dataclass(frozen=True)
class TwoPopulations:
    """P(Hs > h) = (1 − p) P_common(h) + p P_rare(h), where p is the rare storms' share of time."""

    common: Weibull
    rare: Weibull
    share: Array

    def derivative(self, h: Array, order: int) -> Array:
        common, rare = self.common.derivative(h, order), self.rare.derivative(h, order)
        return (1 - self.share) * common + self.share * rare

    def level(self, exceedance: float) -> Array:
        return np.maximum(self.common.level(exceedance), self.rare.level(exceedance))

    def parameters(self) -> dict[str, Array]:
        return self.common.parameters() | {"rare_share": self.share, "rare_scale": self.rare.w}


def fit_two_populations(curves: TailCurves) -> TwoPopulations:
    """Least squares in ln P, by Levenberg–Marquardt steps taken for all the fits together."""
    levels, hl = curves.levels, USUAL_LOCATION * curves.levels[0]
    weights = curves.weights / np.sqrt((curves.weights**2).sum(axis=1, keepdims=True))
    # The first guess puts the common storms through the first level and the rare through the last.
    first, last, top = curves.minus_log_p[0, 0], curves.minus_log_p[0, -1], levels[-1]
    guess = np.array(
        [np.log(1.2), np.log(levels[0] - hl) - np.log(first) / 1.2, 2.8 - last, np.log(0.6 * top)]
    )
    lowest, highest = guess + _RANGE
    highest[2] = np.log(0.2)

    def misfit(parameters: Array) -> tuple[Array, Array]:
        log_p, slopes = _log_exceedance(parameters, levels, hl)
        pull = _PULL * (parameters - guess)
        residuals = np.hstack([weights * (log_p + curves.minus_log_p), pull])
        pulled = np.broadcast_to(_PULL * np.eye(4), (len(pull), 4, 4))
        return residuals, np.concatenate([weights[..., None] * slopes, pulled], axis=1)

    parameters = np.tile(np.minimum(guess, highest), (len(weights), 1))
    damping = np.full((len(weights), 1, 1), 1e-2)
    for _ in range(_ITERATIONS):
        residuals, jacobian = misfit(parameters)
        normal = jacobian.mT @ jacobian + damping * np.eye(4)
        step = np.linalg.solve(normal, jacobian.mT @ residuals[..., None])[..., 0]
        trial = np.clip(parameters - step, lowest, highest)
        better = (misfit(trial)[0] ** 2).sum(axis=1) < (residuals**2).sum(axis=1)
        parameters[better] = trial[better]
        damping *= np.where(better, 0.3, 4)[:, None, None]

    u, w, share, scale = np.exp(parameters.T)[..., None]
    common = Weibull(u, w, np.full_like(u, hl))
    return TwoPopulations(common, Weibull(np.full_like(u, RARE_SHAPE), scale, 0 * u), share)


def _log_exceedance(parameters: Array, levels: Array, hl: float) -> tuple[Array, Array]:
    """ln P, and its slopes in the logarithms of u, w, the share and the rare scale."""
    u, w, share, scale = np.exp(parameters.T)[..., None]
    t, t_rare = ((levels - hl) / w) ** u, (levels / scale) ** RARE_SHAPE
    log_common, log_rare = np.log1p(-share) - t, np.log(share) - t_rare
    log_p = np.logaddexp(log_common, log_rare)
    common, rare = np.exp(log_common - log_p), np.exp(log_rare - log_p)
    slopes = [
        -common * t * np.log(t),
        common * t * u,
        rare - common * share / (1 - share),
        rare * t_rare * RARE_SHAPE,
    ]
    return log_p, np.stack(slopes, axis=-1)
