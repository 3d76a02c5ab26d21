"""The largest waves of the storms that were seen, with no fitted distribution of Hs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.constants import YEAR, Array
from stormcrest.core.longterm.grid import HS_STEP, Grid
from stormcrest.core.resampling import ESTIMATE, Resampling
from stormcrest.core.storms import profiles
from stormcrest.core.summary import Storms

_STRIDE = round(profiles.STEP / HS_STEP)  # nodes of the grid to one step of a profile

# This floor keeps single precision clear of denormal numbers, which are slow.
_LOWEST_RATE = 1e-25


@dataclass(frozen=True)
class ObservedStorms:
    """A record's storms, with the weight that each case gives them."""

    storms: Storms
    resampling: Resampling

    @cached_property
    def years(self) -> Array:
        """The time in which storms could be seen, case × 1."""
        seconds = self.resampling.over_years(self.storms.observed).sum(axis=1, keepdims=True)
        return np.maximum(seconds, 1) / YEAR

    def weights(self, cases: slice) -> Array:
        """How many storms each stands for, case × storm: its year's weight times its month's."""
        years, months = self.resampling.year_weights[cases], self.resampling.month_factors[ESTIMATE]
        by_month_of_record = (years[:, :, None] * months).reshape(len(years), -1)
        return by_month_of_record.astype(np.float32).take(self.storms.month, axis=1)

    def waves_above(self, grid: Grid, borgman_rate: Array) -> Array:
        """N = −ln P(no wave of a storm passes the level), law × storm × level.

        N = Σ Δt (−ln(1 − P)/Tz) over the storm; Arena & Pavone (2006), eq. 14. With each storm's
        time laid on the grid of Hs, that is one product with `borgman_rate`, law × level × Hs.
        """
        seconds = _seconds_on(grid, self.storms.peak, self.storms.profile)
        rates = np.maximum(borgman_rate[..., : seconds.shape[1]].mT, _LOWEST_RATE)
        return seconds @ rates.astype(np.float32)


def _seconds_on(grid: Grid, peak: Array, profile: Array) -> Array:
    """The time at each Hs of the grid up to the highest seen, storm × Hs.

    A peak lies between two nodes. Both grids are geometric, so every fraction of that peak lies
    between two nodes in the same way, and one pair of weights serves the whole storm.
    """
    position = np.minimum(np.log(peak / grid.hs[0]) / HS_STEP, grid.hs.size - 1.001)
    node, on_node, on_next = profiles.share_between_nodes(position.astype(np.float32), HS_STEP)
    size = node.max() + 2
    flat_peak = node + size * np.arange(peak.size)
    flat_index = flat_peak[:, None] - _STRIDE * np.arange(profiles.NODES)
    seconds = np.zeros(peak.size * size, dtype=np.float32)
    seconds[flat_index] = profile * on_node[:, None]
    seconds[1:][flat_index] = profile * on_next[:, None]  # each one node higher
    return seconds.reshape(-1, size)
