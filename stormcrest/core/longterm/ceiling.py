"""Holds long-term crests and heights under the highest wave that the depth lets stand.

The laws know nothing of breaking, so the integrals work in "free" levels. Each free level is then
given one held level, by a smooth and rising curve. A rising curve keeps the order of all waves, so
a held level has the return period of its free one, in every method, month and bootstrap sample.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp
from stormcrest.core.return_levels import nan_off_grid

ONSET = 0.85  # of the limit: lower waves are left exactly as they are

_AT_THE_LIMIT = 1e9  # the s from which a held level is the limit, to rounding
_TABLE_STEPS = np.linspace(0, 1, 2000)
_TABLE_REACH = 3  # times the grid's highest level, which the bound of an interval can pass


@dataclass(frozen=True, eq=False)
class Ceiling:
    """The breaking limit at each free level of a grid, both in metres and neither ever falling."""

    levels: Array
    limits: Array

    @cached_property
    def onset(self) -> float:
        """No free level up to this one is held."""
        reached = (self.levels > ONSET * self.limits).nonzero()[0]
        return ONSET * float(self.limits[max(reached[0] - 1, 0) if reached.size else -1])

    def hold(self, free: Array) -> Array:
        """The held levels. Past the onset, the free level's share u of the limit becomes

            ONSET + (1 − ONSET) s/√(1 + s²),   s = (u − ONSET)/(1 − ONSET).

        That leaves the free level with no kink, and tends to the limit. An infinite level, which is
        one above the grid, gives the limit if the grid reaches that far.
        """
        return free if math.isinf(self.onset) else self._hold(free, off_grid_as_nan=False)

    def hold_or_nan(self, free: Array) -> Array:
        """The same, with NaN for the 0 or infinity that `level_at_rate` gives off the grid."""
        return self._hold(free, off_grid_as_nan=True)

    def _hold(self, free: Array, off_grid_as_nan: bool) -> Array:
        flat = np.asarray(free, float).ravel()
        return _held(flat, self.levels, self.limits, self.onset, off_grid_as_nan).reshape(
            free.shape
        )

    def free(self, held: Array) -> Array:
        """The inverse of `hold`. A level that no wave can reach comes out above the grid."""
        near = held > self.onset
        if not np.count_nonzero(near):
            return held
        return np.where(near, np.interp(held, *self._table, right=math.inf), held)

    def lowers(self, held: Array) -> Array:
        """Whether breaking has lowered each of these held levels."""
        near = held > self.onset
        if not np.count_nonzero(near):
            return near
        return held > ONSET * np.interp(held, self.levels, self.limits)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Held levels from the onset up, and their free ones."""
        span = _TABLE_REACH * max(self.levels[-1] / self.onset, 1)
        free = self.onset * exp(math.log(span) * _TABLE_STEPS)
        return self.hold(free), free


@compiled
def _held(free: Array, levels: Array, limits: Array, onset: float, off_grid_as_nan: bool) -> Array:
    held, node = np.empty(free.size), 0
    for index in range(free.size):
        held[index] = level = free[index]
        if not level > onset:
            continue

        # The limit at this level. The search starts where the last one ended.
        while node > 0 and level < levels[node]:
            node -= 1
        while node < levels.size - 2 and level > levels[node + 1]:
            node += 1
        beyond = min(max((level - levels[node]) / (levels[node + 1] - levels[node]), 0), 1)
        limit = limits[node] + beyond * (limits[node + 1] - limits[node])

        s = (level / limit - ONSET) / (1 - ONSET)
        if s > _AT_THE_LIMIT:
            held[index] = limit if levels[-1] >= limits[-1] or level < math.inf else level
        elif s > 0:
            held[index] = limit * (ONSET + (1 - ONSET) * s / math.sqrt(1 + s * s))
    for index in range(free.size if off_grid_as_nan else 0):
        held[index] = nan_off_grid(held[index])
    return held


NO_CEILING = Ceiling(np.ones(1), np.full(1, math.inf))
