"""How the high seas divide among months or direction sectors.

Each part is given a share of the whole at every Hs, not a fit of its own. So the parts' rates of
exceedance add up to the whole's, and no part's crest can be above it.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.numerics import TINY
from stormcrest.core.tags import stored_as

LEVEL_STRIDE = 4  # ten bands of Hs are enough to show a slope

# The prior standard deviation of a slope. Without it, a part's few storms would be extrapolated
# to all of the extremes or to none.
_SLOPE_SPREAD = 0.3


@stored_as("shares")
@dataclass(frozen=True)
class Shares:
    """A part's share at Hs = h goes as exp(offset + slope · t), with t = −ln P(Hs > h)."""

    offset: Array  # fit × part
    slope: Array
    events: Array  # storms in each part

    def at(self, minus_log_p: Array) -> Array:
        """fit × part × level, for the values of t in `reduced`."""
        weights = np.exp(
            self.offset[..., None] + self.slope[..., None] * np.minimum(minus_log_p, 200)
        )
        return weights / weights.sum(axis=1, keepdims=True)


def fit_shares(above: Array, minus_log_p: Array, events: Array) -> Shares:
    """Maximum likelihood, from the seconds above levels (fit × part × level) at t = `reduced`."""
    bands = above.copy()
    bands[..., :-1] -= above[..., 1:]
    bands = np.maximum(bands, 0) + 1e-3
    # Within a band t is about exponential; the last band has no top.
    t = np.append((minus_log_p[:-1] + minus_log_p[1:]) / 2, minus_log_p[-1] + 1)
    whole, time = bands.sum(axis=1, keepdims=True), bands.sum(axis=2)
    mean_t, powers = bands @ t / time, np.column_stack([np.ones_like(t), t, t * t])

    slope = np.zeros_like(time)
    for _ in range(4):
        moments = (whole * np.exp(slope[..., None] * t)) @ powers
        mean, square = moments[..., 1] / moments[..., 0], moments[..., 2] / moments[..., 0]
        gradient = events * (mean_t - mean) - slope / _SLOPE_SPREAD**2
        step = gradient / (events * (square - mean**2) + 1 / _SLOPE_SPREAD**2)
        slope = np.minimum(np.maximum(slope + np.minimum(step, 0.4), -2.5), 0.9)
    total = (whole * np.exp(slope[..., None] * t)).sum(axis=2)
    return Shares(np.log(np.maximum(time / total, TINY)), slope, events)
