"""The largest waves of the storms that were seen, with no fitted distribution of Hs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.constants import YEAR, Array
from stormcrest.core.longterm.grid import STEP, Grid
from stormcrest.core.resampling import ESTIMATE, Resampling
from stormcrest.core.storms import profiles
from stormcrest.core.summary import Storms

_STRIDE = round(profiles.STEP / STEP)


@dataclass(frozen=True)
class ObservedStorms:
    storms: Storms
    resampling: Resampling

    @cached_property
    def years(self) -> Array:
        """The observed time of each fit, as a column."""
        seconds = self.resampling.over_years(self.storms.observed).sum(axis=1, keepdims=True)
        return np.maximum(seconds, 1) / YEAR

    def weights(self, cases: slice) -> Array:
        """How many storms each stands for once the seasons are evened out, fit × storm."""
        by_month = (
            self.resampling.year_weights[cases, :, None] * self.resampling.month_factors[ESTIMATE]
        )
        return (
            by_month.reshape(len(by_month), -1).astype(np.float32).take(self.storms.month, axis=1)
        )

    def waves_above(self, grid: Grid, borgman_rate: Array) -> Array:
        """−ln P(no wave of a storm passes the level), law × storm × level.

        Arena & Pavone (2006), eq. 14. `intensity` is a hazard's, law × level × Hs.
        """
        seconds = _seconds_on(grid, self.storms.peak, self.storms.profile)
        # The floor keeps single precision clear of denormal numbers, which are slow.
        rates = np.maximum(borgman_rate[..., : seconds.shape[1]].mT, 1e-25).astype(np.float32)
        return seconds @ rates


def _seconds_on(grid: Grid, peak: Array, profile: Array) -> Array:
    """The time that each storm spends at each Hs of the lattice, up to the highest seen."""
    position = np.minimum(np.log(peak / grid.hs[0]) / STEP, grid.hs.size - 1.001)
    node, lower, upper = profiles.share_between_nodes(position.astype(np.float32), STEP)
    size = node.max() + 2
    cells = (node + size * np.arange(peak.size))[:, None] - _STRIDE * np.arange(profiles.NODES)
    seconds = np.zeros(peak.size * size, dtype=np.float32)
    seconds[cells] = profile * lower[:, None]
    seconds[1:][cells] = profile * upper[:, None]
    return seconds.reshape(-1, size)
