"""How much time each sample stands for, and where the record has gaps."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array

# Less unobserved time than this cannot hide a storm's peak.
SHORTEST_GAP = 3 * HOUR

# The local step is the fifth longest of the 17 nearest intervals. A few holes do not stretch
# it, and a rhythm such as 10, 50, 10, 50 minutes keeps its long beat.
_NEIGHBOURS = np.arange(-8, 9)
_STEP_RANK = -5


@dataclass(frozen=True)
class Sampling:
    durations: Array  # seconds that each sample stands for
    beside_gap: Array  # indices of the samples that border a gap or an end of the record


def sampling_of(time: Array) -> Sampling:
    """Each sample stands for half the interval on either side, up to half the local step.

    The step is local because buoys change it over the years. Holes are not filled.
    """
    intervals = (time[1:] - time[:-1]).astype(np.float32)
    change = np.flatnonzero(intervals[1:] != intervals[:-1])
    uneven = np.union1d(change, change + 1)
    centre = np.minimum(np.maximum(uneven, _NEIGHBOURS[-1]), intervals.size + _NEIGHBOURS[0] - 1)
    nearby = intervals.take(centre[:, None] + _NEIGHBOURS, mode="wrap")
    step = np.sort(nearby, axis=1)[:, _STEP_RANK]
    gaps = uneven[intervals[uneven] - step >= SHORTEST_GAP]
    intervals[uneven] = np.minimum(intervals[uneven], step)

    durations = np.empty(time.size, dtype=np.float32)
    np.add(intervals[1:], intervals[:-1], out=durations[1:-1])
    durations[1:-1] *= 0.5
    durations[0], durations[-1] = intervals[0], intervals[-1]
    return Sampling(durations, np.unique(np.concatenate([[0, time.size - 1], gaps, gaps + 1])))
