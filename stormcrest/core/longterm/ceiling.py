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
        if not np.count_nonzero(free > self.onset):
            return free
        flat = np.asarray(free, float).ravel()
        limits = np.interp(flat, self.levels, self.limits)
        return _held(flat, limits, bool(self.levels[-1] >= self.limits[-1])).reshape(free.shape)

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
        free = self.onset * (_TABLE_REACH * max(self.levels[-1] / self.onset, 1)) ** _TABLE_STEPS
        return self.hold(free), free


@compiled
def _held(free: Array, limits: Array, grid_reaches_limit: bool) -> Array:
    held = np.empty(free.size)
    for index in range(free.size):
        level, limit = free[index], limits[index]
        s = (level / limit - ONSET) / (1 - ONSET)
        if s > _AT_THE_LIMIT:
            level = limit if grid_reaches_limit or level < math.inf else level
        elif s > 0:
            level = limit * (ONSET + (1 - ONSET) * s / math.sqrt(1 + s * s))
        held[index] = level
    return held


NO_CEILING = Ceiling(np.ones(1), np.full(1, math.inf))
