"""The largest waves of the storms that were seen, with no fitted distribution of Hs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stormcrest.core.compiled import any_order, compiled, inlined, single_precision
from stormcrest.core.constants import YEAR, Array
from stormcrest.core.elementary import chance_of_any, log
from stormcrest.core.longterm.grid import HS_STEP, Grid
from stormcrest.core.resampling import ESTIMATE, Resampling
from stormcrest.core.storms import profiles
from stormcrest.core.storms.profiles import NODES, share_between_nodes
from stormcrest.core.storms.time_above import SECTORS
from stormcrest.core.summary import Storms

_STRIDE = round(profiles.STEP / HS_STEP)  # nodes of the grid to one step of a profile

# This floor keeps single precision clear of denormal numbers, which are slow.
_LOWEST_RATE = 1e-25
# A storm is left out of the levels at which its rate is under this share of the highest storm's,
# and of one wave in a storm. The last two are rates per second.
_NEGLIGIBLE, _ONE_IN_A_STORM, _NEVER = 1e-7, 1e-4, 1e-20
_LANES = 8  # the values that a processor takes at once
_STRIP = 9 * _LANES  # levels in one call. With a fixed number, the compiler knows where each lies
_NO_ROWS = np.empty(0, np.intp)


@dataclass(frozen=True)
class RecordParts:
    """A record's own 1/R at each level, and two ways to divide it."""

    total: Array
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
        storms = self.storms
        return _in_strips(_waves, borgman_rate, grid.hs[0], storms.peak, storms.profile, chosen)

    def rates(self, grid: Grid, borgman_rate: Array, counts: Array | None = None) -> Array:
        """The record's own 1/R at each level: Σ (1 − exp(−N)) over its storms, a year.

        `counts`, from 0 to 1, is how far each storm is included.
        """
        weights = self.per_year if counts is None else counts * self.per_year
        return self._sums(grid, borgman_rate, weights, self.storms.calendar_month, 12).sum(axis=0)

    def parts(self, grid: Grid, borgman_rate: Array) -> RecordParts:
        """`rates` of all storms, with the part that each month and sector brings."""
        storms = self.storms
        sectors = 12 + storms.sector if storms.has_directions else _NO_ROWS  # the rows that follow
        rows = 12 + SECTORS + 1
        sums = self._sums(grid, borgman_rate, self.per_year, storms.calendar_month, rows, sectors)
        return RecordParts(sums[:12].sum(axis=0), sums[:12], sums[12:-1])

    def by_year(self, grid: Grid, borgman_rate: Array) -> Array:
        """The part of `rates` that each year brings, year × level."""
        storms = self.storms
        return self._sums(grid, borgman_rate, self.per_year, storms.year, len(storms.observed))

    def _sums(
        self,
        grid: Grid,
        borgman_rate: Array,
        weights: Array,
        rows: Array,
        count: int,
        second_rows: Array = _NO_ROWS,
    ) -> Array:
        peak, profile = self.storms.peak, self.storms.profile
        arguments = grid.hs[0], peak, profile, weights, rows, second_rows, count
        return _in_strips(_chances, borgman_rate, *arguments).astype(float)


def _in_strips(loop: Callable[..., Array], borgman_rate: Array, *arguments: Any) -> Array:
    """Call a loop on _STRIP levels at a time. Most grids have fewer."""
    levels = len(borgman_rate)
    strips = [loop(borgman_rate[at : at + _STRIP], *arguments) for at in range(0, levels, _STRIP)]
    return (strips[0] if len(strips) == 1 else np.hstack(strips))[:, :levels]


@compiled
@any_order
@single_precision
def _waves(
    borgman_rate: Array, lowest_hs: float, peak: Array, profile: Array, chosen: Array
) -> Array:
    table, width = _by_hs(borgman_rate), _LANES * -(-len(borgman_rate) // _LANES)
    peaks = np.empty(chosen.size, np.float32)
    for place in range(chosen.size):
        peaks[place] = peak[chosen[place]]
    node, on_node, on_next = _between_nodes(peaks, lowest_hs, borgman_rate.shape[1])

    waves = np.empty((chosen.size, width), np.float32)
    for place in range(chosen.size):
        storm, start = np.uintp(chosen[place]), _lowest_cell(node[place])
        lower, upper = on_node[place], on_next[place]
        for level in range(np.uintp(width)):
            waves[place, level] = _in_storm(table, start + level, profile, storm, lower, upper)
    return waves


@compiled
@any_order
@single_precision
def _chances(
    borgman_rate: Array,
    lowest_hs: float,
    peak: Array,
    profile: Array,
    weights: Array,
    rows: Array,
    second_rows: Array,
    count: int,
) -> Array:
    """Sums of weight × (1 − exp(−N)), `count` rows × level. Each storm adds to one row or two."""
    table, width = _by_hs(borgman_rate), _LANES * -(-len(borgman_rate) // _LANES)
    node, on_node, on_next = _between_nodes(peak, lowest_hs, borgman_rate.shape[1])
    levels_reached = _levels_reached(borgman_rate, node)

    sums, terms = np.zeros((count, width), np.float32), np.empty(width, np.float32)
    for storm in range(peak.size):
        start = _lowest_cell(node[storm])
        lower, upper, weight = on_node[storm], on_next[storm], np.float32(weights[storm])
        reached, row = levels_reached[np.uint32(node[storm])], np.uintp(rows[storm])
        for level in range(reached):
            waves = _in_storm(table, start + level, profile, storm, lower, upper)
            terms[level] = term = weight * chance_of_any(waves)
            sums[row, level] += term
        if second_rows.size:
            row = np.uintp(second_rows[storm])
            for level in range(reached):
                sums[row, level] += terms[level]
    return sums


def _by_hs(borgman_rate: Array) -> Array:
    """The rates of a strip's levels at each Hs in turn, which is how they are read."""
    levels, size = borgman_rate.shape
    table = np.zeros((size, _STRIP), np.float32)
    for level in range(levels):
        for hs in range(size):
            table[hs, level] = max(borgman_rate[level, hs], _LOWEST_RATE)
    return table.reshape(-1)


def _levels_reached(borgman_rate: Array, node: Array) -> Array:
    """How many levels, in whole _LANES, can matter to a storm that peaks after each node."""
    levels, size = borgman_rate.shape
    highest = 0
    for storm in range(node.size):
        highest = max(highest, node[storm])
    reached = np.zeros(size, np.uintp)
    for level in range(0, levels, _LANES):
        least = max(_NEGLIGIBLE * min(borgman_rate[level, highest], _ONE_IN_A_STORM), _NEVER)
        for hs in range(highest + 1):
            if borgman_rate[level, hs + 1] >= least:
                reached[hs] = level + _LANES
    return reached


@inlined
def _lowest_cell(node: int) -> np.uintp:
    return np.uintp((node - _STRIDE * (NODES - 1)) * _STRIP)


@inlined
def _in_storm(
    table: Array, cell: np.uintp, profile: Array, storm: Any, on_node: float, on_next: float
) -> float:
    """N at one level. `cell` is that level's at the lowest Hs of the storm's profile."""
    at_node = at_next = 0.0
    for step in range(NODES):
        seconds, at = profile[storm, NODES - 1 - step], cell + np.uintp(_STRIDE * _STRIP * step)
        at_node += seconds * table[at]
        at_next += seconds * table[at + np.uintp(_STRIP)]
    return on_node * at_node + on_next * at_next


@any_order
def _between_nodes(peak: Array, lowest_hs: float, size: int) -> tuple[Array, Array, Array]:
    """The node of the grid below each peak, and the weights of it and the next.

    The grid and the profiles are both geometric, so every fraction of a peak lies between two
    nodes in the same way, and one pair of weights serves the whole storm.
    """
    node, last = np.empty(peak.size, np.int32), np.float32(size) - 1.001
    on_node, on_next = np.empty(peak.size, np.float32), np.empty(peak.size, np.float32)
    for storm in range(peak.size):
        position = log(peak[storm] / lowest_hs) / HS_STEP
        position = min(max(position, np.float32(_STRIDE * (NODES - 1))), last)
        node[storm] = np.int32(position)
        beyond = position - np.float32(node[storm])
        on_node[storm], on_next[storm] = share_between_nodes(beyond, HS_STEP)
    return node, on_node, on_next
