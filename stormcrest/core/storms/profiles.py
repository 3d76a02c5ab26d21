"""A storm reduced to the time that it spends at a few fractions of its peak.

The largest wave of a storm depends on its history only through that histogram (Borgman's
integral; Arena & Pavone 2006, eq. 14), so the later stages never need the series.
"""

import numpy as np

from stormcrest.core.constants import Array

NODES = 12
STEP = 0.05  # in ln Hs
FRACTIONS = np.exp(-STEP * np.arange(NODES))  # below the last, a sea adds no large wave

# The chance of a storm's largest wave grows about as this power of Hs.
TYPICAL_POWER = 18.0


def share_between_nodes(position: Array, step: float) -> tuple[Array, Array, Array]:
    """Split time at `position` (in steps of ln Hs) between the node below it and the next.

    Returns the lower node and both weights. They interpolate a function over Hs^TYPICAL_POWER,
    which is nearly flat where the function itself is far too steep for a straight line.
    """
    floor = np.floor(position)
    part = position - floor
    growth = np.exp(part * (TYPICAL_POWER * step))
    upper = part * growth * float(np.exp(-TYPICAL_POWER * step))
    return floor.astype(np.intp), (1 - part) * growth, upper


def storm_profiles(storm: Array, relative: Array, durations: Array) -> Array:
    """Seconds at each of FRACTIONS, storm × node, from each sample's storm, Hs/peak and time."""
    depth = np.minimum(np.log(relative) * (-1 / STEP), NODES)
    node, near, far = share_between_nodes(depth, -STEP)
    width = NODES + 2  # two spare nodes catch what lies too low to matter
    cell = storm * width + node
    size = (storm[-1] + 1) * width
    seconds = np.bincount(cell, near * durations, size)
    seconds[1:] += np.bincount(cell, far * durations, size)[:-1]
    return seconds.reshape(-1, width)[:, :NODES].astype(np.float32)
