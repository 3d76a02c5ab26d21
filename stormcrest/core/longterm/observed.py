"""The largest waves of the storms that were seen, with no fitted distribution of Hs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stormcrest.core.compiled import any_order, compiled
from stormcrest.core.constants import YEAR, Array
from stormcrest.core.longterm.grid import HS_STEP, Grid
from stormcrest.core.resampling import ESTIMATE, Resampling
from stormcrest.core.storms import profiles
from stormcrest.core.storms.profiles import NODES
from stormcrest.core.summary import Storms

_STRIDE = round(profiles.STEP / HS_STEP)  # nodes of the grid to one step of a profile
_SPAN = _STRIDE * (NODES - 1) + 2  # and to a whole profile

# This floor keeps single precision clear of denormal numbers, which are slow.
_LOWEST_RATE = 1e-25
_LANES = 16  # the values that a processor takes at once; a row is padded to a multiple
_ALL = slice(None)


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

    @cached_property
    def per_year(self) -> Array:
        """The storms a year that each stands for in the estimate."""
        return self.weights(slice(ESTIMATE + 1))[ESTIMATE] / float(self.years[ESTIMATE, 0])

    def waves_above(self, grid: Grid, borgman_rate: Array, chosen: Array | slice = _ALL) -> Array:
        """N = −ln P(no wave of a storm passes the level), law × `chosen` storm × level.

        N = Σ Δt (−ln(1 − P)/Tz) over the storm; Arena & Pavone (2006), eq. 14. The sum is over
        each storm's profile, and `borgman_rate` is law × level × Hs.
        """
        return self._over_storms(grid, borgman_rate, chosen, as_chance=False)

    def exceedance(self, grid: Grid, borgman_rate: Array, chosen: Array | slice = _ALL) -> Array:
        """1 − exp(−N), the chance that a storm had a wave above the level, law × storm × level."""
        return self._over_storms(grid, borgman_rate, chosen, as_chance=True)

    def _over_storms(
        self, grid: Grid, borgman_rate: Array, chosen: Array | slice, as_chance: bool
    ) -> Array:
        laws, levels, size = borgman_rate.shape
        columns = laws * levels
        rates = np.zeros((size, columns + -columns % _LANES), np.float32)
        rates[:, :columns] = np.maximum(borgman_rate, _LOWEST_RATE).reshape(columns, size).T

        # A peak lies between two nodes. Both grids are geometric, so every fraction of that peak
        # lies between two nodes in the same way, and one pair of weights serves the whole storm.
        position = np.minimum(np.log(self.storms.peak[chosen] / grid.hs[0]) / HS_STEP, size - 1.001)
        shares = profiles.share_between_nodes(position.astype(np.float32), HS_STEP)
        found = _over_profiles(rates, self.storms.profile[chosen], *shares, as_chance)
        return found[:, :columns].reshape(-1, laws, levels).swapaxes(0, 1)


@compiled
@any_order
def _over_profiles(
    rates: Array, profile: Array, node: Array, on_node: Array, on_next: Array, as_chance: bool
) -> Array:
    """N = Σ seconds × rate, or its chance, storm × column. `rates` are Hs × column."""
    found = np.empty((len(profile), rates.shape[1]), np.float32)
    seconds = np.zeros(_SPAN, np.float32)  # at each Hs of the grid, up to the node after the peak
    for storm in range(len(profile)):
        for step in range(NODES):
            seconds[_SPAN - 2 - _STRIDE * step] = profile[storm, step] * on_node[storm]
            seconds[_SPAN - 1 - _STRIDE * step] = profile[storm, step] * on_next[storm]
        spanned = rates[max(node[storm] + 2 - _SPAN, 0) :]
        for column in range(rates.shape[1]):
            waves = np.float32(0)
            for hs in range(_SPAN):
                waves += seconds[hs] * spanned[hs, column]
            found[storm, column] = _chance_of_any(waves) if as_chance else waves
    return found


@any_order
def _chance_of_any(waves: Any) -> Any:
    """1 − exp(−waves) in single precision, with no call of exp, which would slow the loop.

    Taylor's series gives it for a 32nd of the waves. Twice the waves turn a chance c into 2c − c².
    """
    x = min(waves, np.float32(20)) * np.float32(1 / 32)
    higher = np.float32(1 / 2) - x * (np.float32(1 / 6) - x * np.float32(1 / 24))
    chance = x * (np.float32(1) - x * higher)
    for _ in range(5):
        chance *= np.float32(2) - chance
    return chance
