"""A record with its cyclones taken out, for the fit of its ordinary storms."""

from dataclasses import replace

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import Array
from stormcrest.core.storms.time_above import LEVELS, SECTORS, TOP_SECONDS, TimeAbove, sector_of
from stormcrest.core.summary import Storms

# The levels keep at least this many of their old steps, even where all high seas are cyclones.
_FEWEST_STEPS = 3


def without_cyclones(
    time_above: TimeAbove, storms: Storms, chances: Array
) -> tuple[TimeAbove, Storms]:
    """Take out each storm's time above each level, times its chance of being a cyclone.

    The levels are then drawn in, to end where the ordinary seas do. Of the storms, only
    `largest_above` follows.
    """
    removed = chances[storms.large], storms.large_above, storms.large_starts
    month = storms.month[storms.large]
    above = _less(time_above.above, month, *removed)

    positions = np.arange(LEVELS) * (_top_position(time_above, above) / (LEVELS - 1))
    # Straight lines between the old levels, as a matrix: old level × new level.
    onto_new = np.maximum(1 - np.abs(np.arange(LEVELS)[:, None] - positions), 0)

    by_sector = None
    if time_above.above_by_sector is not None:
        sector = sector_of(storms.direction[storms.large])
        rows = np.where(sector < SECTORS, month // 12 * SECTORS + sector, -1)
        by_sector = _less(time_above.above_by_sector, rows, *removed)
        by_sector = np.maximum(by_sector, 0) @ onto_new  # a cyclone's waves turn as it passes
        by_sector = by_sector.reshape(-1, SECTORS, LEVELS)

    levels = time_above.levels @ onto_new
    above = (above @ onto_new).reshape(-1, 12, LEVELS)
    left = (1 - chances[storms.largest, None]) * storms.largest_above
    return (
        replace(time_above, levels=levels, above=above, above_by_sector=by_sector),
        replace(storms, largest_above=left @ onto_new),
    )


@compiled
def _less(seconds: Array, rows: Array, chances: Array, above: Array, starts: Array) -> Array:
    """A year × subset × level table as row × level, less the cyclones' time in their `rows`.

    `above` and `starts` are those of the large storms. A row of −1 takes nothing out.
    """
    years, subsets, _ = seconds.shape
    rest = np.empty((years * subsets, LEVELS))
    for row in range(years * subsets):
        for level in range(LEVELS):
            rest[row, level] = seconds[row // subsets, row % subsets, level]
    for storm in range(rows.size):
        if rows[storm] >= 0 and chances[storm] > 0:
            for level in range(starts[storm + 1] - starts[storm]):
                rest[rows[storm], level] -= chances[storm] * above[starts[storm] + level]
    return rest


def _top_position(time_above: TimeAbove, ordinary: Array) -> float:
    """Where, in steps of the old levels, ordinary seas last as long as the top level asks."""
    wanted = min(TOP_SECONDS, float(time_above.above[..., -1].sum(dtype=float)))
    seconds = np.minimum.accumulate(ordinary.sum(axis=0))
    if seconds[-1] >= wanted:
        return LEVELS - 1
    short = int(np.argmax(seconds < wanted))
    if short <= _FEWEST_STEPS:
        return _FEWEST_STEPS
    return short - (wanted - seconds[short]) / (seconds[short - 1] - seconds[short])
