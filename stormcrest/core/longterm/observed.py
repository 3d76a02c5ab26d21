"""The largest waves of the storms that were seen, with no fitted distribution of Hs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.compiled import any_order, compiled, inlined
from stormcrest.core.constants import YEAR, Array
from stormcrest.core.elementary import log
from stormcrest.core.longterm.grid import HS_STEP, Grid
from stormcrest.core.resampling import ESTIMATE, Resampling
from stormcrest.core.storms import profiles
from stormcrest.core.storms.profiles import NODES, share_between_nodes
from stormcrest.core.storms.time_above import SECTORS
from stormcrest.core.summary import Storms

_STRIDE = round(profiles.STEP / HS_STEP)  # nodes of the grid to one step of a profile

# This floor keeps single precision clear of denormal numbers, which are slow.
_LOWEST_RATE = 1e-25
_NEGLIGIBLE_RATE = 1e-20  # per second: a storm with no more at its peak is passed over
_MORE_ROWS = 12 + SECTORS + 1  # for the months, the sectors and no direction
_LANES = 16  # the values that a processor takes at once


@dataclass(frozen=True)
class RecordParts:
    """A record's own 1/R at each level, and three ways to divide it."""

    total: Array
    by_year: Array  # year × level
    by_month: Array  # calendar month × level
    by_sector: Array  # sector × level, which leaves out the storms with no direction


@dataclass(frozen=True)
class ObservedStorms:
    """A record's storms, with the weight that each case gives them."""

    storms: Storms
    resampling: Resampling

    @cached_property
    def years(self) -> Array:
        """The time in which storms could be seen, case × 1."""
        seconds = self.resampling.year_weights @ self.storms.observed.sum(axis=1, keepdims=True)
        return np.maximum(seconds, 1) / YEAR

    @cached_property
    def record_years(self) -> float:
        """That of the estimate."""
        return max(self.storms.years, 1 / YEAR)

    @cached_property
    def per_year(self) -> Array:
        """The storms a year that each stands for in the estimate, by its month's factor."""
        factors = self.resampling.month_factors[ESTIMATE] / self.record_years
        return factors.take(self.storms.calendar_month)

    def waves_above(self, grid: Grid, borgman_rate: Array, chosen: Array) -> Array:
        """N = −ln P(no wave of a storm passes the level), `chosen` storm × level.

        N = Σ Δt (−ln(1 − P)/Tz) over the storm; Arena & Pavone (2006), eq. 14. The sum is over
        each storm's profile, and `borgman_rate` is level × Hs.
        """
        rows, weights = np.arange(chosen.size)[:, None], np.ones(chosen.size)
        peak, profile = self.storms.peak.take(chosen), self.storms.profile.take(chosen, axis=0)
        return _sums(borgman_rate, grid.hs[0], peak, profile, weights, rows, chosen.size, False)

    def rates(self, grid: Grid, borgman_rate: Array, counts: Array) -> Array:
        """The record's own 1/R at each level: Σ (1 − exp(−N)) over its storms, a year.

        `counts`, from 0 to 1, is how far each storm is included.
        """
        rows = np.zeros((counts.size, 1), np.intp)
        return self._rates(grid, borgman_rate, counts * self.per_year, rows, 1)[0]

    def parts(self, grid: Grid, borgman_rate: Array) -> RecordParts:
        """`rates` of all storms, with the part that each year, month and sector brings."""
        years = len(self.storms.observed)
        rates = self._rates(grid, borgman_rate, self.per_year, self._rows, years + _MORE_ROWS)
        by_year, by_month = rates[:years], rates[years : years + 12]
        return RecordParts(by_month.sum(axis=0), by_year, by_month, rates[years + 12 : -1])

    @cached_property
    def _rows(self) -> Array:
        """Each storm's rows in one table of the years, the months and the sectors, storm × 3."""
        storms, years = self.storms, len(self.storms.observed)
        rows = np.empty((storms.peak.size, 3), np.intp)
        rows[:, 0] = storms.year
        np.add(storms.calendar_month, years, out=rows[:, 1])
        np.add(storms.sector, years + 12, out=rows[:, 2])
        return rows

    def _rates(self, grid: Grid, rate: Array, weights: Array, rows: Array, count: int) -> Array:
        storms = self.storms
        return _sums(rate, grid.hs[0], storms.peak, storms.profile, weights, rows, count, True)


@compiled
@any_order
def _sums(
    borgman_rate: Array,
    lowest_hs: float,
    peak: Array,
    profile: Array,
    weights: Array,
    rows: Array,
    count: int,
    as_chance: bool,
) -> Array:
    """Weighted sums of N = Σ seconds × rate, or of its chance, `count` rows × level.

    Each storm is added to all of its `rows`.
    """
    levels, size = borgman_rate.shape
    strips = _in_strips(borgman_rate)
    node, on_node, on_next = _between_nodes(peak, lowest_hs, size)
    found, terms = np.empty((count, levels)), np.empty((peak.size, _LANES), np.float32)
    for strip in range(len(strips)):
        # The terms of the storms that reach these levels.
        reaching, used = np.empty(peak.size + 1, np.uintp), 0
        for storm in range(peak.size):
            reaching[used] = storm
            used += strips[strip, np.uintp(_LANES * (node[storm] + 1))] > _NEGLIGIBLE_RATE
        for place in range(used):
            storm = reaching[place]
            lowest = np.uintp(_LANES * (node[storm] - _STRIDE * (NODES - 1)))
            for lane in range(_LANES):
                at_node = at_next = np.float32(0)
                for step in range(NODES):
                    seconds = profile[storm, NODES - 1 - step]
                    at = lowest + np.uintp(_LANES * _STRIDE * step + lane)
                    at_node += seconds * strips[strip, at]
                    at_next += seconds * strips[strip, at + np.uintp(_LANES)]
                terms[place, lane] = on_node[storm] * at_node + on_next[storm] * at_next
        every = terms.reshape(-1)
        for i in range(used * _LANES if as_chance else 0):
            every[i] = _chance_of_any(every[i])

        # Their sums.
        sums = np.zeros((count, _LANES), np.float32)
        for place in range(used):
            storm = reaching[place]
            weight = np.float32(weights[storm])
            for kind in range(rows.shape[1]):
                row = np.uintp(rows[storm, kind])
                for lane in range(_LANES):
                    sums[row, lane] += weight * terms[place, lane]
        for each in range(count):
            for lane in range(min(_LANES, levels - _LANES * strip)):
                found[each, np.uintp(_LANES * strip + lane)] = sums[each, lane]
    return found


def _in_strips(borgman_rate: Array) -> Array:
    """A strip holds the rates of _LANES levels at each Hs in turn, which is how they are read."""
    levels, size = borgman_rate.shape
    strips = np.zeros((-(-levels // _LANES), size * _LANES), np.float32)
    for level in range(levels):
        strip, lane = np.uintp(level // _LANES), np.uintp(level % _LANES)
        for hs in range(size):
            strips[strip, np.uintp(hs * _LANES) + lane] = max(borgman_rate[level, hs], _LOWEST_RATE)
    return strips


def _between_nodes(peak: Array, lowest_hs: float, size: int) -> tuple[Array, Array, Array]:
    """The node of the grid below each peak, and the weights of it and the next.

    The grid and the profiles are both geometric, so every fraction of a peak lies between two
    nodes in the same way, and one pair of weights serves the whole storm.
    """
    node = np.empty(peak.size, np.int32)
    on_node, on_next = np.empty(peak.size, np.float32), np.empty(peak.size, np.float32)
    for storm in range(peak.size):
        position = log(peak[storm] * (1 / lowest_hs)) * (1 / HS_STEP)
        position = min(max(position, _STRIDE * (NODES - 1.0)), size - 1.001)
        node[storm] = np.int32(position)
        on_node[storm], on_next[storm] = share_between_nodes(position - node[storm], HS_STEP)
    return node, on_node, on_next


@inlined
def _chance_of_any(waves: np.float32) -> np.float32:
    """1 − exp(−waves) in single precision.

    Taylor's series gives it for a 32nd of the waves. Twice the waves turn a chance c into 2c − c².
    """
    x = min(waves, np.float32(20)) * np.float32(1 / 32)
    higher = np.float32(1 / 2) - x * (np.float32(1 / 6) - x * np.float32(1 / 24))
    chance = x * (np.float32(1) - x * higher)
    for _ in range(5):
        chance *= np.float32(2) - chance
    return chance
