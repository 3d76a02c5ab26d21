"""The yearly rate at which the water passes each level, over an area and on a tide and a surge.

Both only change the chance that one wave passes a level, so every long-term method takes them as
it takes a crest law. What is drawn once for a whole storm, the tide's phase and the surge's ε, is
averaged over afterwards: a rate is a sum over storms.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.deck.area import WaveScales, over_area
from stormcrest.core.deck.still_water import StillWater
from stormcrest.core.longterm.ceiling import Ceiling
from stormcrest.core.longterm.grid import LEVEL_STEP
from stormcrest.core.longterm.short_term import ShortTermRates, wave_exceedance
from stormcrest.core.numerics import LOWEST_RATE, log_rates_at
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law

_LOWEST_CREST = 1e-3  # metres: stands in for a level that the still water has already reached
_BEYOND_GRID = 3  # times its top: stands in for a crest that breaking rules out
_HIGHEST_CHANCE = 1 - 1e-9  # keeps ln(1 − P) finite
# Low water leaves at least this share of the depth, so that every law has water to work in.
_SHALLOWEST = 0.25

_FINER = 8  # points to a step of the grid, in the table that leads back to it from a water level
_FINEST_STEP = 0.003  # in ln(level)

# The surge's ε. High ones matter most, as the rate grows about exponentially with it.
_SURGE_DEVIATES = np.arange(-4, 7.1, 0.5)
_SURGE_CHANCES = np.exp(-(_SURGE_DEVIATES**2) / 2) / np.exp(-(_SURGE_DEVIATES**2) / 2).sum()


@dataclass(frozen=True, eq=False)
class AreaRates(ShortTermRates):
    """The rates of waves whose crest passes `levels` anywhere under a deck."""

    size: tuple[float, float]  # metres along the waves and across them

    @cached_property
    def _exceedance(self) -> Array:
        return self._under_deck(self.laws, self.levels[:, None], self.seas.states)

    def _under_deck(self, laws: tuple[Law, ...], crests: Array, sea: SeaState) -> Array:
        """P, law × period × level × Hs."""
        chances = wave_exceedance(laws, crests, replace(self.seas, states=sea))
        if not any(self.size):
            return chances
        gain_terms = WaveScales.of(sea).gain_terms(self.size)
        return np.minimum(over_area(chances, gain_terms), _HIGHEST_CHANCE)


@dataclass(frozen=True, eq=False)
class TotalRates(AreaRates):
    """The same for crest + tide + mean surge, at the levels that `water_levels` gives.

    `laws` holds the crest laws once for each draw of the tide, so that a long-term method works
    through all draws at once.
    """

    water: StillWater
    tide_chances: Array  # draw × level of the tide
    added_depth: float  # metres, beside the tide
    ceiling: Ceiling  # of crests

    def water_levels(self, free_crests: Array) -> Array:
        """The level above `high_water` that stands for each crest of the grid.

        It is that crest, held under breaking, on the surge of a sea that might bring it. So the
        grid's nodes crowd together where breaking makes the rates fall steeply.
        """
        hs = np.minimum(free_crests, self.seas.states.hs.max())
        return self.ceiling.hold(free_crests) + max(self.water.surge_slope, 0) * hs

    @cached_property
    def _exceedance(self) -> Array:
        sea, tide = self.seas.states, self.water.tide
        laws = self.laws[: len(self.laws) // len(self.tide_chances)]
        at_high_tide = self.water_levels(self.levels)[:, None] - self.water.surge_slope * sea.hs
        at_each_tide = []
        for height in tide.levels:
            crests = self.ceiling.free(at_high_tide + tide.highest - height)
            crests = np.clip(crests, _LOWEST_CREST, _BEYOND_GRID * self.levels[-1])
            depth = max(sea.depth + height + self.added_depth, _SHALLOWEST * sea.depth)
            at_each_tide.append(self._under_deck(laws, crests, replace(sea, depth=depth)))
        by_draw = np.tensordot(self.tide_chances, at_each_tide, 1)
        return np.minimum(by_draw.reshape(-1, *by_draw.shape[2:]), _HIGHEST_CHANCE)

    def with_surge_scatter(self, rates: Array) -> tuple[Array, Array]:
        """A geometric grid of levels above `high_water`, and the mean over ε of the rates there.

        `rates` are … × level of this model's grid, and hold for the mean surge.
        """
        deviation = self.water.surge_deviation
        positions = np.linspace(0, self.levels.size - 1, _FINER * self.levels.size)
        table = self.water_levels(self.levels[0] * np.exp(LEVEL_STEP * positions))
        top = table[-1] + _SURGE_DEVIATES[-1] * deviation
        step = LEVEL_STEP
        if self.levels[-1] > self.ceiling.onset:  # the curve can end as abruptly as ε allows
            step = min(max(deviation / top, _FINEST_STEP), LEVEL_STEP)
        levels = table[0] * np.exp(step * np.arange(math.ceil(math.log(top / table[0]) / step) + 1))

        draws = zip(_SURGE_DEVIATES, _SURGE_CHANCES, strict=True) if deviation else [(0, 1)]
        mean = np.zeros((*rates.shape[:-1], levels.size))
        for deviate, chance in draws:
            position = np.interp(levels - deviation * deviate, table, positions)
            # A cubic swings where a curve drops to nothing, and must not pass the node before it.
            before = np.maximum(rates[..., position.astype(np.intp)], LOWEST_RATE)
            mean += chance * np.minimum(np.exp(log_rates_at(rates, position)), before)
        return levels, mean


def high_water(water: StillWater) -> float:
    """The level that `TotalRates` counts from, in metres above mean sea level.

    From there a total level is about as high as a crest, and so suits a geometric grid.
    """
    return water.tide.highest + water.surge_offset
