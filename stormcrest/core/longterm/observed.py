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

# This floor keeps single precision clear of denormal numbers, which are slow.
_LOWEST_RATE = 1e-25
_LANES = 16  # the values that a processor takes at once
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
        rates = np.zeros((columns + -columns % _LANES, size), np.float32)
        rates[:columns] = np.maximum(borgman_rate, _LOWEST_RATE).reshape(columns, size)
        strips = rates.reshape(-1, _LANES, size).mT.reshape(-1, size * _LANES)

        # A peak lies between two nodes. Both grids are geometric, so every fraction of that peak
        # lies between two nodes in the same way, and one pair of weights serves the whole storm.
        position = np.minimum(np.log(self.storms.peak[chosen] / grid.hs[0]) / HS_STEP, size - 1.001)
        shares = profiles.share_between_nodes(position.astype(np.float32), HS_STEP)
        found = _over_profiles(strips, self.storms.profile[chosen], *shares, as_chance)
        return found[:, :columns].reshape(-1, laws, levels).swapaxes(0, 1)


@compiled
@any_order
def _over_profiles(
    strips: Array, profile: Array, node: Array, on_node: Array, on_next: Array, as_chance: bool
) -> Array:
    """N = Σ seconds × rate, or its chance, storm × column. Each storm's peak follows its `node`.

    A strip holds the rates of _LANES columns at each Hs in turn, which is how they are read.
    """
    found = np.empty((len(profile), len(strips) * _LANES), np.float32)
    for storm in range(len(profile)):
        lowest = np.uintp(_LANES * max(node[storm] - _STRIDE * (NODES - 1), 0))
        for strip in range(len(strips)):
            rates = strips[strip]
            for lane in range(_LANES):
                at_node = at_next = np.float32(0)
                for step in range(NODES):
                    seconds = profile[storm, NODES - 1 - step]
                    place = lowest + np.uintp(_LANES * _STRIDE * step + lane)
                    at_node += seconds * rates[place]
                    at_next += seconds * rates[place + np.uintp(_LANES)]
                waves = on_node[storm] * at_node + on_next[storm] * at_next
                found[storm, _LANES * strip + lane] = waves
    if as_chance:
        every = found.reshape(-1)
        for index in range(every.size):
            every[index] = _chance_of_any(every[index])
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
