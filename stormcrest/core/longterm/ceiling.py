"""Holds long-term crests and heights under the highest wave that the depth lets stand.

The laws know nothing of breaking, so the integrals work in "free" levels. Each free level is then
given one held level, by a smooth and rising curve. A rising curve keeps the order of all waves, so
a held level has the return period of its free one, in every method, month and bootstrap sample.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.constants import Array

ONSET = 0.85  # of the limit: lower waves are left exactly as they are

_TABLE_POINTS = 2000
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
        near = free > self.onset
        if not np.count_nonzero(near):
            return free
        if self.levels[-1] < self.limits[-1]:
            near &= free < math.inf
        level = np.minimum(free[near], 1e9)
        limit = np.interp(level, self.levels, self.limits)
        s = (level / limit - ONSET) / (1 - ONSET)
        held = free.astype(float)
        held[near] = np.where(s > 0, limit * (ONSET + (1 - ONSET) * s / np.hypot(1, s)), level)
        return held

    def free(self, held: Array) -> Array:
        """The inverse of `hold`. A level that no wave can reach comes out above the grid."""
        near = held > self.onset
        if not np.count_nonzero(near):
            return held
        return np.where(near, np.interp(held, *self._table, right=math.inf), held)

    def lowers(self, held: Array) -> Array:
        """Whether breaking has lowered each of these held levels."""
        return held > ONSET * np.interp(held, self.levels, self.limits)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Held levels from the onset up, and their free ones."""
        free = np.geomspace(
            self.onset, _TABLE_REACH * max(self.levels[-1], self.onset), _TABLE_POINTS
        )
        return self.hold(free), free


NO_CEILING = Ceiling(np.ones(1), np.full(1, math.inf))
